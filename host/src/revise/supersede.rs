//! Solves afresh within a lineage.

use std::sync::Arc;

use precoord::{Deadline, Newcomers};
use precoord_read::Instance;
use precoord_read::shared::{Draft, Link};

use super::unsure::put_nothing_ahead;
use super::update::Update;
use crate::messages::Error;
use crate::rules::{Aim, Method, Rulebook, SolveOptions};
use crate::solution::Solution;
use crate::watch::Watch;

impl Update {
    /// Solves afresh, but as the next revision and with the old ids, so that running stations take it.
    /// Unless plans are given, the tasks that have started come first.
    ///
    /// Where time counts, it puts nothing ahead of a task that may be running, and so refuses while a station is silent.
    pub fn supersede(&self, options: &SolveOptions, watch: &dyn Watch) -> Result<Solution, Error> {
        let mut started =
            self.matching()?.ledger.those(&self.instance, |record| record.life.has_started());
        let deadline = match options.method {
            Method::Within(deadline) | Method::FromPlans(deadline, _) => Some(deadline),
            _ => None,
        };
        let is_timed =
            self.instance.has_timeframes() || self.news.now.is_some() || deadline.is_some();
        let first = if is_timed { self.maybe_running_first()? } else { Vec::new() };
        started.extend(&first);
        watch.progress("deriving the inherited orders");
        let mut rulebook = Rulebook::at(Arc::clone(&self.instance), self.present()?)?;
        let mut solution = if started.is_empty() || matches!(options.method, Method::FromPlans(..))
        {
            rulebook.solve(options, watch)?
        } else {
            let stricter = started_first(&mut rulebook, &started).map_err(Error::instance)?;
            let solution = Rulebook::at(stricter, self.present()?)?.solve(options, watch)?;
            rulebook.constrain(&solution.rulebook.all_rules())?;
            // The order is the same, and there are fewer precedences.
            rulebook.assume_coordinated();
            Solution { rulebook, is_minimal: false, ..solution }
        };
        if !first.is_empty() {
            put_nothing_ahead(&mut solution.rulebook, &first, watch)?;
            promise_again(&mut solution, deadline)?;
        }
        let mut warnings = [self.warnings(), self.time_warnings(&mut solution)?].concat();
        if self.promised.deadline.is_some()
            && solution.aim.as_ref().is_none_or(|aim| aim.deadline.is_none())
        {
            warnings.extend(
                self.promised.lost_deadline(&self.instance, solution.rulebook.latest_finish()?),
            );
        }
        let mut solution =
            Solution { origin: self.origin(&solution.rulebook)?, warnings, ..solution };
        // Given plans are for the agents that have the tasks now.
        if !matches!(options.method, Method::FromPlans(..))
            && let Some(later) = self.after_moves(&mut solution)?
        {
            later.supersede(options, watch)?;
        }
        Ok(solution)
    }
}

/// For rules that have become freer than the search left them. A deadline that came from slack gives way.
fn promise_again(solution: &mut Solution, asked: Option<Deadline>) -> Result<(), Error> {
    let limit = asked.filter(|asked| matches!(asked, Deadline::At(_))).unwrap_or(Deadline::Never);
    let found = solution.rulebook.place(Newcomers::new(&[]), limit)?;
    if !found.is_met() {
        return Err(solution.rulebook.miss(found));
    }
    if let Some(Aim { deadline: Some(deadline), .. }) = &mut solution.aim {
        *deadline = found.latest_finish.max(*deadline);
    }
    Ok(())
}

/// The instance with more precedences, which put each agent's started tasks ahead of its others. What
/// those wait for counts as started too, so that no cycle can close.
pub(crate) fn started_first(
    rulebook: &mut Rulebook,
    started: &[usize],
) -> anyhow::Result<Instance> {
    let mut by_depth = rulebook.with_core(|core, ids| {
        Vec::from_iter(core.depths().map(|(id, depth)| (depth, ids.task(id))))
    });
    by_depth.sort_unstable();
    let instance = rulebook.instance();
    let mut predecessors = vec![Vec::new(); instance.task_count()];
    instance.precedences().iter().for_each(|&(before, after)| predecessors[after].push(before));
    let (mut is_early, mut open) = (vec![false; instance.task_count()], started.to_vec());
    while let Some(task) = open.pop() {
        if !std::mem::replace(&mut is_early[task], true) {
            open.extend(&predecessors[task]);
        }
    }
    let (early, rest): (Vec<_>, Vec<_>) =
        by_depth.iter().map(|&(_, task)| task).partition(|&task| is_early[task]);
    let (mut last, mut draft) = (vec![None; instance.agent_count()], Draft::of(instance));
    for task in early {
        draft
            .links
            .extend(last[instance.owner(task)].replace(task).map(|last| Link::plain((last, task))));
    }
    for task in rest {
        draft.links.extend(last[instance.owner(task)].map(|last| Link::plain((last, task))));
    }
    draft.build()
}
