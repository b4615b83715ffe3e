fn main() {
    awkc_macros::include_awk!("broken.awk");
}
