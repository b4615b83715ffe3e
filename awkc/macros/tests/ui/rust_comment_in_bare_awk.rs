fn main() {
    awkc_macros::awk! {
        $1 ~ /https:// { print }
        /x/
    };
    awkc_macros::awk! { /usr/*bin*/ };
    awkc_macros::awk! {
        /// Counts lines.
        END { print NR }
    };
}
