//! Quick searches for simple things: literals, members of a set, and places that look like the start of a match.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod class;
mod literal;
mod sieve;

use awkrt_syntax::regex::ByteSet;

pub use self::class::{ByteClass, Class};
pub use self::literal::{Literal, leading_literal};
pub use self::sieve::Sieve;

/// A guess at the share of ordinary text that these bytes make up.
pub fn frequency(bytes: ByteSet) -> f32 {
    let per_mille: u32 = bytes.members().map(per_mille).sum();
    (per_mille as f32 / 1000.0).clamp(0.001, 1.0)
}

fn per_mille(byte: u8) -> u32 {
    match byte {
        b' ' => 120,
        b'e' | b't' | b'a' | b'o' => 55,
        b'i' | b'n' | b's' | b'r' => 45,
        b'h' | b'l' | b'd' | b'c' | b'u' | b'm' | b'0' | b'1' => 22,
        b'a'..=b'z' | b'2'..=b'9' | b',' | b'.' | b'/' | b'"' | b'-' | b':' | b'\t' | b'\n' => 10,
        b'!'..=b'~' => 3,
        // The commonest first bytes of characters in UTF-8.
        0xc3 | 0xce | 0xcf | 0xd0 | 0xd1 | 0xe2..=0xe9 => 2,
        _ => 0,
    }
}
