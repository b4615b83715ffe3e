//! Carries a script's comments and empty lines over into its Rust.
//!
//! Tokens cannot hold comments. So the code generator writes markers, `comment::note_7;` among statements and
//! `#[comment(7)]` before an item, and [`Comments::restore`] replaces each line that is one once the code is formatted.

use std::collections::{BTreeMap, BTreeSet};

use super::ast;
use super::ir::{FunctionKind, Phase};
use super::lower::phase_of;
use super::source::{Sources, Span};

/// What a note belongs to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    /// The comment that opens the script.
    Script,
    Rules(Phase),
    /// What stands before a function.
    Heading(String),
    Function(String),
}

impl Holder {
    /// The one for the body of a function of the IR.
    pub fn of(kind: FunctionKind, name: &str) -> Self {
        if let FunctionKind::Rules(phase) = kind { Self::Rules(phase) } else { Self::Function(name.to_owned()) }
    }
}

/// A comment or an empty line.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    /// The number for its marker.
    pub number: usize,
    /// The line of code that it stands before or beside.
    pub line: u32,
}

/// The notes of a script.
#[derive(Debug, Default)]
pub struct Comments {
    /// By number, as lines of Rust.
    texts: Vec<String>,
    notes: BTreeMap<Holder, Vec<Note>>,
}

impl Comments {
    pub fn of(program: &ast::Program, sources: &Sources) -> Self {
        let rules = program.rules.iter().map(|rule| (rule.span, Holder::Rules(phase_of(&rule.pattern))));
        let functions = program.functions.iter().map(|it| (it.name.span, Holder::Function(it.name.text.clone())));
        let items: BTreeMap<u32, Holder> = rules.chain(functions).map(|(span, it)| (sources.line(span), it)).collect();
        let mut comments = Self::default();
        for (position, file) in sources.files().iter().enumerate() {
            let (mut waiting, mut start, mut has_code) = (Vec::new(), file.start, false);
            let mut line = file.first_line;
            for text in file.text.split(|byte| *byte == b'\n') {
                let span = Span { start, end: start + text.len() as u32 };
                let (code, comment) = split_line(text, span, &program.comments);
                let is_empty = code.trim_ascii().is_empty();
                let is_for_the_kernel = start == file.start && text.starts_with(b"#!");
                waiting.extend(comment.filter(|_| !is_for_the_kernel).map(as_rust));
                if is_empty && comment.is_none() {
                    waiting.push(String::new());
                }
                if !is_empty {
                    if position == 0 && !has_code {
                        let opening = waiting.iter().rposition(String::is_empty).unwrap_or(0);
                        comments.add(Holder::Script, line, waiting.drain(..opening));
                    }
                    comments.add(holder_at(&items, line), line, waiting.drain(..));
                    has_code = true;
                }
                (start, line) = (span.end + 1, line + 1);
            }
            comments.add(holder_at(&items, line - 1), u32::MAX, waiting);
        }
        comments
    }

    fn add(&mut self, holder: Holder, line: u32, texts: impl IntoIterator<Item = String>) {
        let notes = self.notes.entry(holder).or_default();
        for text in texts {
            notes.push(Note { number: self.texts.len(), line });
            self.texts.push(text);
        }
    }

    /// The notes of `holder`, in their order.
    pub fn held_by(&self, holder: &Holder) -> &[Note] {
        self.notes.get(holder).map_or(&[], Vec::as_slice)
    }

    /// Whether `note` is a comment, and no empty line.
    pub fn has_text(&self, note: Note) -> bool {
        !self.texts[note.number].is_empty()
    }

    /// Puts the notes in place of their markers in formatted `rust`, and an empty line between items. No literal spans
    /// lines, so none can look like either.
    pub fn restore(&self, rust: &str) -> String {
        let opening = self.held_by(&Holder::Script).iter().map(|note| &*self.texts[note.number]);
        let mut lines: Vec<String> = Vec::new();
        opening.chain([""]).for_each(|text| push_line(&mut lines, text.to_owned()));
        let mut is_in_heading = false;
        for line in rust.lines() {
            let code = line.trim_start();
            let indent = &line[..line.len() - code.len()];
            let is_heading = code.starts_with("#[") || code.starts_with("///");
            let starts_item = match indent.len() {
                0 => is_heading || ["use ", "struct ", "impl ", "pub "].iter().any(|start| code.starts_with(start)),
                4 => code.starts_with("fn ") || (is_heading && !code.contains("dead_code")),
                _ => false,
            };
            if starts_item && !is_in_heading {
                push_line(&mut lines, String::new());
            }
            is_in_heading = is_heading;
            match self.marked(code) {
                Some("") => push_line(&mut lines, String::new()),
                Some(text) => push_line(&mut lines, format!("{indent}{text}")),
                None => push_line(&mut lines, line.to_owned()),
            }
        }
        lines.iter().flat_map(|line| [line, "\n"]).collect()
    }

    /// The note for which `code` is the marker.
    fn marked(&self, code: &str) -> Option<&str> {
        let in_body = code.strip_prefix("comment::note_").and_then(|rest| rest.strip_suffix(';'));
        let number = in_body.or_else(|| code.strip_prefix("#[comment(")?.strip_suffix(")]"))?;
        self.texts.get(number.parse::<usize>().ok()?).map(String::as_str)
    }
}

/// Adds `line`, but no empty one at the start of a block, at its end or after another.
fn push_line(lines: &mut Vec<String>, line: String) {
    let opens = |last: &String| last.is_empty() || (last.ends_with('{') && !last.trim_start().starts_with("//"));
    if line.trim_start().starts_with('}') {
        lines.pop_if(|last| last.is_empty());
    }
    if !line.is_empty() || !lines.last().is_none_or(opens) {
        lines.push(line);
    }
}

/// The rule or function that `line` is in, or is the start of.
fn holder_at(items: &BTreeMap<u32, Holder>, line: u32) -> Holder {
    match items.range(..=line).next_back() {
        Some((start, Holder::Function(name))) if *start == line => Holder::Heading(name.clone()),
        Some((_, holder)) => holder.clone(),
        None => Holder::Script,
    }
}

/// The code of the line `text`, which lies at `span`, and what follows the `#` of its comment.
fn split_line<'t>(text: &'t [u8], span: Span, comments: &BTreeSet<u32>) -> (&'t [u8], Option<&'t [u8]>) {
    match comments.range(span.start..span.end).next().map(|start| (start - span.start) as usize) {
        Some(at) => (&text[..at], Some(&text[at + 1..])),
        None => (text, None),
    }
}

/// The space keeps it from being a doc comment. rustc refuses what changes the direction of text, even in a comment.
fn as_rust(comment: &[u8]) -> String {
    let is_safe = |c: &char| !matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') && !c.is_control();
    let text: String = String::from_utf8_lossy(comment).replace('\t', "    ").chars().filter(is_safe).collect();
    format!("// {}", text.strip_prefix(' ').unwrap_or(&text)).trim_end().to_owned()
}
