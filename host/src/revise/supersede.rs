//! Solves afresh within a lineage.

use std::collections::HashSet;
use std::sync::Arc;

use precoord::{Deadline, Newcomers, Revision};
use precoord_read::Instance;
use precoord_read::shared::{Draft, Link};

use super::unsure::put_nothing_ahead;
use super::update::Update;
use crate::messages::Error;
use crate::rules::{Aim, Method, Rulebook, SolveOptions, Solved};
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
        let has_traits = self.instance.has_traits();
        let first = if is_timed && !has_traits { self.maybe_running_first()? } else { Vec::new() };
        started.extend(&first);
        watch.progress("deriving the inherited orders");
        let mut rulebook = Rulebook::at(Arc::clone(&self.instance), self.present()?)?;
        let mut solution = if has_traits {
            self.supersede_with_traits(options, deadline, is_timed, watch)?
        } else if started.is_empty() || matches!(options.method, Method::FromPlans(..)) {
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
        let own = std::mem::take(&mut solution.warnings);
        let mut warnings = [self.warnings(), own, self.time_warnings(&mut solution)?].concat();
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

    /// Unless it is known exactly what has started, the agents that hold keep their order or get a freer one, and
    /// so do those that may be running a task where time counts. All other tasks are placed anew.
    fn supersede_with_traits(
        &self,
        options: &SolveOptions,
        deadline: Option<Deadline>,
        is_timed: bool,
        watch: &dyn Watch,
    ) -> Result<Solution, Error> {
        let (matching, instance) = (self.matching()?, &self.instance);
        let maybe_running = if is_timed { self.maybe_running()? } else { Vec::new() };
        let is_free = self.is_exact() || !instance.has_holders() && maybe_running.is_empty();
        if !is_free && !matches!(options.method, Method::Search | Method::Within(_)) {
            return Err(Error::request(
                "--from and --method may put other tasks ahead of one that has started and holds its agent; leave them out, or give a progress file",
            ));
        }
        let keeps = HashSet::<_>::from_iter(maybe_running.iter().map(|&task| instance.owner(task)));
        let is_kept = |task: usize| {
            !matching.is_new[task]
                && (instance.holds(task) || keeps.contains(&instance.owner(task)))
        };
        let mut pairs = matching.carried(&matching.old.rules).map_err(Error::solution)?;
        pairs.retain(|pair| is_kept(pair.0));
        let open = matching.ledger.those(instance, |record| !record.life.has_started());
        let anew = Vec::from_iter(open.iter().copied().filter(|&task| !is_kept(task)));
        let asked = deadline.unwrap_or(Deadline::Never);
        let placed = self.under(&pairs).and_then(|mut rulebook| {
            let [tasks, ahead] = [&anew, &maybe_running].map(|tasks| rulebook.ids.list(tasks));
            let mut revision = Revision::new(&tasks, asked);
            (revision.behind, revision.is_exact, revision.may_tighten) =
                (&ahead, self.is_exact(), true);
            revision.search = if is_free { options.search.with_effort(0) } else { options.search };
            Ok((rulebook.revise(revision, watch)?, rulebook))
        });
        if is_free {
            // Parts that are on their way may leave few orders, and the old one is known to be among them.
            self.ensure_parts_are_known()?;
            let rulebook = placed.map_or_else(
                |_| Rulebook::at(Arc::clone(instance), self.present()?),
                |(_, rulebook)| Ok(rulebook),
            );
            return rulebook?.solve(options, watch);
        }
        let (found, mut rulebook) = placed.map_err(|error| match error {
            Error::Contradiction(_) => Error::Unproven(format!("{error}, and that agent holds")),
            other => other,
        })?;
        if !found.is_met() {
            return Err(rulebook.miss(found));
        }
        rulebook.loosen(found.deadline, options.search, watch)?;
        self.tightened(&pairs, &rulebook)?;
        let aim = is_timed.then(|| Aim {
            deadline: (asked != Deadline::Never).then_some(found.deadline),
            schedule: None,
        });
        let method = if deadline.is_some() { "deadline" } else { "search" };
        let mut solution = Solution::of(
            rulebook,
            Solved { method, is_minimal: false, is_stopped: !found.is_finished, aim },
            options,
        );
        solution.warnings.extend(self.order_stays(&open)?);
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
