//! The shell that runs commands, and how to do without it for a command that is only a program and its arguments.

use std::cell::OnceCell;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};

use rustix::fs::Access;
use rustix::process::Signal;

use super::path;
use crate::os::command::{Environment, Termination};
use crate::os::files::{self, FileKind};
use crate::os::variables;

const SHELL: &str = "/bin/sh";

/// The words that some shell acts on itself, whatever programs there are, and two programs that would show what it
/// does to the environment.
const THE_SHELLS_OWN: &str = ". : alias bg bind break builtin caller case cd chdir command compgen complete compopt \
    continue coproc declare dirs disown do done echo elif else enable esac eval exec exit export false fc fg fi for \
    function getopts hash help history if in jobs kill let local logout mapfile popd print printf pushd pwd read \
    readarray readonly return select set shift shopt source suspend test then time times trap true type typeset \
    ulimit umask unalias unset until wait whence while env printenv";

/// `/bin/sh`, and what a run has learnt of it.
#[derive(Default)]
pub struct Shell {
    /// What it reports of a program that has lost its reader.
    after_broken_pipe: OnceCell<Termination>,
}

impl Shell {
    pub(in crate::os) fn command(&self, text: &[u8], environment: Option<&Environment>) -> Command {
        let mut command = in_environment(Command::new(SHELL), environment);
        command.arg0("sh").arg("-c").arg(path(text));
        command
    }

    /// The program that the shell would run for `text`, as it would run it, if that is all that it would do.
    pub(in crate::os) fn bypass(&self, text: &[u8], environment: Option<&Environment>) -> Option<Command> {
        let words = plain_words(text)?;
        let (name, arguments) = words.split_first()?;
        if name.contains(&b'=') || THE_SHELLS_OWN.split(' ').any(|own| own.as_bytes() == name) {
            return None;
        }
        let inherited = if environment.is_none() { variables() } else { Vec::new() };
        let variables = environment.unwrap_or(&inherited);
        // Shells drop other names, or make functions of them.
        if !variables.iter().all(|(name, _)| is_identifier(name)) {
            return None;
        }
        let variable = |wanted: &[u8]| variables.iter().find(|(name, _)| name == wanted).map(|(_, value)| &value[..]);
        let program = if name.contains(&b'/') { name.clone() } else { search(name, variable(b"PATH")?)? };
        if !is_program(&program) {
            return None;
        }
        let mut command = in_environment(Command::new(path(&program)), environment);
        command.arg0(path(name)).args(arguments.iter().map(|argument| path(argument)));
        if !variable(b"PWD").is_some_and(names_working_folder) {
            command.env("PWD", std::env::current_dir().ok()?);
        }
        Some(command)
    }

    /// How the shell would have ended, had it run a program that ended by `own`.
    ///
    /// Some shells become the program. Others wait for it, name the signal that killed it, and exit with a number.
    pub(in crate::os) fn would_report(&self, own: Termination) -> Termination {
        let Termination::Signal { number, .. } = own else { return own };
        let rehearse = || {
            let text = format!("{SHELL} -c 'ulimit -c 0; kill -{number} $$'");
            let status = self.command(text.as_bytes(), None).stdin(Stdio::null()).status();
            status.ok().map(termination_of).filter(|&shown| shown == Termination::Exit(128 + number)).unwrap_or(own)
        };
        match Signal::from_named_raw(number) {
            // The keyboard's signal would have reached the shell too.
            Some(Signal::INT) => own,
            Some(Signal::PIPE) => *self.after_broken_pipe.get_or_init(rehearse),
            _ => rehearse(),
        }
    }
}

pub fn termination_of(status: ExitStatus) -> Termination {
    match status.signal() {
        Some(number) => Termination::Signal { number, core_dumped: status.core_dumped() },
        None => Termination::Exit(status.code().unwrap_or(-1)),
    }
}

