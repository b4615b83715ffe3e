#![deny(warnings)]

use awkc_macros::awk;

fn main() {
    awk!({ sum += $1 }, sandbox = true);
    awk!({ print $1 }, sandbox = true);

    // These are patterns, and are meant as such.
    awk!({ !seen[$0]++ }, sandbox = true);
    awk!({ seen[$0]++ }, sandbox = true);
    awk!({ $1 = $1 }, sandbox = true);
    awk!({ { sum += $1 } }, sandbox = true);
    awk!({ sum += $1 }, warnings = false);
    awk!(sum += $1);
}
