//! Spreads long work over the cores. How it is cut up never depends on how many there are.

use precoord::SearchOptions;
use rayon::prelude::*;

use crate::messages::Error;

/// Each core needs a copy of the instance, so one that is larger than this takes its turns on one.
const MOST_WORDS_COPIED: usize = 64 << 20;

/// The effort and seed of each of the independent searches that share `effort`.
///
/// Several shorter searches suit a rugged instance, and one long one a large instance. So their
/// number and their length both grow with the root of the effort.
pub(crate) fn shares(effort: u32, seed: u64) -> Vec<(u32, u64)> {
    const MOST_SEARCHES: u32 = 64;
    // Far apart, so that the searches of neighbouring seeds have none in common.
    const SEED_STEP: u64 = 0x9E37_79B9_7F4A_7C15;
    let count = (effort / SearchOptions::default().effort).isqrt().clamp(1, MOST_SEARCHES);
    (0..count)
        .map(|at| (effort / count, seed.wrapping_add(SEED_STEP.wrapping_mul(at.into()))))
        .collect()
}

/// The result for each item, in their order. `words` is the memory that one takes.
pub(crate) fn map<I: Sync, T: Send>(
    items: &[I],
    words: usize,
    work: impl Fn(&I) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    match items.len() > 1 && words <= MOST_WORDS_COPIED {
        true => items.par_iter().with_max_len(1).map(&work).collect(),
        false => items.iter().map(work).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_effort_well_above_the_default_is_shared() {
        assert_eq!([0, 10, 39].map(|effort| shares(effort, 7)), [[(0, 7)], [(10, 7)], [(39, 7)]]);
        let many = shares(1_000, 7);
        assert!(many.len() == 10 && many[0] == (100, 7) && many[1].1 > 8);
    }
}
