//! From an old solution to the new instance, by retiring and admitting.

mod attempt;
mod base;
mod batches;
mod promising;

use std::sync::Arc;

use anyhow::{Context, ensure};
use attempt::{Attempt, Refusal};
use base::Base;
use precoord::Deadline;
use precoord_read::Instance;
use precoord_read::shared::{find_task, quoted};
use promising::Promising;

use crate::changes::Changes;
use crate::error::{Error, Rule};
use crate::held::Held;
use crate::ledger::State;
use crate::rulebook::Rulebook;
use crate::solution::Solution;
use crate::stored::Constraints;
use crate::update::Update;
use crate::watch::Watch;

/// What [`Update::keep`] may do; see [`Update`] for an example.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeepOptions {
    /// The names of new tasks that, with their routes, wait for no old task unless their precedences
    /// say so, or that task has started.
    pub urgent: Vec<String>,
    /// Whether old tasks may be ordered where the new precedences or the promises leave no other way.
    pub may_tighten: bool,
    /// Whether to free the old rules that are no longer needed, if the promises hold without them.
    pub frees_rules: bool,
    /// By when all must be done, in ticks of the clock of [`Update::instance`]. Slack is counted from the
    /// earliest promise found. Without one, the stored deadline is held if it can be, and else gives way to
    /// that earliest promise.
    pub deadline: Option<Deadline>,
    /// Whether to go on with the nearest promises where a due time cannot be kept.
    pub may_be_late: bool,
}

/// The order among the tasks that stay, as pairs of the new instance.
struct OldOrder {
    pairs: Vec<(usize, usize)>,
    /// Those that only the constraints have, so that no agent holds them yet.
    unheld: Vec<(usize, usize)>,
}

impl OldOrder {
    fn new(held: &Held, constraints: &Constraints, new: &Arc<Instance>) -> anyhow::Result<Self> {
        let constraints = constraints.on(&held.given.instance)?;
        let rules = held.carried(&held.given.rules)?;
        let as_stored = Rulebook::ordered(&held.given.instance, &held.given.rules)?;
        if constraints.iter().all(|&pair| as_stored.is_ordered(pair)) {
            return Ok(Self { pairs: rules, unheld: Vec::new() });
        }
        let pairs = held.carried(&[&held.given.rules[..], &constraints].concat())?;
        let as_held = Rulebook::ordered(new, &rules)?;
        let unheld = pairs.iter().copied().filter(|&pair| !as_held.is_ordered(pair)).collect();
        Ok(Self { pairs, unheld })
    }
}

impl Update {
    /// Makes the next revision by admitting the new tasks and retiring the missing ones. The order
    /// among the old tasks stays as it is, so every plan stays valid. The new tasks get the most
    /// freedom that keeps the deadline and the due times.
    pub fn keep(&self, options: &KeepOptions, watch: &dyn Watch) -> Result<Solution, Error> {
        let (held, new) = (self.held()?, &self.instance);
        let old = OldOrder::new(held, &self.constraints, new).map_err(Error::solution)?;
        watch.progress("deriving the inherited orders");
        // Loading is what finds cyclic precedences.
        Rulebook::new(Arc::clone(new))?;
        let urgent = options.urgent.iter().map(|name| {
            let task = find_task(new, name)?;
            ensure!(
                held.is_new[task],
                "{} is in the old solution, and only a new task can be urgent",
                quoted(name)
            );
            Ok(task)
        });
        let urgent = urgent
            .collect::<anyhow::Result<Vec<_>>>()
            .context("--urgent")
            .map_err(Error::request)?;
        // A move that would be refused when its station answers is refused now, while someone is there.
        if let Some(later) = &self.after_moves {
            later.keep(
                &KeepOptions { urgent: Vec::new(), frees_rules: false, ..options.clone() },
                watch,
            )?;
        }

        let Attempt { rulebook, ids, tightened, is_undecided, urgent, .. } =
            best_attempt(new, held, &old, urgent, options.may_tighten, watch)
                .map_err(Error::solution)?
                .map_err(|refusal| match refusal {
                    Refusal::NeedsTightening(pair) => Error::NeedsTightening(Rule::new(new, pair)),
                    Refusal::Contradiction(pair) => Error::Contradiction(Rule::new(new, pair)),
                    Refusal::Undecided => Error::Undecided,
                })?;
        let mut rulebook = rulebook.grown(new, ids);
        rulebook.present = self.present()?;
        let mut promising = Promising::new(self, options, rulebook, &urgent, watch)?;
        let aim = promising.hold()?;
        let is_minimal = options.frees_rules && promising.free_rules(aim.as_ref())?;
        let Promising { mut rulebook, tightened: for_time, warnings, .. } = promising;

        let tightened = [tightened, old.unheld, for_time].concat();
        let mut changes = Changes::between(held, &rulebook, tightened, is_undecided);
        if aim.is_some() {
            changes.delayed = self.promised.delays(new, &rulebook.promises()?);
        }
        let mut solution = Solution {
            reading: None,
            descent: self.descent(&rulebook)?,
            warnings: [self.warnings(), warnings].concat(),
            rulebook,
            method: "keep",
            is_minimal,
            is_stopped: false,
            aim,
            changes: Some(changes),
        };
        let warnings = self.time_warnings(&mut solution)?;
        solution.warnings.extend(warnings);
        Ok(solution)
    }
}

fn best_attempt<'a>(
    new: &'a Instance,
    held: &'a Held,
    old: &OldOrder,
    mut urgent: Vec<usize>,
    may_tighten: bool,
    watch: &dyn Watch,
) -> anyhow::Result<Result<Attempt<'a>, Refusal>> {
    let base = Base::new(new, &held.is_new, &old.pairs, watch)?;
    let (started_unplanned, started): (Vec<_>, Vec<_>) = held
        .ledger
        .those(new, |record| record.state != State::Open)
        .into_iter()
        .partition(|&task| held.is_new[task]);
    urgent.extend(started_unplanned);
    let groups = batches::groups(new, &held.is_new, &urgent, &base.postponed)?;
    let ways = batches::ways(new, &groups);
    let attempt =
        |batches| Attempt::run(new, &held.is_new, &base, &started, batches, may_tighten, watch);
    if let [only] = &ways[..] {
        return attempt(only);
    }
    let mut costs = Vec::new();
    for batches in &ways {
        costs.push(attempt(batches)?.map_or((usize::MAX, 0), |attempt| attempt.cost(batches)));
    }
    // Of refusals, that of the last way is about old tasks only.
    attempt(&ways[(0..ways.len()).rev().min_by_key(|&way| costs[way]).unwrap_or(0)])
}
