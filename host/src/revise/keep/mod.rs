//! From an old solution to the new instance, by retiring and admitting.

mod attempt;
mod base;
mod batches;
mod promising;

use std::sync::Arc;

use attempt::{Attempt, Refusal};
use base::Base;
use precoord::Deadline;
use precoord_read::Instance;
use promising::Promising;

use super::matching::Matching;
use super::update::Update;
use crate::messages::{Error, Rule, Warning};
use crate::rules::Rulebook;
use crate::solution::{Constraints, Solution};
use crate::watch::Watch;

/// What [`Update::keep`] may do; see [`Update`] for an example.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeepOptions {
    /// The names of tasks that, with their routes, wait for no other task unless their precedences
    /// say so, or that task has started. They may be old ones, and stay urgent in later rounds.
    pub urgent: Vec<String>,
    /// Whether old tasks may be ordered where the new precedences or the promises leave no other way. A route whose
    /// times have changed may then be placed anew.
    pub may_tighten: bool,
    /// Whether to free the old rules that are no longer needed, if the promises hold without them.
    pub frees_rules: bool,
    /// By when all must be done, in ticks of the clock of [`Update::instance`]. Slack is counted from the
    /// earliest promise found. Without one, the stored deadline is held if it can be, and else gives way to
    /// that earliest promise.
    pub deadline: Option<Deadline>,
    /// Whether to go on with the nearest promises where a due time cannot be kept. Later rounds hold to those.
    pub may_be_late: bool,
}

/// The order among the tasks that stay, as pairs of the new instance.
struct OldOrder {
    pairs: Vec<(usize, usize)>,
    /// Those that only the constraints have, so that no agent holds them yet.
    unissued: Vec<(usize, usize)>,
}

impl OldOrder {
    fn new(
        matching: &Matching,
        constraints: &Constraints,
        new: &Arc<Instance>,
    ) -> anyhow::Result<Self> {
        let constraints = constraints.on(&matching.old.instance)?;
        let rules = matching.carried(&matching.old.rules)?;
        let as_stored = Rulebook::ordered(&matching.old.instance, &matching.old.rules)?;
        if constraints.iter().all(|&pair| as_stored.is_ordered(pair)) {
            return Ok(Self { pairs: rules, unissued: Vec::new() });
        }
        let pairs = matching.carried(&[&matching.old.rules[..], &constraints].concat())?;
        let as_issued = Rulebook::ordered(new, &rules)?;
        let unissued = pairs.iter().copied().filter(|&pair| !as_issued.is_ordered(pair)).collect();
        Ok(Self { pairs, unissued })
    }
}

impl Update {
    /// Makes the next revision by admitting the new tasks and retiring the missing ones. The order
    /// among the old tasks stays as it is, so every plan stays valid. The new tasks get the most
    /// freedom that keeps the deadline and the due times.
    ///
    /// Old tasks keep their agents, and new ones that have a choice get theirs. While a task is being moved, it is
    /// the round after that which must succeed and keep the times.
    pub fn keep(&self, options: &KeepOptions, watch: &dyn Watch) -> Result<Solution, Error> {
        if !self.has_unassigned() {
            return self.keep_assigned(options, watch);
        }
        let urgent = self.urgent(&options.urgent)?;
        let (mut tried, mut refusal) = (Vec::new(), None);
        for &outlook in self.outlooks(options.deadline.is_some()) {
            let next = self.with_new_assigned(&urgent, outlook, watch)?;
            if !tried.contains(&next.instance) {
                match next.keep_assigned(options, watch) {
                    Err(error) if error.refuses_changes() => _ = refusal.get_or_insert(error),
                    outcome => return outcome,
                }
                tried.push(next.instance);
            }
        }
        Err(refusal.unwrap_or(Error::Undecided))
    }

    fn keep_assigned(&self, options: &KeepOptions, watch: &dyn Watch) -> Result<Solution, Error> {
        let (matching, new) = (self.matching()?, &self.instance);
        let old = OldOrder::new(matching, &self.constraints, new).map_err(Error::solution)?;
        watch.progress("deriving the inherited orders");
        // Loading is what finds cyclic precedences.
        Rulebook::new(Arc::clone(new))?;
        let urgent = self.urgent(&options.urgent)?;
        let is_timed = self.is_timed() || options.deadline.is_some();
        let maybe_running = if is_timed { self.maybe_running()? } else { Vec::new() };

        let Admitted { rulebook, mut tightened, is_undecided } = match new.has_traits() {
            true => self.admit_unplaced(&old, options)?,
            false => self.admit(&old, &urgent, &maybe_running, options, watch)?,
        };
        let mut promising =
            Promising::new(self, options, rulebook, &urgent, &maybe_running, watch)?;
        let aim = promising.keep_promises()?;
        let is_minimal = options.frees_rules && promising.free_rules(aim.as_ref())?;
        let Promising { rulebook, tightened: for_time, mut warnings, .. } = promising;
        if new.has_traits() {
            tightened = self.tightened(&old.pairs, &rulebook)?;
            warnings.extend(self.order_stays(&urgent)?);
        }

        let (tightened, origin) =
            ([tightened, old.unissued, for_time].concat(), self.origin(&rulebook)?);
        let mut solution =
            Solution { is_minimal, ..self.kept(rulebook, aim, tightened, is_undecided, origin)? };
        let (overtaken, about_time) =
            (overtaken(&solution, &maybe_running), self.time_warnings(&mut solution)?);
        warnings.extend(self.not_hurried(&urgent)?);
        solution.warnings.extend([warnings, overtaken, about_time].concat());
        self.note_decisions(&mut solution, &urgent)?;
        for later in self.after_moves(&mut solution)? {
            later.keep(
                &KeepOptions { urgent: Vec::new(), frees_rules: false, ..options.clone() },
                watch,
            )?;
        }
        Ok(solution)
    }

