//! Records and fields, CSV included, are the same wherever reads end.

#![no_main]

#[path = "../../awkrt/tests/reads/rows.rs"]
mod rows;

libfuzzer_sys::fuzz_target!(|input: (u8, u8, bool, u8, &[u8])| {
    let (records, fields, text, step, data) = input;
    // Unmarked text is judged by as much of it as has arrived.
    let data = &[if text { &b"\xef\xbb\xbf"[..] } else { b"" }, data].concat();
    let mode = rows::Mode { records: records.into(), fields: fields.into(), text };
    assert_eq!(rows::read(data, mode, usize::from(step % 9) + 1), rows::read(data, mode, usize::MAX));
});
