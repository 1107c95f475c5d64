//! Asks the library about time, for a loaded instance.

use anyhow::Result;
use precoord::{
    Budget, Coordination, Deadline, DeadlineOptions, DeadlineProgress, DeadlineSearch, Limits,
    SearchOptions, TaskId, Timetable, Timing,
};

use crate::loaded::{Ids, Loaded, lend};
use crate::watch;

/// A few milliseconds.
const STEP: Budget = Budget(1_000_000);
/// The search for a solution's own plans cannot be stopped, and the rules leave it little to choose.
const MOST_EFFORT_FOR_PLANS: u32 = 3;

/// When the tasks run under one plan for each agent. Times are in ticks.
pub struct Schedule {
    /// All tasks, in an order that keeps every plan and every precedence.
    pub order: Vec<usize>,
    /// By task.
    pub starts: Vec<u64>,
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

/// What a solution says about time.
pub struct Finish {
    pub latest: u64,
    /// Left out where nobody has spoken of time, as it takes a while on very large agents.
    pub lower_bound: Option<u64>,
    pub bent: Option<Bent>,
}

/// Rules that were made by freeing a schedule.
pub struct Bent {
    pub deadline: Option<u64>,
    /// Of the schedule that they started from.
    pub best_makespan: u64,
    pub are_plans_given: bool,
    /// Plans that keep the rules.
    pub plans: Schedule,
}

/// What a search within a deadline is asked for.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub deadline: Deadline,
    pub plans: Option<&'a [usize]>,
    pub search: SearchOptions,
}

impl Loaded<'_> {
    fn with_timing<T>(
        &mut self,
        words: fn(Limits) -> usize,
        work: impl FnOnce(Timing, &Ids) -> Result<T, precoord::Error>,
    ) -> Result<T> {
        let sizes: Vec<_> = self.instance.tasks_by_agent().iter().map(Vec::len).collect();
        let mut memory = lend(words(Limits::for_agents(&sizes, 0)))?;
        let durations = self.ids.by_slot(|task| self.instance.durations.ticks(task));
        Ok(work(self.coordination.timing(&durations, &mut memory)?, &self.ids)?)
    }

    fn id_list(&self, tasks: &[usize]) -> Vec<TaskId> {
        tasks.iter().map(|&task| self.ids.id(task)).collect()
    }

    /// The rules must be known to be coordinated.
    pub fn latest_finish(&mut self) -> Result<u64> {
        self.with_timing(Timing::words, |mut timing, _| timing.latest_finish())
    }

    pub fn lower_bound(&mut self) -> Result<u64> {
        self.with_timing(Timing::words, |mut timing, _| Ok(timing.lower_bound()))
    }

    /// The rules must be known to be coordinated.
    pub fn finish(&mut self, bent: Option<Bent>) -> Result<Finish> {
        watch::phase("bounding the finish");
        let is_about_time = bent.is_some() || self.instance.durations.are_given();
        Ok(Finish {
            latest: self.latest_finish()?,
            lower_bound: is_about_time.then(|| self.lower_bound()).transpose()?,
            bent,
        })
    }

    /// The plans must not deadlock.
    pub fn schedule_of(&mut self, plans: &[usize]) -> Result<Schedule> {
        let plans = self.id_list(plans);
        self.with_timing(Timing::words, |mut timing, ids| {
            Ok(Schedule::new(&timing.timetable(&plans)?, ids))
        })
    }

    /// Good plans within the rules.
    pub fn schedule(&mut self, mut options: SearchOptions) -> Result<Schedule> {
        watch::phase("choosing plans");
        options.effort =
            if watch::is_stopping() { 0 } else { options.effort.min(MOST_EFFORT_FOR_PLANS) };
        self.with_timing(Timing::words, |mut timing, ids| {
            Ok(Schedule::new(&timing.schedule(options)?, ids))
        })
    }

    /// The usual search, which is blind to time.
    pub fn search(&mut self, options: SearchOptions) -> Result<precoord::Progress> {
        self.best_of(
            options,
            |copy, options| Ok(copy.search_alone(options)),
            |found| (found.added, !found.is_minimal),
        )
    }

    fn search_alone(&mut self, options: SearchOptions) -> precoord::Progress {
        let mut search = self.coordination.search(options);
        let mut progress = search.progress();
        while !progress.is_finished && !watch::is_stopping() {
            watch::phase(&format!(
                "searching, {}%: {} added pairs so far; Ctrl-C stops here",
                progress.percent, progress.added
            ));
            progress = search.step(STEP);
        }
        progress
    }

    /// Leaves the freest rules that it finds within a deadline. Without plans to keep, they are never
    /// worse than those of the usual search, DP* or DP, if one of these meets a fixed deadline.
    pub fn bend(&mut self, goal: Goal) -> Result<DeadlineProgress> {
        // Slack is counted from each search's own schedule, and the earliest deadline is the one asked for.
        let cost = |found: &DeadlineProgress| match found.is_met() {
            true => (false, found.deadline, found.added),
            false => (true, found.makespan, 0),
        };
        self.best_of(goal.search, |copy, search| copy.bend_alone(Goal { search, ..goal }), cost)
    }

    fn bend_alone(&mut self, goal: Goal) -> Result<DeadlineProgress> {
        if goal.plans.is_none() {
            self.search_alone(goal.search);
            let deadline = goal.deadline.time(self.lower_bound()?);
            for stricter in [Coordination::dp_star, Coordination::depth_partition] {
                if self.latest_finish()? > deadline {
                    stricter(&mut self.coordination);
                }
            }
        }
        let (plans, mut options) =
            (goal.plans.map(|plans| self.id_list(plans)), DeadlineOptions::new(goal.deadline));
        (options.plans, options.effort, options.seed) =
            (plans.as_deref(), goal.search.effort, goal.search.seed);
        let clock = self.instance.durations.clock();
        self.with_timing(DeadlineSearch::words, |timing, _| {
            let mut search = timing.search(options)?;
            let mut progress = search.progress();
            while !progress.is_finished && !watch::is_stopping() {
                let (percent, added, finish) =
                    (progress.percent, progress.added, clock.show(progress.latest_finish));
                watch::phase(&format!(
                    "bending a schedule, {percent}%: done by {finish} with {added} added pairs"
                ));
                progress = search.step(STEP);
            }
            Ok(progress)
        })
    }
}
