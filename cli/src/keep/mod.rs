//! `solve --keep`: from an old solution to the new instance, by retiring and admitting.

mod attempt;
mod base;
mod batches;
mod changes;

use anyhow::Result;
use attempt::Attempt;
pub use attempt::Refusal;
use base::Base;
pub use changes::{Changes, Former};
use precoord::Budget;

use crate::held::Held;
use crate::instance::Instance;
use crate::loaded::{Ids, Loaded};
use crate::read::Source;
use crate::read::solution::Solution;
use crate::watch;

/// The solution to keep.
pub struct Old {
    pub held: Held,
    pub has_deadline: bool,
    /// The order among the tasks that stay, as pairs of the new instance.
    order: Vec<(usize, usize)>,
    /// Those pairs of it that only the constraints have, so that no agent holds them yet.
    unheld: Vec<(usize, usize)>,
}

impl Old {
    pub fn parse(source: &Source, new: &mut Instance) -> Result<Self> {
        let solution = Solution::parse(source)?;
        let (stored, has_deadline) = (solution.with_agents()?, solution.has_deadline());
        let constraints = solution.constraints(&stored.instance)?;
        let (held, mut memory) = (Held::new(stored, new), Vec::new());
        let rules = held.carried(&held.stored.rules)?;
        let as_stored = Loaded::ordered(&held.stored.instance, &held.stored.rules, &mut memory)?;
        if constraints.iter().all(|&pair| as_stored.is_ordered(pair)) {
            return Ok(Self { held, has_deadline, order: rules, unheld: Vec::new() });
        }
        let order = held.carried(&[&held.stored.rules[..], &constraints].concat())?;
        let as_held = Loaded::ordered(new, &rules, &mut memory)?;
        let unheld = order.iter().copied().filter(|&pair| !as_held.is_ordered(pair)).collect();
        Ok(Self { held, has_deadline, order, unheld })
    }
}

#[derive(Default)]
pub struct Options {
    /// New tasks.
    pub urgent: Vec<usize>,
    pub may_tighten: bool,
    pub frees_rules: bool,
}

pub struct Kept<'a> {
    pub loaded: Loaded<'a>,
    pub changes: Changes,
    pub is_minimal: bool,
    /// Whether old tasks were ordered without proof that they had to be.
    pub has_tightened_undecided: bool,
}

/// Carries the old solution over, and lends the result to `finish`.
pub fn keep<T>(
    new: &Instance,
    old: &Old,
    options: &Options,
    finish: impl FnOnce(Kept) -> T,
) -> Result<Result<T, Refusal>> {
    let base = Base::new(new, &old.held.is_new, &old.order)?;
    let ways = batches::ways(
        new,
        &batches::groups(new, &old.held.is_new, &options.urgent, &base.postponed)?,
    );
    let mut memory = Vec::new();
    let best = match &ways[..] {
        [only] => only,
        _ => {
            let mut costs = Vec::new();
            for batches in &ways {
                let attempt = Attempt::run(
                    new,
                    &old.held.is_new,
                    &base,
                    batches,
                    options.may_tighten,
                    &mut memory,
                )?;
                costs.push(attempt.map_or((usize::MAX, 0), |attempt| attempt.cost(batches)));
            }
            // Of refusals, that of the last way is about old tasks only.
            &ways[(0..ways.len()).rev().min_by_key(|&way| costs[way]).unwrap_or(0)]
        }
    };
    let Attempt { mut coordination, ids, tightened, is_undecided, .. } =
        match Attempt::run(new, &old.held.is_new, &base, best, options.may_tighten, &mut memory)? {
            Ok(attempt) => attempt,
            Err(refusal) => return Ok(Err(refusal)),
        };
    watch::phase("freeing rules");
    let is_minimal = options.frees_rules && coordination.free_needless_rules(Budget::DEFAULT)?;
    let loaded = Loaded { instance: new, coordination, ids: Ids::new(ids) };
    let changes = Changes::between(&old.held, &loaded, [tightened, old.unheld.clone()].concat());
    let has_tightened_undecided = is_undecided && !changes.tightened.is_empty();
    Ok(Ok(finish(Kept { loaded, changes, is_minimal, has_tightened_undecided })))
}
