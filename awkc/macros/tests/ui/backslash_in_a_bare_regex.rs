fn main() {
    awkc_macros::awk! { /a\.b/ };
}
