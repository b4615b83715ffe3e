//! Records and fields do not depend on where reads happen to end, for any kind of `RS` with any kind of `FS`.

mod rows;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rows::{FIELD_MODES, Mode, RECORD_MODES, read};

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_size_of_read_gives_the_same_rows(data in "(a|b{1,70}|é| |,|\"|\n|\n\n|\r\n){1,40}", step in 2..9usize, text: bool) {
        for (records, fields) in (0..RECORD_MODES).flat_map(|records| (0..FIELD_MODES).map(move |fields| (records, fields))) {
            let mode = Mode { records, fields, text };
            let whole = read(data.as_bytes(), mode, usize::MAX);
            prop_assert_eq!(&read(data.as_bytes(), mode, 1), &whole, "{:?}", mode);
            prop_assert_eq!(&read(data.as_bytes(), mode, step), &whole, "{:?}", mode);
        }
    }
}

#[test]
fn a_row_holds_the_record_its_terminator_and_its_fields() {
    let rows = read(b"a,\"b\r\n\"\"c\"\r\nd", Mode { records: 5, fields: 7, text: false }, 1);
    assert_eq!(rows, [vec![&b"a,\"b\n\"\"c\""[..], b"\r\n", b"a", b"b\n\"c"], vec![b"d", b"", b"d"]]);
}
