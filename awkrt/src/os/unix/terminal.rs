//! Terminals for coprocesses. `unsafe` is needed to act in the child before it becomes the command.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::io::Errno;
use rustix::termios::{InputModes, LocalModes, OptionalActions, OutputModes, SpecialCodeIndex, tcgetattr, tcsetattr};
use rustix::{process, pty, stdio};

use super::{Handle, path};

/// The key that ends input.
const END_OF_INPUT: u8 = 4;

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

/// Our side of a terminal.
impl Handle {
    /// Like [`Self::read`].
    pub fn read_terminal(&self, room: &mut [u8]) -> io::Result<usize> {
        // This error is how Linux says that the command has closed its side.
        self.read(room)
            .or_else(|error| if Errno::from_io_error(&error) == Some(Errno::IO) { Ok(0) } else { Err(error) })
    }

    /// Ends the command's input. If it has gone, it needs no telling.
    pub fn end_terminal_input(&self, mid_line: bool) {
        // The first key only ends an unfinished line.
        _ = self.write_all(&[END_OF_INPUT; 2][..1 + usize::from(mid_line)]);
    }
}
