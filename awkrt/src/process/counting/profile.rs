//! A program's text, with each line's count in the margin.

use std::io::Write;

use awkrt_syntax::arguments::CommandLine;

use super::{Lines, Source, greatest, listed};

/// A line has the greatest count of its statements. Where they differ, a comment gives all of them.
pub fn render(sources: &[(&Source, Lines)], command_line: &CommandLine<'_>) -> Vec<u8> {
    let mut width = 6;
    for counts in sources.iter().flat_map(|(_, lines)| lines) {
        width = width.max(margin(counts).len());
    }
    let mut profile = Vec::new();
    for (source, lines) in sources {
        _ = writeln!(
            profile,
            "{:width$}  # {}",
            "",
            command_line.reveal(source.name).as_deref().unwrap_or(source.name)
        );
        for (index, text) in source.text.trim_ascii_end().split(|&byte| byte == b'\n').enumerate() {
            let (counts, text) = (lines.get(index).map_or(&[][..], Vec::as_slice), text.trim_ascii_end());
            if !text.is_empty() {
                _ = write!(profile, "{:>width$}  ", margin(counts));
                profile.extend_from_slice(text);
            }
            if counts.iter().any(|count| *count != counts[0]) {
                _ = write!(profile, "  # {}", listed(counts, ", "));
            }
            profile.push(b'\n');
        }
    }
    profile
}

fn margin(counts: &[u64]) -> String {
    listed(greatest(counts).as_slice(), "")
}
