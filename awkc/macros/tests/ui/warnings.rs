#![deny(warnings)]

use awkc_macros::awk;

fn main() {
    awk! { { printf "%s %s\n", $1 } };
    awk!({ $1 > lest }, warnings = true, variables = [least]);

    awk! { $1 > least };
    awk!({ $1 > least }, warnings = true, variables = [least]);
}
