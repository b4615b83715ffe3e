//! The streams that extensions add: `readdir`'s folders, and `revtwoway`'s mirror.

use std::cell::RefCell;
use std::io::{self, Write};
use std::mem;
use std::rc::Rc;

use crate::io::input::Device;
use crate::io::sink::Sink;
use crate::os::files::{self, Entry, FileKind};

/// The name under which `revtwoway` answers.
pub const MIRROR: &[u8] = b"/magic/mirror";

/// A record `inode/name/kind` for each entry of a folder.
pub fn listing<'a>(folder: &[u8]) -> io::Result<Device<'a>> {
    let mut records = files::entries(folder)?.into_iter().map(|Entry { inode, name, kind }| {
        let letter = match kind {
            FileKind::Regular => b'f',
            FileKind::Folder => b'd',
            FileKind::Link => b'l',
            FileKind::BlockDevice => b'b',
            FileKind::CharacterDevice => b'c',
            FileKind::Socket => b's',
            FileKind::Pipe => b'p',
            FileKind::Unknown => b'u',
        };
        [format!("{inode}/").as_bytes(), &name, &[b'/', letter]].concat()
    });
    Ok(Device::Records(Box::new(move || records.next().map(|record| (record, 0)))))
}

/// The two ends of a mirror. All that has been written is read as one record. It is the print that turns it round.
pub fn mirror<'a>() -> (Sink<'a>, Device<'a>) {
    let written = Rc::new(RefCell::new(Vec::new()));
    let sink = Sink::Host(Box::new(Glass(Rc::clone(&written))));
    let next = move || {
        let text = mem::take(&mut *written.borrow_mut());
        let terminator = usize::from(*text.last()? == b'\n');
        Some((text, terminator))
    };
    (sink, Device::Records(Box::new(next)))
}

struct Glass(Rc<RefCell<Vec<u8>>>);

impl Write for Glass {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
