//! The command line, from which the parser, `--help`, the completions and the manual page all come.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

/// Scripts that need gawk look for `GNU Awk` and its number here.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), " (compatible with GNU Awk 5.2.1)");

/// Compiles awk programs to Rust and to standalone executables
#[derive(Parser)]
#[command(name = "awkc", version = VERSION, disable_help_subcommand = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build an executable that needs no awk, no Rust and no source file
    Build(Build),
    /// Run a program as gawk would, building it the first time
    Run {
        /// gawk's own arguments: `awkc run --help` lists them
        #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
        arguments: Vec<OsString>,
    },
    /// Print the Rust for a program, or write it as a crate
    Emit(Emit),
    /// Report errors and warnings, without building
    Check(Check),
    /// Run another awk and a program's executable on the same input, and compare what they give
    Verify(Verify),
    /// Find or empty the cache
    Cache {
        #[command(subcommand)]
        action: CacheAction,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

#[derive(Subcommand)]
pub enum CacheAction {
    /// Print the cache's folder
    Dir,
    /// Remove every cached executable and the built runtime
    Clean,
}

#[derive(Args)]
pub struct Build {
    /// Where to write the executable [default: the script's name, less its extension]
    #[arg(short, long, value_name = "FILE", conflicts_with = "out_dir")]
    pub output: Option<PathBuf>,
    /// Build one executable for each script, in this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out_dir: Option<PathBuf>,
    /// Write the files that each executable depends on, for make and ninja
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<PathBuf>,
    /// Link the C library in, so that the executable runs in an empty root
    #[arg(long = "static")]
    pub statically: bool,
    /// Build for another of Rust's targets
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<String>,
    /// Use every instruction that this machine has; the executable may not run on others
    #[arg(long, conflicts_with = "target")]
    pub native: bool,
    /// Have the executable add its lines' counts to the lcov file that AWKC_COVERAGE names
    #[arg(long)]
    pub coverage: bool,
    /// Show no progress
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Show each call of cargo and rustc, and what it says
    #[arg(long)]
    pub verbose: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Emit {
    /// Write a crate that plain `cargo build` builds
    #[arg(long = "crate", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub crate_folder: Option<PathBuf>,
    /// Print which variables stayed dynamic and why, instead of the Rust
    #[arg(long, conflicts_with = "crate_folder")]
    pub explain: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Check {
    /// Fail if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Verify {
    /// The awk to compare with, and any options of its own: gawk, /usr/bin/mawk, 'busybox awk'
    #[arg(long, value_name = "AWK", value_hint = ValueHint::CommandName)]
    pub against: OsString,
    /// Run the script several times although it writes files or runs commands
    #[arg(long)]
    pub allow_effects: bool,
    #[command(flatten)]
    pub program: Program,
    /// The executable's arguments, which the other awk gets too
    #[arg(last = true, help_heading = "Program", value_hint = ValueHint::FilePath)]
    pub arguments: Vec<OsString>,
}

/// The programs, and what is chosen when they are compiled.
#[derive(Args)]
#[command(next_help_heading = "Program", about = None, long_about = None)]
pub struct Program {
    /// An awk file. Each is a program of its own, after whatever -f, -e, -i and -l give
    #[arg(value_name = "SCRIPT", required_unless_present_any = ["file", "source", "exec"])]
    pub scripts: Vec<PathBuf>,
    /// Read part of the program from a file; - is standard input
    #[arg(short = 'f', long, value_name = "FILE")]
    pub file: Vec<PathBuf>,
    /// Take part of the program from this text
    #[arg(short = 'e', long, value_name = "TEXT", allow_hyphen_values = true)]
    pub source: Vec<OsString>,
    /// Read the program from a file, and let it have every argument of the executable
    #[arg(short = 'E', long, value_name = "FILE", conflicts_with = "scripts")]
    pub exec: Option<PathBuf>,
    /// Include a library, as @include does
    #[arg(short = 'i', long, value_name = "FILE")]
    pub include: Vec<PathBuf>,
    /// Load one of gawk's bundled extensions, as @load does
    #[arg(short = 'l', long, value_name = "NAME")]
    pub load: Vec<String>,
    /// The executable's default field separator
    #[arg(short = 'F', long, value_name = "FS", allow_hyphen_values = true)]
    pub field_separator: Option<OsString>,
    /// Give a variable a default; NAME= also declares one that is set from outside
    #[arg(short = 'v', long, value_name = "NAME=VALUE")]
    pub assign: Vec<OsString>,
    /// The executable always reads comma-separated values
    #[arg(short = 'k', long)]
    pub csv: bool,
    /// An option of mawk's, which is built into the executable
    #[arg(short = 'W', value_name = "OPTION")]
    pub mawk_option: Option<MawkOption>,
    /// Give the executable a --version that prints this text
    #[arg(long, value_name = "TEXT")]
    pub script_version: Option<OsString>,
    /// The awk to behave as
    #[arg(long, value_name = "AWK", default_value = "gawk")]
    pub dialect: DialectName,
    /// Behave as gawk --posix
    #[arg(short = 'P', long)]
    pub posix: bool,
    /// Behave as gawk --traditional
    #[arg(short = 'c', long)]
    pub traditional: bool,
    /// Make commands, redirections and additions to ARGV fatal errors
    #[arg(short = 'S', long)]
    pub sandbox: bool,
    /// Warn of what is dubious or not portable, also at run time; LEVEL is fatal, invalid or no-ext
    #[arg(short = 'L', long, value_name = "LEVEL", num_args = 0..=1, require_equals = true, default_missing_value = "")]
    pub lint: Option<String>,
    /// Warn of what the original awk lacks
    #[arg(short = 't', long)]
    pub lint_old: bool,
    /// Compute with whole numbers of any size, and floats of PREC bits
    #[arg(short = 'M', long)]
    pub bignum: bool,
    /// Read data such as 0x1F and 017 as hexadecimal and octal
    #[arg(short = 'n', long)]
    pub non_decimal_data: bool,
    /// Each run writes its globals' last values to FILE or awkvars.out
    #[arg(short = 'd', long, value_name = "FILE", num_args = 0..=1, require_equals = true, default_missing_value = "")]
    pub dump_variables: Option<OsString>,
    /// Only print the strings that are marked for translation
    #[arg(short = 'g', long)]
    pub gen_pot: bool,
    /// How to show errors and warnings; json and github go to standard output
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum DialectName {
    Gawk,
    #[value(name = "gawk-5.2")]
    Gawk52,
    #[value(name = "gawk-5.4")]
    Gawk54,
    Posix,
    Traditional,
    Mawk,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MawkOption {
    /// Write each line of output at once
    Interactive,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
    Github,
    #[value(skip)]
    Silent,
}
