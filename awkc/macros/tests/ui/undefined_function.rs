#![deny(warnings)]

fn main() {
    awkc_macros::awk! { { print lenght($1) } };
}
