fn main() {
    awkc_macros::awk!("1", dialekt = "posix");
    awkc_macros::awk!("1", dialect = "perl");
    awkc_macros::awk!("1", sandbox = "yes");
    awkc_macros::awk!("1", sandbox = true, sandbox = false);
}
