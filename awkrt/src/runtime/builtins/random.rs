//! `rand` and `srand`. The sequence is SplitMix64 from the seed, and is part of awkc's promises to its users. A
//! dialect may ask for gawk's instead.

use std::cell::{Cell, RefCell};

use crate::fault::Fault;
use crate::runtime::Runtime;

pub struct Generator {
    seed: Cell<i64>,
    state: Cell<u64>,
    /// Made from the seed when it is first needed.
    gawks: RefCell<Option<Box<Shuffled>>>,
}

impl Default for Generator {
    fn default() -> Self {
        Self { seed: Cell::new(1), state: Cell::new(1), gawks: RefCell::default() }
    }
}

impl Generator {
    fn next(&self) -> u64 {
        self.state.set(self.state.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
        let bits = self.state.get();
        let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }

    #[inline(never)]
    fn gawks_fraction(&self) -> f64 {
        self.gawks.borrow_mut().get_or_insert_with(|| Box::new(Shuffled::new(self.seed.get() as u32))).fraction()
    }
}

/// The additive generator x(n) = x(n - 63) + x(n - 1) of BSD's `random`, seeded by Park and Miller's.
struct Additive {
    terms: [u32; Self::LAG],
    newest: usize,
}

impl Additive {
    const LAG: usize = 63;

    fn new(seed: u32) -> Self {
        let mut next = seed;
        let terms = std::array::from_fn(|_| {
            let term = next;
            let nonzero = if term == 0 { 123_459_876 } else { i64::from(term as i32) };
            next = (nonzero * 16_807).rem_euclid(i32::MAX.into()) as u32;
            term
        });
        Self { terms, newest: 0 }
    }

    /// 31 bits.
    fn next(&mut self) -> u32 {
        let last = self.terms[self.newest];
        self.newest = (self.newest + 1) % Self::LAG;
        self.terms[self.newest] = self.terms[self.newest].wrapping_add(last);
        self.terms[self.newest] >> 1
    }
}

/// The same through Bays and Durham's shuffle, which gives gawk's numbers.
struct Shuffled {
    source: Additive,
    pool: [u32; 512],
    last: u32,
}

impl Shuffled {
    fn new(seed: u32) -> Self {
        let mut source = Additive::new(seed);
        let (pool, last) = (std::array::from_fn(|_| source.next()), source.next());
        let mut shuffled = Self { source, pool, last };
        (0..10 * Additive::LAG).for_each(|_| _ = shuffled.next());
        shuffled
    }

    fn next(&mut self) -> u32 {
        let chosen = self.last as usize % self.pool.len();
        self.last = std::mem::replace(&mut self.pool[chosen], self.source.next());
        self.last
    }

    /// Two numbers as the low and the high half of a fraction, rounded as adding a half rounds it.
    fn fraction(&mut self) -> f64 {
        const RANGE: f64 = (1u32 << 31) as f64;
        loop {
            let (low, high) = (f64::from(self.next()), f64::from(self.next()));
            let fraction = (low / RANGE + high) / RANGE + 0.5 - 0.5;
            if fraction < 1.0 {
                return fraction;
            }
        }
    }
}

impl Runtime<'_> {
    /// `rand()`: the top 53 bits, as a fraction.
    pub fn rand(&self) -> Result<f64, Fault> {
        if self.locale.settings.dialect.release.gawk_rand {
            return Ok(self.builtins.random.gawks_fraction());
        }
        Ok((self.builtins.random.next() >> 11) as f64 / (1u64 << 53) as f64)
    }

    /// `srand(seed)`
    pub fn srand(&self, seed: Option<f64>) -> Result<f64, Fault> {
        let seed = seed.map_or_else(|| self.systime(), Ok)?;
        // What does not fit becomes the least integer in gawk, as it does in x86's conversion.
        let fits = seed < i64::MAX as f64 || !self.locale.settings.dialect.release.gawk_rand;
        let seed = if fits { seed as i64 } else { i64::MIN };
        self.builtins.random.state.set(seed as u64);
        self.builtins.random.gawks.take();
        Ok(self.builtins.random.seed.replace(seed) as f64)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_sequence_is_splitmix64() {
        let generator = super::Generator::default();
        generator.state.set(1_234_567);
        assert_eq!([generator.next(), generator.next()], [6_457_827_717_110_365_317, 3_203_168_211_198_807_973]);
    }

    #[test]
    fn the_other_sequence_starts_as_gawks_does() {
        let seeds = [1, 0, (1 << 31) + 5, -3i32 as u32];
        let recorded =
            [0.924_045_815_399_124_7, 0.855_565_923_655_723_4, 0.445_314_057_053_053_27, 0.150_356_773_307_665_84];
        assert_eq!(seeds.map(|seed| super::Shuffled::new(seed).fraction()), recorded);
    }
}
