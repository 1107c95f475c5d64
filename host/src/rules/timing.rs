//! Asks the core about time, for a rulebook.

use std::collections::HashSet;
use std::sync::Arc;

use precoord::{
    Calendar, Deadline, DeadlineProgress, DeadlineSearch, Limits, Newcomers, Revision, Run,
    SearchOptions, Timetable, Timing,
};
use precoord_read::Moment;
use precoord_read::shared::lend;

use super::holding::Needs;
use super::ids::Ids;
use super::present::ticks_now;
use super::rulebook::{Rulebook, sizes};
use crate::messages::{Delay, Error, Miss, delays};
use crate::watch::Watch;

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
    /// By task. A break makes one later than its start and its duration.
    pub ends: Vec<u64>,
    /// By task, when its agent is free again. An agent that holds is so when the successor starts.
    pub leaves: Vec<u64>,
    /// When the last task ends.
    pub makespan: u64,
}

impl Schedule {
    fn of_runs(runs: &[Run], ids: &Ids) -> Self {
        let by_task = |time: fn(&Run) -> u64| {
            let mut times = vec![0; runs.len()];
            runs.iter().for_each(|run| times[ids.task(run.task)] = time(run));
            times
        };
        let (starts, ends, leaves) =
            (by_task(|run| run.start), by_task(|run| run.end), by_task(|run| run.leaves));
        let mut order = ids.tasks(runs.iter().map(|run| run.task));
        order.sort_by_key(|&task| starts[task]);
        Self { order, makespan: ends.iter().copied().max().unwrap_or(0), starts, ends, leaves }
    }

    fn new(timetable: &Timetable, ids: &Ids) -> Self {
        let [mut starts, mut ends] = [(); 2].map(|()| vec![0; timetable.starts().len()]);
        timetable.ends().for_each(|(id, end)| ends[ids.task(id)] = end);
        timetable.starts().for_each(|(id, start)| starts[ids.task(id)] = start);
        Self {
            order: ids.tasks(timetable.starts().map(|(id, _)| id)),
            starts,
            leaves: ends.clone(),
            ends,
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
    pub(crate) schedule: Option<(u64, Schedule)>,
}

impl Rulebook {
    /// Counts time from this moment: no task starts before it.
    pub fn set_now(&mut self, now: Moment) -> Result<(), Error> {
        self.present.now = Some(ticks_now(self.instance(), now)?);
        Ok(())
    }

    /// When the first task that is left can start.
    pub(crate) fn beginning(&self) -> Result<u64, Error> {
        let (instance, now) = (self.instance(), self.present.now(self.instance())?);
        let releases = (0..instance.task_count()).map(|task| instance.release(task).unwrap_or(0));
        Ok(releases.min().unwrap_or(0).max(now))
    }

    pub(crate) fn with_timing<T>(
        &mut self,
        words: fn(Limits) -> usize,
        work: impl FnOnce(Timing, &Ids) -> Result<T, precoord::Error>,
    ) -> Result<T, Error> {
        let (instance, present) = (Arc::clone(self.instance()), self.present.clone());
        let limits = Limits::for_agents(&sizes(&instance), 0);
        let durations = self.ids.by_slot(|task| instance.duration(task));
        let done = self.with_core(|core, ids| {
            present.as_calendar(&instance, ids, |calendar| {
                let spans = calendar.openings.len() + calendar.closures.len();
                let words =
                    words(limits) + Calendar::words_with(limits, spans, calendar.lags.len());
                let mut memory = lend(words).map_err(Error::request)?;
                let timing = core.timing_by(&durations, calendar, &mut memory);
                timing.and_then(|timing| work(timing, ids)).map_err(Error::request)
            })
        });
        done?
    }

    fn all_promises(&mut self) -> Result<Vec<(usize, u64)>, Error> {
        if self.instance().has_traits() {
            return self.with_holding(Needs::Times, |mut holding, ids| {
                Ok(holding.promises()?.map(|(id, time)| (ids.task(id), time)).collect())
            });
        }
        self.with_timing(Timing::words, |mut timing, ids| {
            Ok(timing.promises()?.map(|(id, time)| (ids.task(id), time)).collect())
        })
    }

    /// Those of the unfinished tasks, in their order. The rules must be known to be coordinated.
    pub(crate) fn promises(&mut self) -> Result<Vec<(usize, u64)>, Error> {
        let mut promises = self.all_promises()?;
        let finished = HashSet::<_>::from_iter(&self.present.finished);
        promises.retain(|(task, _)| !finished.contains(task));
        promises.sort_unstable();
        Ok(promises)
    }

    /// The tasks that have not started, and are promised later than they are due.
    pub(crate) fn overdue(&mut self) -> Result<Vec<Delay>, Error> {
        if !self.present.has_dues(self.instance()) {
            return Ok(Vec::new());
        }
        let (promises, instance) = (self.promises()?, self.instance());
        Ok(delays(instance, &promises, |task| {
            self.present.due(instance, task).filter(|_| !self.present.is_running(task))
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
        Ok(self.all_promises()?.into_iter().map(|(_, time)| time).max().unwrap_or(0))
    }

    pub(crate) fn lower_bound(&mut self) -> Result<u64, Error> {
        if self.instance().has_traits() {
            return self.with_holding(Needs::Times, |mut holding, _| Ok(holding.lower_bound()));
        }
        self.with_timing(Timing::words, |mut timing, _| Ok(timing.lower_bound()))
    }

    pub(crate) fn place(
        &mut self,
        newcomers: Newcomers,
        deadline: Deadline,
    ) -> Result<DeadlineProgress, Error> {
        if self.instance().has_traits() {
            return self.revise(Revision::new(newcomers.tasks, deadline), &());
        }
        self.with_timing(DeadlineSearch::words, |mut timing, _| {
            timing.place(newcomers, deadline, SearchOptions::default())
        })
    }

    /// The plans must not deadlock.
    pub(crate) fn schedule_of(&mut self, plans: &[usize]) -> Result<Schedule, Error> {
        if self.instance().has_traits() {
            return Ok(Schedule::of_runs(&self.runs(Some(plans))?, &self.ids));
        }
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
        if self.instance().has_traits() {
            return Ok(Schedule::of_runs(&self.runs(None)?, &self.ids));
        }
        options.effort =
            if watch.should_stop() { 0 } else { options.effort.min(MOST_EFFORT_FOR_PLANS) };
        self.with_timing(Timing::words, |mut timing, ids| {
            Ok(Schedule::new(&timing.schedule(options)?, ids))
        })
    }
}
