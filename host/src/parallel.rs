//! Spreads long work over the cores. How it is cut up never depends on how many there are.

use std::sync::Arc;

use precoord::SearchOptions;
use rayon::prelude::*;

use crate::error::Error;
use crate::rulebook::{Rulebook, checked_limits};
use crate::watch::Watch;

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

impl Rulebook {
    /// Works on a copy without constraints for each item.
    pub(crate) fn on_copies<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&mut Rulebook, &I) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let (instance, present) = (self.instance(), &self.present);
        map(items, checked_limits(instance).map_err(Error::instance)?.words(), |item| {
            work(&mut Rulebook::at(Arc::clone(instance), present.clone())?, item)
        })
    }

    /// Runs `search` with each share of the effort, and keeps the rules of the least `cost`. It must
    /// leave coordinated rules, whatever rules it finds.
    pub(crate) fn best_of<T: Send, Cost: Ord>(
        &mut self,
        options: SearchOptions,
        watch: &dyn Watch,
        search: impl Fn(&mut Rulebook, SearchOptions) -> Result<T, Error> + Sync,
        cost: impl Fn(&T) -> Cost,
    ) -> Result<T, Error> {
        let shares = shares(options.effort, options.seed);
        if shares.len() == 1 {
            return search(self, options);
        }
        let results = self.on_copies(&shares, |copy, &share| {
            if watch.should_stop() && share != shares[0] {
                return Ok(None);
            }
            let outcome = search(copy, options.with_effort(share.0).with_seed(share.1))?;
            Ok(Some((
                outcome,
                Vec::from_iter(
                    (0..copy.instance().agent_count()).flat_map(|agent| copy.constraints(agent)),
                ),
            )))
        })?;
        let best = results.into_iter().flatten().min_by_key(|(outcome, _)| cost(outcome));
        let (outcome, constraints) = best.expect("the first search always runs");
        self.constrain(&constraints)?;
        self.assume_coordinated();
        Ok(outcome)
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
