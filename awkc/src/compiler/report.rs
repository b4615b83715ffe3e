//! Draws a diagnostic for a terminal, a tool or a GitHub workflow. However long or binary the source line, the result
//! is short and printable.

use std::fmt::Write;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::diagnostic::{Diagnostic, Severity};
use super::source::{Sources, Span};

/// How many bytes of a line are kept on each side of the place that is pointed at. The renderer trims further.
const CONTEXT: u32 = 1000;
/// How many characters of a message are kept: it may quote a name of any length.
const MESSAGE_CHARS: usize = 400;

/// Who reads a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// A person: the place, the source line and a caret.
    Human {
        /// Whether to use terminal colours.
        colour: bool,
    },
    /// A tool: one JSON object on one line.
    Json,
    /// GitHub Actions: one workflow command, which becomes an annotation.
    Github,
}

/// The text of `diagnostic`, with no newline at its end.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    match style {
        Style::Human { colour } => human(diagnostic, sources, colour),
        Style::Json => json(diagnostic, sources),
        Style::Github => github(diagnostic, sources),
    }
}

fn human(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(shorten(&diagnostic.message)));
    let mut marks = vec![(diagnostic.span, None)];
    marks.extend(diagnostic.labels.iter().map(|(span, text)| (*span, Some(shorten(text)))));
    let file_of = |mark: &Mark| sources.file(mark.0).start;
    marks.sort_by_key(|mark| (file_of(mark) != sources.file(diagnostic.span).start, file_of(mark)));
    for marks in marks.chunk_by(|a, b| file_of(a) == file_of(b)) {
        let (name, line, column) = sources.locate(marks[0].0);
        // A snippet counts the column itself, which it cannot do once the start of the line is cut off.
        group = if Excerpt::around(marks[0].0, sources).start == sources.line_around(marks[0].0).start {
            group.element(snippet(marks, sources).path(printable(name)))
        } else {
            let origin = Origin::path(printable(name)).line(line as usize).char_column(column as usize);
            group.element(origin).element(snippet(marks, sources))
        };
    }
    if let Some(hint) = &diagnostic.hint {
        group = group.element(Level::HELP.message(shorten(hint)));
    }
    if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}

/// A place and its label. The place at fault has none.
type Mark = (Span, Option<String>);

/// The lines of one file from the first of `marks` to the last. Those that will be folded away are left empty.
fn snippet(marks: &[Mark], sources: &Sources) -> Snippet<'static, Annotation<'static>> {
    const SHOWN_NEARBY: u32 = 3;
    let starts = || marks.iter().map(|mark| mark.0);
    let (first, last) = (starts().min().unwrap_or_default(), starts().max().unwrap_or_default());
    let (mut text, mut annotations) = (String::new(), Vec::new());
    let mut line = sources.line_around(first);
    for number in sources.line(first)..=sources.line(last) {
        line = sources.line_around(line);
        if starts().any(|span| sources.line(span).abs_diff(number) <= SHOWN_NEARBY) {
            let excerpt = Excerpt::around(starts().find(|span| sources.line(*span) == number).unwrap_or(line), sources);
            let shown = excerpt.start..=line.end.min(excerpt.start + 2 * CONTEXT);
            for (span, label) in marks.iter().filter(|mark| shown.contains(&mark.0.start)) {
                let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
                let Range { start, end } = excerpt.range(*span);
                annotations.push(kind.span(text.len() + start..text.len() + end).label(label.clone()));
            }
            text += &excerpt.text();
        }
        text.push('\n');
        line.start = line.end + 1;
    }
    Snippet::source(text).line_start(sources.locate(first).1 as usize).annotations(annotations)
}

/// The part of a source line that is near a place.
struct Excerpt<'a> {
    bytes: &'a [u8],
    start: u32,
}

impl<'a> Excerpt<'a> {
    fn around(span: Span, sources: &'a Sources) -> Self {
        let line = sources.line_around(span);
        let start = line.start.max(span.start.saturating_sub(CONTEXT));
        let bytes = sources.text(Span { start, end: line.end.min(start + 2 * CONTEXT) });
        Self { bytes: bytes.strip_suffix(b"\r").unwrap_or(bytes), start }
    }

    fn text(&self) -> String {
        printable(&String::from_utf8_lossy(self.bytes))
    }

    /// Where `span` lies in the text, whose bytes are not always those of the source.
    fn range(&self, span: Span) -> Range<usize> {
        let text = self.text();
        let offset = |place: u32| {
            let before = &self.bytes[..(place.saturating_sub(self.start) as usize).min(self.bytes.len())];
            let chars = String::from_utf8_lossy(before).chars().count();
            text.char_indices().nth(chars).map_or(text.len(), |(offset, _)| offset)
        };
        offset(span.start)..offset(span.end.max(span.start))
    }
}

/// `text` with a stand-in for each character that would command the terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\t' { char::REPLACEMENT_CHARACTER } else { c }).collect()
}

fn shorten(message: &str) -> String {
    match message.char_indices().nth(MESSAGE_CHARS) {
        Some((cut, _)) => printable(&message[..cut]) + "...",
        None => printable(message),
    }
}

fn severity(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let labels: Vec<String> =
        diagnostic.labels.iter().map(|(span, text)| format!("{{{}}}", json_place(text, *span, sources))).collect();
    format!(
        r#"{{"severity":"{}",{},"hint":{},"labels":[{}]}}"#,
        severity(diagnostic),
        json_place(&diagnostic.message, diagnostic.span, sources),
        diagnostic.hint.as_ref().map_or("null".into(), |hint| json_string(&shorten(hint))),
        labels.join(",")
    )
}

fn json_place(message: &str, span: Span, sources: &Sources) -> String {
    let (file, line, column) = sources.locate(span);
    let (_, end_line, end_column) = sources.locate(Span { start: span.end, ..span });
    let (message, file) = (json_string(&shorten(message)), json_string(file));
    format!(
        r#""message":{message},"file":{file},"line":{line},"column":{column},"end_line":{end_line},"end_column":{end_column}"#
    )
}

fn json_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\0'..' ' => _ = write!(quoted, "\\u{:04x}", c as u32),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

fn github(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let escape = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let (file, line, column) = sources.locate(diagnostic.span);
    let file = escape(file).replace(':', "%3A").replace(',', "%2C");
    let mut message = shorten(&diagnostic.message);
    for (span, text) in &diagnostic.labels {
        let (file, line, column) = sources.locate(*span);
        _ = write!(message, "\n{file}:{line}:{column}: {}", shorten(text));
    }
    if let Some(hint) = &diagnostic.hint {
        _ = write!(message, "\nhelp: {}", shorten(hint));
    }
    format!("::{} file={file},line={line},col={column}::{}", severity(diagnostic), escape(&message))
}
