//! lcov's tracefile: a record for each source, with a count for each line that holds a statement.
//!
//! A line has the greatest count of its statements. If it holds several, as `/x/ { n++ }` does, each is a branch too.

use std::io;

use super::{Lines, Source};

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
    let mut records: Vec<String> = text.split_inclusive(END).map(Into::into).collect();
    match records.iter_mut().find(|record| record.lines().any(|line| line == heading)) {
        Some(record) => *record = render(&heading, &sum(read(record), lines)),
        None => records.push(render(&heading, lines)),
    }
    records.concat()
}

fn sum(mut earlier: Lines, lines: &Lines) -> Lines {
    let shape = |(number, counts): (&u32, &Vec<u64>)| (*number, counts.len());
    if !earlier.iter().map(shape).eq(lines.iter().map(shape)) {
        return lines.clone();
    }
    for (total, count) in earlier.values_mut().flatten().zip(lines.values().flatten()) {
        *total = total.saturating_add(*count);
    }
    earlier
}

fn read(record: &str) -> Lines {
    let (mut lines, mut branches) = (Lines::new(), Lines::new());
    for (kind, fields) in record.lines().filter_map(|line| line.split_once(':')) {
        let number = fields.split(',').next().and_then(|field| field.parse().ok());
        let count = fields.rsplit(',').next().and_then(|field| field.parse().ok());
        match (kind, number, count) {
            ("DA", Some(number), Some(count)) => lines.entry(number).or_default().push(count),
            ("BRDA", Some(number), Some(count)) => branches.entry(number).or_default().push(count),
            _ => {}
        }
    }
    lines.extend(branches);
    lines
}

fn render(heading: &str, lines: &Lines) -> String {
    let mut record = format!("TN:\n{heading}\n");
    let (mut branches, mut taken, mut reached) = (0, 0, 0);
    for (number, counts) in lines.iter().filter(|(_, counts)| counts.len() > 1) {
        for (index, count) in counts.iter().enumerate() {
            record += &format!("BRDA:{number},0,{index},{count}\n");
            (branches, taken) = (branches + 1, taken + usize::from(*count > 0));
        }
    }
    record += &format!("BRF:{branches}\nBRH:{taken}\n");
    for (number, counts) in lines {
        let count = counts.iter().copied().max().unwrap_or_default();
        record += &format!("DA:{number},{count}\n");
        reached += usize::from(count > 0);
    }
    record + &format!("LF:{}\nLH:{reached}\n{END}", lines.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_add_up_and_other_records_stay() {
        let other = "SF:a.c\nFN:1,main\nend_of_record\n";
        let lines = Lines::from([(1, vec![3, 0]), (4, vec![2])]);
        let twice = merged(&merged(other, "p.awk", &lines), "p.awk", &lines);
        let ours =
            "TN:\nSF:p.awk\nBRDA:1,0,0,6\nBRDA:1,0,1,0\nBRF:2\nBRH:1\nDA:1,6\nDA:4,4\nLF:2\nLH:2\nend_of_record\n";
        assert_eq!(twice, [other, ours].concat());
    }

    #[test]
    fn an_edited_source_starts_afresh() {
        let (before, after) = (Lines::from([(1, vec![3])]), Lines::from([(1, vec![1]), (2, vec![0])]));
        assert_eq!(merged(&merged("", "p.awk", &before), "p.awk", &after), merged("", "p.awk", &after));
    }
}
