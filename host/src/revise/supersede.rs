//! Solves afresh within a lineage.

use std::collections::HashSet;
use std::sync::Arc;

use precoord::{Deadline, Newcomers, Revision};
use precoord_read::Instance;
use precoord_read::shared::{Draft, Link};

use super::hurrying::promise_again;
use super::unsure::put_nothing_ahead;
use super::update::Update;
use crate::messages::{Error, Warning};
use crate::rules::{Aim, Method, Present, Rulebook, SolveOptions, Solved};
use crate::solution::Solution;
use crate::watch::Watch;

impl Update {
    /// Solves afresh, but as the next revision and with the old ids, so that running stations take it.
    /// Unless plans are given, the tasks that have started come first, and then the urgent ones.
    ///
    /// A task that has a choice and has not started may get another agent, if that gives a better schedule. With
    /// stations that is a move, which the next round completes.
    ///
    /// Where time counts, it puts nothing ahead of a task that may be running, and so refuses while a station is silent.
    pub fn supersede(&self, options: &SolveOptions, watch: &dyn Watch) -> Result<Solution, Error> {
        let has_choices = self.unassigned_file.is_some() || self.has_unassigned();
        if !has_choices || matches!(options.method, Method::FromPlans(..)) {
            return self.supersede_assigned(options, Vec::new(), watch);
        }
        let mut refusal = None;
        for (next, plans) in
            self.with_all_assigned(&self.to_hurry(options)?, options.search, watch)?
        {
            match next.supersede_assigned(options, plans, watch) {
                Err(error) if error.refuses_changes() => _ = refusal.get_or_insert(error),
                outcome => return outcome,
            }
        }
        Err(refusal.unwrap_or(Error::Undecided))
    }

    fn supersede_assigned(
        &self,
        options: &SolveOptions,
        first_plans: Vec<usize>,
        watch: &dyn Watch,
    ) -> Result<Solution, Error> {
        let deadline = options.method.deadline();
        let is_timed =
            self.instance.has_timeframes() || self.news.now.is_some() || deadline.is_some();
        let present = Present { first_plans, ..self.present()? };
        watch.progress("deriving the inherited orders");
        let mut solution = if self.instance.has_traits() {
            let first = if is_timed { self.maybe_running()? } else { Vec::new() };
            let solve = |options: &_, present| {
                self.supersede_with_traits(options, present, is_timed, watch)
            };
            self.solve_urgently(options, present, &first, watch, solve)?
        } else {
            let first = if is_timed { self.maybe_running_first()? } else { Vec::new() };
            let looks_ahead =
                is_timed && self.has_moves() && !matches!(options.method, Method::FromPlans(..));
            match looks_ahead {
                true => self.solve_for_after_moves(options, present, &first, watch)?,
                false => {
                    self.solve_behind(Arc::clone(&self.instance), present, options, &first, watch)?
                }
            }
        };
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
        let urgent = self.urgent(&options.urgent)?;
        solution.warnings.extend(self.not_hurried(&urgent)?);
        self.note_decisions(&mut solution, &urgent)?;
        // Given plans are for the agents that have the tasks now.
        let has_plans = matches!(options.method, Method::FromPlans(..));
        for later in if has_plans { Vec::new() } else { self.after_moves(&mut solution)? } {
            later.supersede(&SolveOptions { urgent: Vec::new(), ..options.clone() }, watch)?;
        }
        Ok(solution)
    }

    /// Solves afresh, with nothing ahead of the tasks that have started or are `first`.
    fn solve_behind(
        &self,
        instance: Arc<Instance>,
        present: Present,
        options: &SolveOptions,
        first: &[usize],
        watch: &dyn Watch,
    ) -> Result<Solution, Error> {
        self.solve_urgently(options, present, first, watch, |options, present| {
            self.solve_routinely(
                Rulebook::at(Arc::clone(&instance), present)?,
                options,
                first,
                watch,
            )
        })
    }

    fn solve_routinely(
        &self,
        mut rulebook: Rulebook,
        options: &SolveOptions,
        first: &[usize],
        watch: &dyn Watch,
    ) -> Result<Solution, Error> {
        let mut started =
            self.matching()?.ledger.those(&self.instance, |record| record.life.has_started());
        started.extend(first);
        let mut solution = if started.is_empty() || matches!(options.method, Method::FromPlans(..))
        {
            rulebook.solve_afresh(options, watch)?
        } else {
            let stricter = started_first(&mut rulebook, &started).map_err(Error::instance)?;
            let solution =
                Rulebook::at(stricter, rulebook.present.clone())?.solve_afresh(options, watch)?;
            rulebook.present.dues.clone_from(&solution.rulebook.present.dues);
            rulebook.constrain(&solution.rulebook.all_rules())?;
            // The order is the same, and there are fewer precedences.
            rulebook.assume_coordinated();
            Solution { rulebook, is_minimal: false, ..solution }
        };
        if !first.is_empty() {
            put_nothing_ahead(&mut solution.rulebook, first, watch)?;
            promise_again(&mut solution, options)?;
        }
        Ok(solution)
    }

    fn solve_for_after_moves(
        &self,
        options: &SolveOptions,
        present: Present,
        first: &[usize],
        watch: &dyn Watch,
    ) -> Result<Solution, Error> {
        let then =
            self.solve_behind(self.instance_after_moves()?.into(), present, options, first, watch)?;
        let dues = then.rulebook.present.dues.clone();
        let mut rulebook = self.rules_until_moved(then.rulebook, first, watch)?;
        if options.may_be_late {
            rulebook.present.dues = dues;
        }
        let aim = Aim { deadline: then.aim.and_then(|aim| aim.deadline), schedule: None };
        let is_in_time = rulebook.keeps(aim.deadline.unwrap_or(u64::MAX))?;
        let mut warnings = then.warnings;
        warnings.extend((!is_in_time).then_some(Warning::KeptAfterMoves));
        Ok(Solution { rulebook, is_minimal: false, aim: Some(aim), warnings, ..then })
    }

    /// Unless it is known exactly what has started, the agents that hold keep their order or get a freer one, and
    /// so do those that may be running a task where time counts. All other tasks are placed anew.
    fn supersede_with_traits(
        &self,
        options: &SolveOptions,
        present: Present,
        is_timed: bool,
        watch: &dyn Watch,
    ) -> Result<Solution, Error> {
        let (matching, instance) = (self.matching()?, &self.instance);
        let deadline = options.method.deadline();
        // Loading is what finds cyclic precedences.
        let unordered = Rulebook::at(Arc::clone(instance), present.clone())?;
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
            rulebook.present.dues.clone_from(&present.dues);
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
            let mut rulebook = placed.map_or(unordered, |(_, rulebook)| rulebook);
            rulebook.present = present;
            return rulebook.solve_afresh(options, watch);
        }
        let (mut found, mut rulebook) = placed.map_err(|error| match error {
            Error::Contradiction(_) => Error::Unproven(format!("{error}, and that agent holds")),
            other => other,
        })?;
        if found.lateness > 0 && options.may_be_late {
            rulebook.accept_lateness()?;
            found = rulebook.place(Newcomers::new(&[]), asked)?;
        }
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
