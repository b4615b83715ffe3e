//! An awk program in a WebAssembly module that imports nothing. `call.js` passes text in and out, a byte at a time.

use std::cell::RefCell;
use std::collections::VecDeque;

use awkc_macros::awk;

thread_local! {
    static TEXT: RefCell<VecDeque<u8>> = RefCell::default();
}

#[unsafe(no_mangle)]
extern "C" fn put(byte: u8) {
    TEXT.with_borrow_mut(|text| text.push_back(byte));
}

/// The next byte, or -1.
#[unsafe(no_mangle)]
extern "C" fn take() -> i32 {
    TEXT.with_borrow_mut(|text| text.pop_front().map_or(-1, i32::from))
}

/// Replaces the text with what the program prints for it, or with its error.
#[unsafe(no_mangle)]
extern "C" fn run() {
    let program = awk! {
        function depth(n) { return n ? 1 + depth(n - 1) : 0 }
        $1 == "depth" { print depth($2); next }
        $1 == "date" { print strftime("%F", $2), length(ENVIRON), PROCINFO["platform"]; next }
        $1 == "clock" { print systime() }
        $1 == "command" { system($2) }
        $1 == "file" { getline < $2 }
        { total[$1] += $2 }
        END { for (name in total) printf "%s %.1f\n", toupper(name), total[name] }
    };
    let input = Vec::from(TEXT.take());
    let output = program.run_str(&String::from_utf8_lossy(&input)).unwrap_or_else(|error| error.to_string());
    TEXT.set(output.into_bytes().into());
}
