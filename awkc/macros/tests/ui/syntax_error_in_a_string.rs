fn main() {
    let program = awkc_macros::awk!(
        r#"{ sum += $2 }
        END { print substr(sum) }"#
    );
    program.run_str("").unwrap();
}
