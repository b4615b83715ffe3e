//! A program's text, with each line's count in the margin.

use awkrt_syntax::arguments::CommandLine;

use super::{Lines, Source};

/// A line has the greatest count of its statements. Where they differ, a comment gives all of them.
pub fn render(sources: &[(&Source, Lines)], command_line: &CommandLine<'_>) -> Vec<u8> {
    let greatest = |counts: &Vec<u64>| counts.iter().copied().max().unwrap_or_default().to_string();
    let width = sources.iter().flat_map(|(_, lines)| lines.values()).map(|counts| greatest(counts).len()).max();
    let width = width.unwrap_or_default().max(6);
    let mut profile = Vec::new();
    for (source, lines) in sources {
        let name = command_line.reveal(source.name).unwrap_or_else(|| source.name.into());
        profile.extend(format!("{:width$}  # {name}\n", "").bytes());
        for (number, text) in (1..).zip(source.text.trim_ascii_end().split(|&byte| byte == b'\n')) {
            let counts = lines.get(&number);
            let mut line = format!("{:>width$}  ", counts.map(greatest).unwrap_or_default()).into_bytes();
            line.extend(text.trim_ascii_end());
            if let Some(counts) = counts.filter(|counts| counts.iter().any(|count| *count != counts[0])) {
                line.extend(
                    format!("  # {}", counts.iter().map(u64::to_string).collect::<Vec<_>>().join(", ")).bytes(),
                );
            }
            profile.extend([line.trim_ascii_end(), b"\n"].concat());
        }
    }
    profile
}
