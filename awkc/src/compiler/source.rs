//! The texts that make up a program, and places in them.

use awkrt_syntax::utf8;

/// A range of bytes in the [`Sources`], whose files lie one after another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset past the last byte.
    pub end: u32,
}

impl Span {
    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// One text of a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct File {
    /// What messages call it.
    pub name: String,
    /// Its bytes.
    pub text: Vec<u8>,
    /// The offset of its first byte.
    pub start: u32,
    /// The number of its first line, when lines are counted from 1 through all the files.
    pub first_line: u32,
    /// Whether `@include` or `-i` brought it in.
    pub library: bool,
}

/// Every text of a program, in the order in which they were read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
    line_starts: Vec<u32>,
}

impl Sources {
    /// Adds a text after the others.
    pub fn add(&mut self, name: String, text: Vec<u8>) -> &File {
        self.push(name, text, false)
    }

    /// Adds a text that `@include` or `-i` brought in.
    pub fn add_library(&mut self, name: String, text: Vec<u8>) -> &File {
        self.push(name, text, true)
    }

    fn push(&mut self, name: String, text: Vec<u8>, library: bool) -> &File {
        // One spare offset after each file gives its end a place of its own.
        let start = self.files.last().map_or(0, |last| last.start + last.text.len() as u32 + 1);
        let first_line = self.line_starts.len() as u32 + 1;
        self.line_starts.push(start);
        self.line_starts.extend((start + 1..).zip(&text).filter(|(_, byte)| **byte == b'\n').map(|(next, _)| next));
        self.files.push(File { name, text, start, first_line, library });
        &self.files[self.files.len() - 1]
    }

    /// The texts.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// The file in which `span` starts.
    pub fn file(&self, span: Span) -> &File {
        &self.files[self.files.partition_point(|file| file.start <= span.start).saturating_sub(1)]
    }

    /// The line on which `span` starts, counted from 1 through all the files.
    pub fn line(&self, span: Span) -> u32 {
        self.line_starts.partition_point(|&start| start <= span.start) as u32
    }

    /// The name of the file in which `span` starts, its line in that file and its column in characters, both from 1.
    pub fn locate(&self, span: Span) -> (&str, u32, u32) {
        let file = self.file(span);
        let line = self.line_around(span);
        let before = self.text(Span { start: line.start, end: span.start });
        (&file.name, self.line(span) - file.first_line + 1, utf8::count(before) as u32 + 1)
    }

    /// The line on which `span` starts, without its newline.
    pub fn line_around(&self, span: Span) -> Span {
        let (file, line) = (self.file(span), self.line(span) as usize);
        let end = self.line_starts.get(line).map_or(file.start + file.text.len() as u32, |next| next - 1);
        Span { start: self.line_starts[line - 1], end }
    }

    /// The bytes of `span`, as far as they lie in the file where it starts.
    pub fn text(&self, span: Span) -> &[u8] {
        let file = self.file(span);
        let end = (span.end.saturating_sub(file.start) as usize).min(file.text.len());
        file.text.get((span.start - file.start) as usize..end).unwrap_or_default()
    }
}
