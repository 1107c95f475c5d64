//! Asks the core about time, for a rulebook.

use std::collections::HashSet;
use std::sync::Arc;

use precoord::{
    Budget, Calendar, Coordination, Deadline, DeadlineOptions, DeadlineProgress, DeadlineSearch,
    Limits, Newcomers, SearchOptions, Timetable, Timing,
};
use precoord_read::shared::lend;

use crate::error::{Error, Miss};
use crate::ids::Ids;
use crate::promised::{Delay, delays};
use crate::rulebook::{Rulebook, sizes};
use crate::watch::Watch;

/// A few milliseconds.
const STEP: Budget = Budget(1_000_000);
/// The search for a solution's own plans cannot be stopped, and the rules leave it little to choose.
const MOST_EFFORT_FOR_PLANS: u32 = 3;

/// When the tasks run under one plan for each agent. Times are in ticks. See
/// [`Rulebook::merge`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// All tasks, in an order that keeps every plan and every precedence.
    pub order: Vec<usize>,
    /// By task.
    pub starts: Vec<u64>,
    /// When the last task ends.
    pub makespan: u64,
}

impl Schedule {
    fn new(timetable: &Timetable, ids: &Ids) -> Self {
        let mut starts = vec![0; timetable.starts().len()];
        timetable.starts().for_each(|(id, start)| starts[ids.task(id)] = start);
        Self {
            order: ids.tasks(timetable.starts().map(|(id, _)| id)),
            starts,
            makespan: timetable.makespan(),
        }
    }
}

/// What a solution says about time, in ticks of the instance's clock. See
/// [`SolveOptions`](crate::SolveOptions) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finish {
    /// Whatever the agents choose, all is done by then.
    pub latest: u64,
    /// No schedule ends sooner. It is left out where nobody has spoken of time.
    pub lower_bound: Option<u64>,
    /// The deadline that was asked for.
    pub deadline: Option<u64>,
    /// If the rules were made by freeing a schedule, when that ends.
    pub best_makespan: Option<u64>,
    /// Each unfinished task with the time by which it is done, if time was asked for.
    pub tasks: Option<Vec<(usize, u64)>>,
}

/// What rules were made for, if time was asked for.
#[derive(Debug, Default)]
pub(crate) struct Aim {
    pub(crate) deadline: Option<u64>,
    /// For rules that were made by freeing a schedule: when that ends, and plans that keep the rules.
    pub(crate) bent: Option<(u64, Schedule)>,
}

/// What a search within a deadline is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    pub(crate) deadline: Deadline,
    pub(crate) plans: Option<&'a [usize]>,
    pub(crate) search: SearchOptions,
}

impl Rulebook {
    pub(crate) fn with_timing<T>(
        &mut self,
        words: fn(Limits) -> usize,
        work: impl FnOnce(Timing, &Ids) -> Result<T, precoord::Error>,
    ) -> Result<T, Error> {
        let (instance, present) = (Arc::clone(self.instance()), self.present.clone());
        let limits = Limits::for_agents(&sizes(&instance), 0);
        let mut memory = lend(words(limits) + Calendar::words(limits)).map_err(Error::request)?;
        let durations = self.ids.by_slot(|task| instance.duration(task));
        let done = self.with_core(|core, ids| {
            present.as_calendar(&instance, ids, |calendar| {
                work(core.timing_by(&durations, calendar, &mut memory)?, ids)
            })
        });
        done?.map_err(Error::request)
    }

    /// Those of the unfinished tasks, in their order. The rules must be known to be coordinated.
    pub(crate) fn promises(&mut self) -> Result<Vec<(usize, u64)>, Error> {
        let mut promises: Vec<_> = self.with_timing(Timing::words, |mut timing, ids| {
            Ok(timing.promises()?.map(|(id, time)| (ids.task(id), time)).collect())
        })?;
        let finished = HashSet::<_>::from_iter(&self.present.finished);
        promises.retain(|(task, _)| !finished.contains(task));
        promises.sort_unstable();
        Ok(promises)
    }

