fn main() {
    awkc_macros::include_awk!("missing.awk");
    awkc_macros::awk! { @include "missing.awk" };
}
