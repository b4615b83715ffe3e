//! The open redirections, by kind and name. Finding, adding and removing one each take constant time.

use std::hash::{BuildHasher, Hasher};
use std::rc::Rc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::io::{OutputId, Reader};
use crate::os::Inherited;
use crate::os::command::Job;

/// One name may be open as each of these at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    OutputFile,
    InputFile,
    OutputPipe,
    InputPipe,
    TwoWay,
}

impl Kind {
    /// The word for it in messages.
    pub fn noun(self) -> &'static str {
        match self {
            Self::OutputFile | Self::InputFile => "file",
            Self::OutputPipe | Self::InputPipe => "pipe",
            Self::TwoWay => "two-way pipe",
        }
    }
}

/// An open redirection. A two-way one may have lost either end.
pub struct Stream<'a> {
    pub name: Rc<[u8]>,
    pub kind: Kind,
    pub output: Option<OutputId>,
    pub reader: Option<Box<Reader<'a>>>,
    pub job: Option<Box<Job>>,
    /// What `close` returns: 0 until a command has been reaped.
    pub status: f64,
    /// It was opened with `>>`.
    pub appends: bool,
    /// It is a file, whose closing waits for nobody.
    pub is_plain_file: bool,
    pub is_reversed: Option<bool>,
    /// The `N` of `/dev/fd/N`.
    pub inherited: Option<Inherited>,
    /// Later streams have higher numbers.
    serial: u64,
}

impl Stream<'_> {
    pub fn new(kind: Kind, name: &[u8]) -> Self {
        let (output, reader, job, inherited) = (None, None, None, None);
        Self {
            name: name.into(),
            kind,
            output,
            reader,
            job,
            status: 0.0,
            appends: false,
            is_reversed: None,
            is_plain_file: false,
            inherited,
            serial: 0,
        }
    }

    #[inline]
    fn is(&self, kind: Kind, name: &[u8]) -> bool {
        self.kind == kind && same_bytes(&self.name, name)
    }
}

/// Equality without a call to `memcmp` for the short names that most streams have.
#[inline]
fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        length if length != b.len() => false,
        4..8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
        8..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
        _ => a == b,
    }
}

#[derive(Default)]
pub struct Table<'a> {
    pub streams: Vec<Stream<'a>>,
    /// Each index of `streams`, hashed by name alone.
    indices: HashTable<usize>,
    hasher: RandomState,
    opened: u64,
}

#[inline]
fn hash(hasher: &RandomState, name: &[u8]) -> u64 {
    let mut state = hasher.build_hasher();
    state.write(name);
    state.finish()
}

impl<'a> Table<'a> {
    /// The index of a stream. `guess`, which may be any number, is tried first.
    #[inline]
    pub fn find(&self, kind: Kind, name: &[u8], guess: usize) -> Option<usize> {
        if self.streams.get(guess).is_some_and(|stream| stream.is(kind, name)) {
            return Some(guess);
        }
        self.indices.find(hash(&self.hasher, name), |&index| self.streams[index].is(kind, name)).copied()
    }

    /// The index of the newest stream called `name` that `suits`.
    pub fn newest(&self, name: &[u8], suits: fn(&Stream) -> bool) -> Option<usize> {
        let candidates = self.indices.iter_hash(hash(&self.hasher, name)).copied();
        candidates
            .filter(|&index| *self.streams[index].name == *name && suits(&self.streams[index]))
            .max_by_key(|&index| self.streams[index].serial)
    }

    pub fn add(&mut self, stream: Stream<'a>) -> usize {
        self.opened += 1;
        self.put_back(Stream { serial: self.opened, ..stream })
    }

    /// Adds a stream that was removed, which keeps its age.
    pub fn put_back(&mut self, stream: Stream<'a>) -> usize {
        let Self { streams, indices, hasher, .. } = self;
        let index = streams.len();
        streams.push(stream);
        let hash_at = |&index: &usize| hash(hasher, &streams[index].name);
        indices.insert_unique(hash_at(&index), index, hash_at);
        index
    }

    /// Removes a stream, which may change the index of another.
    pub fn remove(&mut self, index: usize) -> Stream<'a> {
        let stream = self.streams.swap_remove(index);
        if let Ok(entry) = self.indices.find_entry(hash(&self.hasher, &stream.name), |&other| other == index) {
            entry.remove();
        }
        if let Some(moved) = self.streams.get(index)
            && let Some(entry) =
                self.indices.find_mut(hash(&self.hasher, &moved.name), |&old| old == self.streams.len())
        {
            *entry = index;
        }
        stream
    }

    /// Removes every stream, and returns them newest first.
    pub fn drain(&mut self) -> Vec<Stream<'a>> {
        self.indices.clear();
        self.streams.sort_unstable_by_key(|stream| std::cmp::Reverse(stream.serial));
        std::mem::take(&mut self.streams)
    }
}
