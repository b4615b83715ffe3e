//! Widens pipes that turn out to carry a lot.
//!
//! Through a pipe of the usual 64 KB, the processes at its ends spend much of their time waking each other, and it
//! holds too little for blocks that are worth handing to a worker. Only busy ones are widened, because Linux limits
//! the room in all of a user's pipes.

use crate::os::Handle;

const BUSY: u64 = 1 << 20;
const WIDTH: usize = 512 << 10;

/// The bytes that have gone through a file.
#[derive(Default)]
pub struct Traffic(u64);

impl Traffic {
    pub fn total(&self) -> u64 {
        self.0
    }

    /// Counts `bytes` more through `file`, which need not be a pipe.
    pub fn count(&mut self, file: &Handle, bytes: usize) {
        let before = self.0;
        self.0 += bytes as u64;
        if before < BUSY && self.0 >= BUSY {
            file.widen(WIDTH);
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::io;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_busy_pipe_takes_its_whole_width_unread() {
        let (_reader, writer) = io::pipe().unwrap();
        let writer = Handle::from(writer);
        Traffic(BUSY - 1).count(&writer, 1);
        let (done, outcome) = std::sync::mpsc::channel();
        std::thread::spawn(move || done.send(writer.write_all(&vec![0; WIDTH]).is_ok()));
        assert_eq!(outcome.recv_timeout(Duration::from_secs(60)), Ok(true));
    }
}
