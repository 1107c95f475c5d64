//! Seeded random numbers and the integer arithmetic of annealing, equal on every target.

/// Blackman and Vigna's xoroshiro64*, which needs only 32-bit operations.
#[derive(Clone, Copy)]
pub(crate) struct Random(u32, u32);

/// One, in the fixed-point format of logarithms and temperatures.
pub(crate) const UNIT: u32 = 256;

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        // The state must not be all zeros.
        let mut random = Self(seed as u32, ((seed >> 32) as u32 ^ 0x9E37_79B9).max(1));
        // Neighbouring seeds must not start alike.
        for _ in 0..8 {
            random.next();
        }
        random
    }

    pub(crate) fn next(&mut self) -> u32 {
        let result = self.0.wrapping_mul(0x9E37_79BB);
        let mixed = self.0 ^ self.1;
        self.0 = self.0.rotate_left(26) ^ mixed ^ (mixed << 9);
        self.1 = mixed.rotate_left(13);
        result
    }

    /// A number below `bound`, or 0 if there is none.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.next()) * bound as u64) >> 32) as usize
    }

    /// The largest rise in cost to accept this time: a rise of `temperature` / [`UNIT`] passes
    /// half of the time, twice that a quarter of the time, and so on.
    pub(crate) fn tolerance(&mut self, temperature: u32) -> i64 {
        let halvings = 32 * UNIT - log2(self.next());
        (u64::from(halvings) * u64::from(temperature) / u64::from(UNIT * UNIT)) as i64
    }
}

/// The binary logarithm in [`UNIT`]s, linear between powers of two. Zero counts as one.
pub(crate) fn log2(value: u32) -> u32 {
    let value = value.max(1);
    let zeros = value.leading_zeros();
    (31 - zeros) * UNIT + (value << zeros << 1 >> 24)
}

/// The inverse of [`log2`], for logarithms below 32 [`UNIT`]s.
pub(crate) fn exp2(logarithm: u32) -> u32 {
    ((UNIT + logarithm % UNIT) << 23) >> 31u32.saturating_sub(logarithm / UNIT)
}

/// The temperature at `stage` of `stages`, falling geometrically from `hot` to `cold`.
pub(crate) fn cooled(hot: u32, cold: u32, stage: u32, stages: u32) -> u32 {
    let fall = log2(hot).saturating_sub(log2(cold));
    exp2(log2(hot) - fall * stage / (stages - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cooling_runs_from_hot_to_cold_through_their_geometric_mean() {
        let temperatures = [0, 1, 2].map(|stage| cooled(1024, 64, stage, 3));
        assert_eq!(temperatures, [1024, 256, 64]);
    }

    #[test]
    fn a_rise_equal_to_the_temperature_passes_half_of_the_time() {
        let mut random = Random::new(1);
        let passed = (0..10_000).filter(|_| random.tolerance(3 * UNIT) >= 3).count();
        assert!((4_800..5_200).contains(&passed), "{passed}");
    }
}
