//! `rand` and `srand`. The sequence is SplitMix64 from the seed, and is part of awkc's promises to its users.

use std::cell::Cell;

use crate::fault::Fault;
use crate::runtime::Runtime;

pub struct Generator {
    seed: Cell<i64>,
    state: Cell<u64>,
}

impl Default for Generator {
    fn default() -> Self {
        Self { seed: Cell::new(1), state: Cell::new(1) }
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
}

impl Runtime<'_> {
    /// `rand()`: the top 53 bits, as a fraction.
    pub fn rand(&self) -> Result<f64, Fault> {
        Ok((self.builtins.random.next() >> 11) as f64 / (1u64 << 53) as f64)
    }

    /// `srand(seed)`
    pub fn srand(&self, seed: Option<f64>) -> Result<f64, Fault> {
        let seed = seed.map_or_else(|| self.systime(), Ok)? as i64;
        self.builtins.random.state.set(seed as u64);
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
}
