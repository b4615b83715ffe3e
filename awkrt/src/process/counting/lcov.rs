//! lcov's tracefile: a record for each source, with a count for each line that holds a statement.
//!
//! A line has the greatest count of its statements. If it holds several, as `/x/ { n++ }` does, each is a branch too.

use std::fmt::Write;
use std::io;

use super::{Lines, Source, greatest};

const END: &str = "end_of_record\n";

/// The tracefile `old` with these counts added.
pub fn add(old: &[u8], sources: &[(&Source, Lines)]) -> io::Result<Vec<u8>> {
    let text = str::from_utf8(old).ok().filter(|text| text.is_empty() || text.ends_with(END));
    let text = text.ok_or_else(|| io::Error::other("it holds something other than lcov's records"))?;
    Ok(sources.iter().fold(text.to_owned(), |text, (source, lines)| merged(&text, source.name, lines)).into())
}

/// `text` with the counts of one source added. Those of an earlier form of the source are dropped.
fn merged(text: &str, name: &str, lines: &Lines) -> String {
    let heading = format!("SF:{name}");
    let (mut merged, mut is_new) = (String::new(), true);
    for record in text.split_inclusive(END) {
        if is_new && record.lines().any(|line| line == heading) {
            write_record(&mut merged, &heading, &sum(record, lines).unwrap_or_else(|| lines.clone()));
            is_new = false;
        } else {
            merged += record;
        }
    }
    if is_new {
        write_record(&mut merged, &heading, lines);
    }
    merged
}

/// `lines` with the counts of `record` added, if that has the same counters.
fn sum(record: &str, lines: &Lines) -> Option<Lines> {
    let (mut totals, mut found) = (lines.clone(), 0);
    for line in record.lines() {
        let Some((kind @ ("DA" | "BRDA"), fields)) = line.split_once(':') else { continue };
        let mut fields = fields.split(',').map(|field| field.parse::<u64>().ok());
        let counts = totals.get_mut((fields.next()?? as usize).checked_sub(1)?)?;
        let total = match (kind, counts.len()) {
            ("DA", 2..) => continue,
            ("DA", _) => counts.first_mut()?,
            _ => counts.get_mut(fields.nth(1)?? as usize)?,
        };
        *total = total.saturating_add(fields.next()??);
        found += 1;
    }
    (found == lines.iter().map(Vec::len).sum::<usize>()).then_some(totals)
}

fn write_record(text: &mut String, heading: &str, lines: &Lines) {
    _ = writeln!(text, "TN:\n{heading}");
    let (mut branches, mut taken, mut counted, mut reached) = (0, 0, 0, 0);
    for (number, counts) in (1..).zip(lines).filter(|(_, counts)| counts.len() > 1) {
        for (index, count) in counts.iter().enumerate() {
            _ = writeln!(text, "BRDA:{number},0,{index},{count}");
            (branches, taken) = (branches + 1, taken + usize::from(*count > 0));
        }
    }
    _ = writeln!(text, "BRF:{branches}\nBRH:{taken}");
    for (number, counts) in (1..).zip(lines) {
        let Some(count) = greatest(counts) else { continue };
        _ = writeln!(text, "DA:{number},{count}");
        (counted, reached) = (counted + 1, reached + usize::from(count > 0));
    }
    _ = write!(text, "LF:{counted}\nLH:{reached}\n{END}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_add_up_and_other_records_stay() {
        let other = "SF:a.c\nFN:1,main\nend_of_record\n";
        let lines = vec![vec![3, 0], vec![], vec![], vec![2]];
        let twice = merged(&merged(other, "p.awk", &lines), "p.awk", &lines);
        let ours =
            "TN:\nSF:p.awk\nBRDA:1,0,0,6\nBRDA:1,0,1,0\nBRF:2\nBRH:1\nDA:1,6\nDA:4,4\nLF:2\nLH:2\nend_of_record\n";
        assert_eq!(twice, [other, ours].concat());
    }

    #[test]
    fn an_edited_source_starts_afresh() {
        let forms =
            [vec![vec![3]], vec![vec![1], vec![0]], vec![vec![], vec![2]], vec![vec![4, 5]], vec![vec![6, 7, 8]]];
        for (before, after) in forms.iter().flat_map(|one| forms.iter().map(move |other| (one, other))) {
            let merged_twice = merged(&merged("", "p.awk", before), "p.awk", after);
            assert_eq!(merged_twice == merged("", "p.awk", after), before != after, "{before:?} then {after:?}");
        }
    }
}
