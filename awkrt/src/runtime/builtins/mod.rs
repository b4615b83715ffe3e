//! awk's built-in functions, as methods of the runtime.
//!
//! Unless the compiler treats a function specially, its method has the awk name and follows the compiler's table: an
//! optional argument is an `Option`, repeated ones are a slice, and a function that is not pure returns a `Result`.

#[cfg(feature = "bignum")]
mod bignum;
mod bits;
mod catalogue;
mod clock;
mod dump;
mod files;
mod fnmatch;
mod fts;
mod indirect;
mod intdiv;
mod lint;
pub mod math;
mod processes;
mod random;
mod rwarray;
mod sort;
mod split;
mod streams;
mod substitute;
mod text;
mod translation;
mod types;

pub use sort::SortBy;
pub use split::Separator;
pub use substitute::Occurrences;

/// What built-in functions keep between calls.
#[derive(Default)]
pub struct BuiltinState {
    #[cfg(feature = "bignum")]
    bignum: bignum::State,
    random: random::Generator,
    domains: translation::Domains,
    zone: clock::ZoneCache,
    dump: std::cell::Cell<Option<(dump::Dumper, Vec<u8>)>>,
    bounds: std::cell::RefCell<crate::record::Bounds>,
    seeker: std::cell::RefCell<crate::text::seeker::Seeker>,
    groups: std::cell::RefCell<Vec<Option<std::ops::Range<usize>>>>,
}
