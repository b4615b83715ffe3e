//! Each way to get the macros wrong, beside what rustc then says. `TRYBUILD=overwrite` records the messages anew.

#[test]
fn each_misuse_gets_a_clear_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
