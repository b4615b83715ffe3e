//! The format of `*.cases` files. A case is a bash script and the exact standard output that it must give:
//!
//! ```text
//! ## name-of-the-case
//! awk 'BEGIN { exit 3 }'; echo "status $?"
//! -- expect
//! status 3
//! ```
//!
//! Blank lines that end the output are ignored. Text before the first case is a comment.

/// One case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// Its name.
    pub name: String,
    /// The bash script.
    pub script: String,
    /// Its standard output, less the last newlines.
    pub expected: String,
}

/// The cases in `text`.
///
/// # Errors
/// If a case expects nothing at all, as that one could not tell a result from a crash; or if a name is used twice.
pub fn parse(text: &str) -> Result<Vec<Case>, String> {
    let mut cases: Vec<Case> = Vec::new();
    for block in format!("\n{text}").split("\n## ").skip(1) {
        let (name, body) = block.split_once('\n').unwrap_or((block, ""));
        let name = name.trim().to_owned();
        let (script, rest) = body.split_once("\n-- expect").ok_or_else(|| format!("{name} has no `-- expect`"))?;
        let expected = rest.split_once('\n').map_or("", |(_, output)| output).trim_end_matches('\n');
        if expected.is_empty() {
            return Err(format!("{name} expects no output: have it print its status"));
        }
        if cases.iter().any(|earlier| earlier.name == name) {
            return Err(format!("two cases are called {name}"));
        }
        cases.push(Case { name, script: format!("{script}\n"), expected: expected.to_owned() });
    }
    Ok(cases)
}

/// Output as a case writes it: `\xNN` for each byte that is not UTF-8, and no newline at the end.
pub fn spell(output: &[u8]) -> String {
    let chunks = output.utf8_chunks().map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()));
    chunks.collect::<String>().trim_end_matches('\n').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cases_are_split_and_empty_ones_refused() {
        let cases = parse("# about\n## a\necho\necho 1\n-- expect (own)\n\n1\n\n## b\necho 2\n-- expect\n2\n").unwrap();
        assert_eq!(cases[0], Case { name: "a".into(), script: "echo\necho 1\n".into(), expected: "\n1".into() });
        assert_eq!(cases[1].expected, "2");
        assert!(parse("## a\ntrue\n-- expect\n").is_err() && parse("## a\ntrue\n").is_err());
        assert_eq!(spell(b"\xc3\xa9\xff\n\n"), "é\\xff");
    }
}
