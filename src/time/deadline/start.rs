//! Sets a search up: its memory, its first plans, and the time that those must keep.

use super::{DeadlineSearch, Parts, Phase, SearchSpace, scheduling_work};
use crate::error::Error;
use crate::ids::TaskId;
use crate::storage::Arena;
use crate::task_graph::TaskGraph;
use crate::time::Timing;
use crate::time::dispatch::dispatch;
use crate::time::goal::{Deadline, DeadlineOptions, DeadlineProgress};
use crate::time::plans::Plans;
use crate::time::tabu::{Shop, Tabu};
use crate::time::timed::{Outcome, Timed};
use crate::time::times::{NEVER, Time, Times, time_of};

impl<'c, 'a> Timing<'c, 'a> {
    /// Replaces the rules by those of a first schedule, and returns a search that improves on them.
    /// The present rules stay for as long as they are better, if they are coordinated and keep the plans.
    ///
    /// This call takes tasks × agents + Σ tasks² steps over the agents.
    pub fn search(mut self, options: DeadlineOptions) -> Result<DeadlineSearch<'c, 'a>, Error> {
        self.require_room_to_search()?;
        // These use the room that then holds the plans.
        let mut progress = self.no_progress();
        if self.require_coordinated().is_ok() {
            progress.note(self.coordination.graph.added_cost(), self.outcome());
        }
        let span = match options.plans {
            Some(list) => self.load_plans(list, &options, &mut progress)?,
            None => self.dispatch_plans(options.deadline).ok_or(Error::Cycle)?,
        };
        Ok(self.into_search(&options, span, progress))
    }

    /// The first plans must be in place.
    #[cfg_attr(target_os = "none", inline(never))] // Keeps the search off the stack while those are made.
    fn into_search(
        mut self,
        options: &DeadlineOptions,
        span: Time,
        mut progress: DeadlineProgress,
    ) -> DeadlineSearch<'c, 'a> {
        let tabu = self.start_tabu(span, options);
        self.coordination.is_proven = true;
        self.coordination.graph.history.note_change();
        let cost_of_chains = self.coordination.graph.cost_of_chains();
        let horizon =
            self.take_schedule(tabu.best, options.deadline, cost_of_chains, &mut progress);
        DeadlineSearch {
            share: scheduling_work(self.coordination.graph.tasks.len(), options.effort),
            timing: self,
            deadline: options.deadline,
            keeps_plans: options.plans.is_some() && options.keeps_plans,
            seed: options.seed,
            cost_of_chains,
            horizon,
            progress,
            phase: Phase::Schedule(tabu),
            work_in_phase: 0,
        }
    }

    /// Follows the plans, which are the best so far, and returns the horizon that they give.
    pub(super) fn take_schedule(
        &mut self,
        schedule: Outcome,
        deadline: Deadline,
        cost_of_chains: u64,
        progress: &mut DeadlineProgress,
    ) -> Time {
        let Parts { timed, orders, mut plans, .. } = self.search_parts(0);
        progress.makespan = schedule.finish as u64;
        progress.deadline = deadline.time_from(timed.beginning() as u64, progress.makespan);
        if progress.adopts(cost_of_chains, schedule) {
            Plans::cut(&mut plans, timed.tasks.len()).write_chains(timed.tasks, &mut orders.local);
        }
        self.horizon(progress.deadline)
    }

    pub(in crate::time) fn require_room_to_search(&self) -> Result<(), Error> {
        let tasks = &self.coordination.graph.tasks;
        let needed = DeadlineSearch::words_for(tasks.agent_count, tasks.len(), tasks.used_cells());
        if Times::words(tasks.len()) + self.room.len() >= needed {
            return Ok(());
        }
        Err(Error::MemoryTooSmall(needed + self.workload.calendar_words()))
    }

    pub(in crate::time) fn no_progress(&mut self) -> DeadlineProgress {
        let (timed, _, mut arena) = self.parts();
        DeadlineProgress::new(timed.lower_bound(arena.borrow()), timed.is_overdue(arena))
    }

    /// The first horizon of the scheduler, which knows of no slack yet.
    fn scheduling_parts(&mut self, deadline: Deadline) -> Parts<'_, 'a> {
        self.search_parts(self.workload.cap.min(time_of(deadline.time(u64::MAX))))
    }

    /// Returns their span. The present rules count no longer if plans that are to stay break them.
    #[cfg_attr(target_os = "none", inline(never))] // Keeps its arrays off the stack of the caller's other calls.
    fn load_plans(
        &mut self,
        list: &[TaskId],
        options: &DeadlineOptions,
        progress: &mut DeadlineProgress,
    ) -> Result<Time, Error> {
        let Parts { timed, orders, mut plans, .. } = self.scheduling_parts(options.deadline);
        let mut plans = Plans::cut(&mut plans, timed.tasks.len());
        let span = plans.load(timed, list)?;
        if options.keeps_plans && !plans.keep(timed.tasks, &orders.local) {
            progress.forget_rules();
        }
        Ok(span)
    }

    #[cfg_attr(target_os = "none", inline(never))] // The same.
    fn dispatch_plans(&mut self, deadline: Deadline) -> Option<Time> {
        let Parts { timed, orders, mut plans, stage } = self.scheduling_parts(deadline);
        dispatch(timed, &orders.inherited, &mut Plans::cut(&mut plans, timed.tasks.len()), stage)
    }

    fn start_tabu(&mut self, span: Time, options: &DeadlineOptions) -> Tabu {
        let Parts { timed, orders, mut plans, stage } = self.scheduling_parts(options.deadline);
        let mut plans = Plans::cut(&mut plans, timed.tasks.len());
        let is_hurried = matches!(options.deadline, Deadline::SlackPerMille(_));
        Tabu::start(
            &mut Shop::resume(timed, &orders.inherited, &mut plans, stage),
            span,
            is_hurried,
            options.seed,
        )
    }

    /// What plans and windows must end by.
    fn horizon(&self, deadline: u64) -> Time {
        match self.is_time_no_object(deadline) {
            // A bound that counts tasks twice must not hold the windows back.
            true => NEVER,
            false => self.workload.cap.min(time_of(deadline)),
        }
    }

    /// No coordinated rules can miss such a deadline, nor the due times.
    fn is_time_no_object(&self, deadline: u64) -> bool {
        let timed = Timed::new(&self.coordination.graph.tasks, &self.workload);
        deadline >= timed.horizon as u64 && (0..timed.tasks.len()).all(|task| timed.lead(task) == 0)
    }

    pub(super) fn search_parts(&mut self, horizon: Time) -> Parts<'_, 'a> {
        let TaskGraph { tasks, orders, .. } = &mut self.coordination.graph;
        let SearchSpace { plans, stage } = SearchSpace::cut(
            &mut Arena::new(self.room),
            tasks.agent_count,
            tasks.len(),
            tasks.used_cells(),
        );
        Parts { timed: Timed::new(tasks, &self.workload).until(horizon), orders, plans, stage }
    }
}
