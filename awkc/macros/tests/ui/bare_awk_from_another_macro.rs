fn main() {
    macro_rules! forward {
        ($($token:tt)*) => { awkc_macros::awk! { $($token)* } };
    }
    forward! { END { print NR } };
}
