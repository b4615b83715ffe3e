fn main() {
    awkc_macros::awk!("f()", functions = { f: 1 });
    awkc_macros::awk!("f()", functions = { f: |_: std::fs::File| 1 });
    awkc_macros::awk!("f()", functions = { f: std::time::Instant::now });
}
