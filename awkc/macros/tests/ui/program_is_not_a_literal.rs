fn main() {
    awkc_macros::awk!(SOURCE);
    awkc_macros::awk!(concat!("{ print ", "$1 }"));
    awkc_macros::include_awk!(PATH);
}
