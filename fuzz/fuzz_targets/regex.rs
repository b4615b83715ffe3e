//! Any pattern is refused or searched, and the searches agree with each other.

#![no_main]

use awkrt::support::dialect::Dialect;
use awkrt::support::regex::{Flags, Regex};

libfuzzer_sys::fuzz_target!(|input: (bool, bool, &[u8], &[u8])| {
    let (utf8, ignore_case, pattern, text) = input;
    let Ok(regex) = Regex::new(pattern, Flags { utf8, ignore_case, dialect: Dialect::GAWK }) else { return };
    let found = regex.find_at(text, 0);
    assert_eq!(regex.is_match(text), found.is_some());
    // A search for a separator makes the plan, so the same questions now go to the other engines.
    regex.find_separator(text, 0, true, utf8);
    assert_eq!(regex.find_at(text, 0), found);
    assert_eq!(regex.is_match(text), found.is_some());
    if let Some(found) = found {
        let mut groups = Vec::new();
        regex.groups(text, found.clone(), &mut groups);
        assert!(groups.iter().flatten().all(|group| found.start <= group.start && group.end <= found.end));
    }
});
