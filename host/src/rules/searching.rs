//! Searches for the freest rules, with or without a deadline, on all cores.

use std::sync::Arc;

use precoord::{
    Budget, Coordination, Deadline, DeadlineOptions, DeadlineProgress, DeadlineSearch,
    SearchOptions, TaskId,
};

use super::holding::Needs;
use super::parallel;
use super::present::ensure_times_count;
use super::rulebook::{Rulebook, checked_limits};
use crate::messages::Error;
use crate::watch::Watch;

/// A few milliseconds.
const STEP: Budget = Budget(1_000_000);

/// What a search within a deadline is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    pub(crate) deadline: Deadline,
    pub(crate) plans: Option<&'a [usize]>,
    pub(crate) search: SearchOptions,
}

impl Goal<'_> {
    fn options(self, plans: Option<&[TaskId]>) -> DeadlineOptions<'_> {
        let mut options = DeadlineOptions::new(self.deadline);
        (options.plans, options.keeps_plans) = (plans, self.plans.is_some());
        // Where agents were chosen for a schedule, that has had its share of the effort.
        let spent =
            if plans.is_some() && !options.keeps_plans { self.search.effort / 3 } else { 0 };
        options.with_effort(self.search.effort - spent).with_seed(self.search.seed)
    }
}

impl Rulebook {
    fn plans_to_start_from(&mut self, goal: Goal) -> Option<Vec<TaskId>> {
        let plans = goal.plans.map(Vec::from).or_else(|| self.first_plans());
        plans.map(|plans| self.ids.list(&plans))
    }

    /// Works on a copy without constraints for each item.
    pub(crate) fn on_copies<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&mut Rulebook, &I) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let (instance, present) = (self.instance(), &self.present);
        parallel::map(items, checked_limits(instance).map_err(Error::instance)?.words(), |item| {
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
        let shares = parallel::shares(options.effort, options.seed);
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
        self.assume_safe()?;
        Ok(outcome)
    }

    /// The usual search, which is blind to time.
    pub(crate) fn search(
        &mut self,
        options: SearchOptions,
        watch: &dyn Watch,
    ) -> Result<precoord::Progress, Error> {
        self.best_of(
            options,
            watch,
            |copy, options| Ok(copy.with_core(|core, _| search_alone(core, options, watch))),
            |found| (found.added, !found.is_minimal),
        )
    }

    /// Leaves the freest rules that it finds within a deadline. Without plans to keep, they are never
    /// worse than those of the usual search, DP* or DP, if one of these meets a fixed deadline.
    pub(crate) fn search_within(
        &mut self,
        goal: Goal,
        watch: &dyn Watch,
    ) -> Result<DeadlineProgress, Error> {
        if goal.deadline != Deadline::Never || goal.plans.is_some() {
            ensure_times_count(self.instance())?;
        }
        // Slack is counted from each search's own schedule, and the earliest deadline is the one asked for.
        let cost = |found: &DeadlineProgress| match found.is_met() {
            true => (false, found.deadline, found.added),
            false => (true, found.lateness, found.makespan),
        };
        self.best_of(
            goal.search,
            watch,
            |copy, search| copy.search_within_alone(Goal { search, ..goal }, watch),
            cost,
        )
    }

    /// Where nobody holds, the usual search leaves more free than a schedule does.
    fn search_with_traits(
        &mut self,
        goal: Goal,
        watch: &dyn Watch,
    ) -> Result<DeadlineProgress, Error> {
        let is_untimed = goal.deadline == Deadline::Never
            && goal.plans.is_none()
            && !self.present.has_dues(self.instance());
        if self.instance().has_holders() {
            watch.progress("scheduling, and freeing rules");
            let plans = self.plans_to_start_from(goal);
            let options = goal.options(plans.as_deref());
            return self.with_holding(Needs::Times, |mut holding, _| {
                holding.solve(options, &|| watch.should_stop())
            });
        }
        self.constrain(&[])?;
        let (mut plain, mut scheduled) = (self.without_traits()?, None);
        if !is_untimed {
            scheduled = Some(plain.search_within_alone(goal, watch)?);
        } else if !self.with_holding(Needs::Words(0), |mut holding, _| Ok(holding.is_proven()))? {
            plain.with_core(|core, _| search_alone(core, goal.search, watch));
        }
        self.constrain(&plain.all_rules())?;
        let mut found =
            self.loosen(scheduled.map_or(u64::MAX, |found| found.deadline), goal.search, watch)?;
        if let Some(scheduled) = scheduled {
            (found.makespan, found.is_finished) =
                (scheduled.makespan, scheduled.is_finished && found.is_finished);
        }
        Ok(found)
    }

    fn search_within_alone(
        &mut self,
        goal: Goal,
        watch: &dyn Watch,
    ) -> Result<DeadlineProgress, Error> {
        if self.instance().has_traits() {
            return self.search_with_traits(goal, watch);
        }
        if goal.plans.is_none() {
            self.with_core(|core, _| search_alone(core, goal.search, watch));
            let deadline = goal.deadline.time_from(self.beginning()?, self.lower_bound()?);
            if !self.keeps(deadline)? {
                self.with_core(|core, _| core.dp_star());
            }
            if !self.keeps(deadline)? {
                self.with_core(|core, _| core.depth_partition());
            }
        }
        let plans = self.plans_to_start_from(goal);
        let options = goal.options(plans.as_deref());
        let clock = self.instance().clock();
        self.with_timing(DeadlineSearch::words, |timing, _| {
            let mut search = timing.search(options)?;
            let mut progress = search.progress();
            while !progress.is_finished && !watch.should_stop() {
                let (percent, added, finish) =
                    (progress.percent, progress.added, clock.show(progress.latest_finish));
                watch.progress(&format!(
                    "bending a schedule, {percent}%: done by {finish} at a cost of {added}"
                ));
                progress = search.step(STEP);
            }
            Ok(progress)
        })
    }
}

fn search_alone(
    core: &mut Coordination,
    options: SearchOptions,
    watch: &dyn Watch,
) -> precoord::Progress {
    let mut search = core.search(options);
    let mut progress = search.progress();
    while !progress.is_finished && !watch.should_stop() {
        watch.progress(&format!(
            "searching, {}%: the rules so far cost {}",
            progress.percent, progress.added
        ));
        progress = search.step(STEP);
    }
    progress
}
