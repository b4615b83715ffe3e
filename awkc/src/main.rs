//! The `awkc` command.

mod cli;
mod driver;

// `awkc run` passes its descriptors on, so a closed one must not become a working `/dev/null` here.
awkrt::guard_closed_descriptors!();

fn main() -> std::process::ExitCode {
    cli::main()
}
