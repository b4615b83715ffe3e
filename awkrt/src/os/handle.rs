//! What a [`Handle`] does in the same way on every platform.

use std::io::{self, ErrorKind};

use super::Handle;

/// The key that ends input on the terminal of a coprocess.
pub(super) const END_OF_INPUT: u8 = 4;
/// `EIO`, which is how Linux says that a command has closed its side of a terminal.
const HUNG_UP: i32 = 5;

impl Handle {
    /// Fills `room` from a place in a regular file, without moving.
    pub fn read_exact_at(&self, room: &mut [u8], position: u64) -> io::Result<()> {
        let mut filled = 0;
        while filled < room.len() {
            match self.read_at(&mut room[filled..], position + filled as u64) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// [`Self::read`] for our side of a terminal.
    pub fn read_terminal(&self, room: &mut [u8]) -> io::Result<usize> {
        self.read(room).or_else(|error| if error.raw_os_error() == Some(HUNG_UP) { Ok(0) } else { Err(error) })
    }

    /// Ends the input of the command on a terminal. If it has gone, it needs no telling.
    pub fn end_terminal_input(&self, mid_line: bool) {
        // The first key only ends an unfinished line.
        _ = self.write_all(&[END_OF_INPUT; 2][..1 + usize::from(mid_line)]);
    }
}
