fn main() {
    awkc_macros::awk!("1", functions = { length: || 1 });
    awkc_macros::awk!("function f() {}", functions = { f: || 1 });
    awkc_macros::awk!("1", functions = { f: || 1, f: || 2 });
    awkc_macros::awk!("1", functions = { größe: || 1 });
}