    /// By the paper's theory, which gives the new tasks safe places.
    fn admit(
        &self,
        old: &OldOrder,
        urgent: &[usize],
        maybe_running: &[usize],
        options: &KeepOptions,
        watch: &dyn Watch,
    ) -> Result<Admitted, Error> {
        let (new, matching) = (&self.instance, self.matching()?);
        let mut urgent = [urgent, &self.urgent_before()?].concat();
        urgent.sort_unstable();
        urgent.dedup();
        let Attempt { rulebook, ids, tightened, is_undecided, .. } =
            best_attempt(new, matching, old, urgent, maybe_running, options.may_tighten, watch)
                .map_err(Error::solution)?
                .map_err(|refusal| match refusal {
                    Refusal::NeedsTightening(pair) => Error::NeedsTightening(Rule::new(new, pair)),
                    Refusal::Contradiction(pair) => Error::Contradiction(Rule::new(new, pair)),
                    Refusal::Undecided => Error::Undecided,
                })?;
        let mut rulebook = rulebook.grown(new, ids);
        rulebook.present = self.present()?;
        Ok(Admitted { rulebook, tightened, is_undecided })
    }

    /// Where agents have traits, safe places and places in time are found together, in the next step.
    fn admit_unplaced(&self, old: &OldOrder, options: &KeepOptions) -> Result<Admitted, Error> {
        let (new, rulebook) = (&self.instance, self.under(&old.pairs)?);
        let tightened = self.tightened(&old.pairs, &rulebook)?;
        if let Some(&pair) = tightened.first().filter(|_| !options.may_tighten) {
            return Err(Error::NeedsTightening(Rule::new(new, pair)));
        }
        Ok(Admitted { rulebook, tightened, is_undecided: false })
    }
}

/// The instance with its new tasks, under the old order.
struct Admitted {
    rulebook: Rulebook,
    tightened: Vec<(usize, usize)>,
    is_undecided: bool,
}

/// Where a precedence has put a task ahead of one that may be running.
fn overtaken(solution: &Solution, maybe_running: &[usize]) -> Vec<Warning> {
    let (rulebook, instance) = (solution.rulebook(), solution.rulebook().instance());
    let Some(changes) = solution.changes() else { return Vec::new() };
    let is_overtaken = |&&task: &&usize| {
        let tightened = changes.tightened.iter().filter(|pair| pair.1 == task).map(|pair| pair.0);
        let mut others = changes.admitted.iter().copied().chain(tightened);
        others
            .any(|other| rulebook.is_ordered((other, task)) && !rulebook.present.has_started(other))
    };
    let warning = |&task: &usize| Warning::MayBeRunning {
        task: instance.name(task).into(),
        agent: instance.owner_name(task).into(),
    };
    maybe_running.iter().filter(is_overtaken).map(warning).collect()
}

fn best_attempt<'a>(
    new: &'a Instance,
    matching: &'a Matching,
    old: &OldOrder,
    urgent: Vec<usize>,
    maybe_running: &[usize],
    may_tighten: bool,
    watch: &dyn Watch,
) -> anyhow::Result<Result<Attempt<'a>, Refusal>> {
    let base = Base::new(new, &matching.is_new, &old.pairs, watch)?;
    let (started_unplanned, mut started): (Vec<_>, Vec<_>) = matching
        .ledger
        .those(new, |record| record.life.has_started())
        .into_iter()
        .partition(|&task| matching.is_new[task]);
    let (mut urgent, old_urgent): (Vec<_>, Vec<_>) =
        urgent.into_iter().partition(|&task| matching.is_new[task]);
    urgent.extend(started_unplanned);
    started.extend(maybe_running);
    let groups = batches::groups(new, &matching.is_new, &urgent, &base.postponed)?;
    let ways = batches::ways(new, &groups);
    let attempt = |batches| {
        Attempt::run(
            new,
            &matching.is_new,
            &base,
            [&started, &old_urgent],
            batches,
            may_tighten,
            watch,
        )
    };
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
