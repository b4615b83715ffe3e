fn main() {
    awkc_macros::awk! { { sub(/and/, "\&") } };
}