fn in_environment(mut command: Command, environment: Option<&Environment>) -> Command {
    fn before_nul(text: &[u8]) -> &std::path::Path {
        path(&text[..memchr::memchr(0, text).unwrap_or(text.len())])
    }
    if let Some(environment) = environment {
        command.env_clear().envs(environment.iter().map(|(name, value)| (before_nul(name), before_nul(value))));
    }
    command
}

/// The words of `text` without their quotes, if nothing else in it means anything to a shell.
fn plain_words(mut text: &[u8]) -> Option<Vec<Vec<u8>>> {
    let (mut words, mut word) = (Vec::new(), None::<Vec<u8>>);
    while let [byte, rest @ ..] = text {
        text = rest;
        match byte {
            b' ' | b'\t' => words.extend(word.take()),
            b'\'' | b'"' => {
                let quoted = &rest[..memchr::memchr(*byte, rest)?];
                if *byte == b'"' && memchr::memchr3(b'$', b'`', b'\\', quoted).is_some() {
                    return None;
                }
                word.get_or_insert_default().extend_from_slice(quoted);
                text = &rest[quoted.len() + 1..];
            }
            _ if byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"%+,-./:=@_".contains(byte) => {
                word.get_or_insert_default().push(*byte);
            }
            _ => return None,
        }
    }
    words.extend(word);
    Some(words)
}

fn is_identifier(name: &[u8]) -> bool {
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
}

/// The first regular file called `name` in one of `folders`. The search ends at a folder that is not absolute.
fn search(name: &[u8], folders: &[u8]) -> Option<Vec<u8>> {
    let folders = folders.split(|&byte| byte == b':').take_while(|folder| folder.starts_with(b"/"));
    let mut candidates = folders.map(|folder| [folder, b"/", name].concat());
    candidates.find(|file| is_regular(file))
}

/// Whether the kernel can run `file`. Under an emulator a failure to start looks like an exit, so it must be foreseen.
fn is_program(file: &[u8]) -> bool {
    let mut start = [0; 4];
    is_regular(file)
        && rustix::fs::access(file, Access::EXEC_OK).is_ok()
        && files::open(file).and_then(|file| file.read(&mut start)).is_ok()
        && matches!(
            start,
            [b'#', b'!', ..] | [0x7f, b'E', b'L', b'F'] | [0xcf, 0xfa, 0xed, 0xfe] | [0xca, 0xfe, 0xba, 0xbe]
        )
}

fn is_regular(file: &[u8]) -> bool {
    files::facts(file).is_ok_and(|facts| facts.kind == FileKind::Regular)
}

fn names_working_folder(name: &[u8]) -> bool {
    let id = |name| files::facts(name).ok().map(|facts| facts.id);
    name.starts_with(b"/") && id(name).is_some_and(|named| Some(named) == id(b"."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_cut_as_the_shell_cuts_them() {
        for text in ["a  b\tc ", "-d '1 $x \"' +%s", r#"x"a 'b"'c'y '' é"#, "k=v a,b @:/._"] {
            let listed = Shell::default().command(format!("printf '%s\\0' {text}").as_bytes(), None).output().unwrap();
            let words = plain_words(text.as_bytes()).unwrap();
            assert_eq!([words.join(&0), vec![0]].concat(), listed.stdout, "{text}");
        }
    }

    #[test]
    fn the_shell_keeps_whatever_it_would_act_on() {
        let environment = vec![(b"PATH".to_vec(), b"/usr/bin:/bin".to_vec())];
        let bypasses = |text: &str| Shell::default().bypass(text.as_bytes(), Some(&environment)).is_some();
        assert!(bypasses("cat 'a b'") && bypasses("/bin/sh -x"));
        let marks = "|&;<>()$`\\\"'*?[]#~{}!^\n".chars().map(|mark| format!("cat a{mark}"));
        let others =
            ["", " ", "echo a", "'test' a", "A=b/c cat", "cat \"$a\"", "no-such-program", "/etc/passwd", "/bin"]
                .map(String::from);
        marks.chain(others).for_each(|text| assert!(!bypasses(&text), "{text}"));
    }
}
