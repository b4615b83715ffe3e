//! Terminals for coprocesses. `unsafe` is needed to act in the child before it becomes the command.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::termios::{InputModes, LocalModes, OptionalActions, OutputModes, SpecialCodeIndex, tcgetattr, tcsetattr};
use rustix::{process, pty, stdio};

use super::{Handle, path};
use crate::os::handle::END_OF_INPUT;

/// Makes `command` run in a session of its own, on a new terminal that neither echoes nor adds carriage returns. Our
/// side of it is returned.
pub fn attach_terminal(command: &mut Command) -> io::Result<Handle> {
    // Unlike `openpty`, this makes both sides close-on-exec from the start.
    let open = |name: &[u8]| File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(path(name));
    let ours = open(b"/dev/ptmx")?;
    pty::grantpt(&ours)?;
    pty::unlockpt(&ours)?;
    let theirs = open(pty::ptsname(&ours, Vec::new())?.as_bytes())?;

    let mut modes = tcgetattr(&theirs)?;
    modes.input_modes -= InputModes::ISTRIP | InputModes::IGNCR | InputModes::INLCR | InputModes::IXOFF;
    modes.output_modes -= OutputModes::OPOST;
    modes.local_modes -= LocalModes::ECHO | LocalModes::ECHOE | LocalModes::ECHOK;
    modes.local_modes -= LocalModes::NOFLSH | LocalModes::TOSTOP;
    modes.special_codes[SpecialCodeIndex::VEOF] = END_OF_INPUT;
    tcsetattr(&theirs, OptionalActions::Now, &modes)?;

    command.stdin(theirs.try_clone()?).stdout(theirs);
    // SAFETY: between fork and exec the closure makes two system calls, and does not allocate.
    unsafe { command.pre_exec(|| Ok(process::setsid().and_then(|_| process::ioctl_tiocsctty(stdio::stdin()))?)) };
    Ok(ours.into())
}
