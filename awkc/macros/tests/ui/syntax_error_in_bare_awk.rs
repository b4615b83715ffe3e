fn main() {
    let program = awkc_macros::awk! {
        { sum += $2 }
        END { print sum / * NR }
    };
    program.run_str("").unwrap();
}