    /// The tasks that have not started, and are promised later than they are due.
    pub(crate) fn overdue(&mut self) -> Result<Vec<Delay>, Error> {
        if !self.instance().has_dues() {
            return Ok(Vec::new());
        }
        let (promises, instance) = (self.promises()?, self.instance());
        Ok(delays(instance, &promises, |task| {
            instance.due(task).filter(|_| !self.present.is_running(task))
        }))
    }

    /// Whether the rules guarantee a deadline and the due times.
    pub(crate) fn keeps(&mut self, deadline: u64) -> Result<bool, Error> {
        Ok(self.latest_finish()? <= deadline && self.overdue()?.is_empty())
    }

    /// Why the present rules, at which a search has ended, will not do.
    pub(crate) fn miss(&mut self, progress: DeadlineProgress) -> Error {
        self.overdue().map_or_else(
            |error| error,
            |overdue| Error::MissedDeadline(Box::new(Miss { progress, overdue })),
        )
    }

    /// The rules must be known to be coordinated.
    pub(crate) fn latest_finish(&mut self) -> Result<u64, Error> {
        self.with_timing(Timing::words, |mut timing, _| timing.latest_finish())
    }

    pub(crate) fn lower_bound(&mut self) -> Result<u64, Error> {
        self.with_timing(Timing::words, |mut timing, _| Ok(timing.lower_bound()))
    }

    pub(crate) fn place(
        &mut self,
        newcomers: Newcomers,
        deadline: Deadline,
    ) -> Result<DeadlineProgress, Error> {
        self.with_timing(DeadlineSearch::words, |mut timing, _| {
            timing.place(newcomers, deadline, SearchOptions::default())
        })
    }

    /// The plans must not deadlock.
    pub(crate) fn schedule_of(&mut self, plans: &[usize]) -> Result<Schedule, Error> {
        let plans = self.ids.list(plans);
        self.with_timing(Timing::words, |mut timing, ids| {
            Ok(Schedule::new(&timing.timetable(&plans)?, ids))
        })
    }

    /// Good plans within the rules.
    pub(crate) fn schedule(
        &mut self,
        mut options: SearchOptions,
        watch: &dyn Watch,
    ) -> Result<Schedule, Error> {
        watch.progress("choosing plans");
        options.effort =
            if watch.should_stop() { 0 } else { options.effort.min(MOST_EFFORT_FOR_PLANS) };
        self.with_timing(Timing::words, |mut timing, ids| {
            Ok(Schedule::new(&timing.schedule(options)?, ids))
        })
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
    pub(crate) fn bend(
        &mut self,
        goal: Goal,
        watch: &dyn Watch,
    ) -> Result<DeadlineProgress, Error> {
        // Slack is counted from each search's own schedule, and the earliest deadline is the one asked for.
        let cost = |found: &DeadlineProgress| match found.is_met() {
            true => (false, found.deadline, found.added),
            false => (true, found.lateness, found.makespan),
        };
        self.best_of(
            goal.search,
            watch,
            |copy, search| copy.bend_alone(Goal { search, ..goal }, watch),
            cost,
        )
    }

    fn bend_alone(&mut self, goal: Goal, watch: &dyn Watch) -> Result<DeadlineProgress, Error> {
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
        let (plans, mut options) =
            (goal.plans.map(|plans| self.ids.list(plans)), DeadlineOptions::new(goal.deadline));
        (options.plans, options.effort, options.seed) =
            (plans.as_deref(), goal.search.effort, goal.search.seed);
        let clock = self.instance().clock();
        self.with_timing(DeadlineSearch::words, |timing, _| {
            let mut search = timing.search(options)?;
            let mut progress = search.progress();
            while !progress.is_finished && !watch.should_stop() {
                let (percent, added, finish) =
                    (progress.percent, progress.added, clock.show(progress.latest_finish));
                watch.progress(&format!(
                    "bending a schedule, {percent}%: done by {finish} with {added} added pairs"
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
            "searching, {}%: {} added pairs so far",
            progress.percent, progress.added
        ));
        progress = search.step(STEP);
    }
    progress
}
