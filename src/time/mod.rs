//! Durations: how late rules can finish, good plans, and the most freedom within a deadline.

mod bending;
mod cooling;
mod deadline;
mod dispatch;
mod finish;
mod goal;
mod plans;
mod tabu;
mod timed;
mod times;
mod timetable;
mod windows;

use core::fmt;

pub use deadline::DeadlineSearch;
use dispatch::{DispatchSpace, dispatch};
use finish::FinishSpace;
pub use goal::{Deadline, DeadlineOptions, DeadlineProgress};
use plans::Plans;
use tabu::{Shop, Tabu, TabuSpace};
use timed::{Chains, Timed};
use times::{Time, Times};
pub use timetable::Timetable;

use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::limits::Limits;
use crate::solve::SearchOptions;
use crate::storage::{Arena, largest, workspace};
use crate::task_graph::TaskGraph;

workspace! {
    struct Scheduling(agents, tasks) {
        lasting {
            plans: Plans(tasks),
            stage: room(DispatchSpace::words(agents, tasks), TabuSpace::words(tasks)),
        }
    }
}

/// A [`Coordination`] with a duration for each task, in any one unit.
///
/// An agent does one task at a time, and starts each as soon as its plan and the task's predecessors
/// allow. Time begins at 0. A task that takes less than its duration makes nothing later.
///
/// ```
/// use precoord::*;
/// # let mut memory = [0; Limits::CONTROLLER.words()];
/// # let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
/// # let (ward, lab) = (graph.add_agent()?, graph.add_agent()?);
/// # let ann = Pair::new(graph.add_task(ward)?, graph.add_task(lab)?);
/// # let bob = Pair::new(graph.add_task(lab)?, graph.add_task(ward)?);
/// # graph.add_precedences(&[ann, bob])?;
/// # let mut clinic = Coordination::new(graph);
/// // Ann goes from the ward to the lab, and Bob the other way. One rule is enough, but then one
/// // of them may have to wait for the other's whole route.
/// let minutes = [10, 20, 15, 5];
/// let memory = &mut [0; DeadlineSearch::words(Limits::new(2, 4, 2))];
/// clinic.search(SearchOptions::default()).finish();
/// assert_eq!(clinic.timing(&minutes, memory)?.latest_finish()?, 50);
///
/// // With a second rule, everything is surely done in 35 minutes.
/// let options = DeadlineOptions::new(Deadline::At(40));
/// let found = clinic.timing(&minutes, memory)?.search(options)?.finish();
/// assert!(found.is_met());
/// assert_eq!((found.added, found.latest_finish), (2, 35));
/// # Ok::<(), Error>(())
/// ```
pub struct Timing<'c, 'a> {
    coordination: &'c mut Coordination<'a>,
    /// By task number.
    durations: Times<'c>,
    room: &'c mut [u32],
}

/// # Finishing in time
impl<'a> Coordination<'a> {
    /// Gives the tasks durations, listed by [`TaskId::index`]. `memory` needs [`Timing::words`]
    /// words, or for a search [`DeadlineSearch::words`], and may hold anything.
    pub fn timing<'c>(
        &'c mut self,
        durations: &[u64],
        memory: &'c mut [u32],
    ) -> Result<Timing<'c, 'a>, Error> {
        let tasks = &self.graph.tasks;
        let needed = Timing::words_for(tasks.agent_count, tasks.len());
        if memory.len() < needed {
            return Err(Error::MemoryTooSmall(needed));
        }
        let (mut arena, mut total) = (Arena::new(memory), 0_u64);
        let mut by_number = Times::cut(&mut arena, tasks.len());
        for task in 0..tasks.len() {
            let &duration =
                durations.get(tasks.slot(task)).ok_or(Error::NoDuration(tasks.id(task)))?;
            total = total.saturating_add(duration);
            by_number.set(task, duration as Time);
        }
        if total > Timing::MAX_TOTAL {
            return Err(Error::TooLong);
        }
        Ok(Timing { coordination: self, durations: by_number, room: arena.into_words() })
    }
}

impl Timing<'_, '_> {
    /// The most that all durations may add up to: 2⁶⁰, which is 36 years in nanoseconds.
    pub const MAX_TOTAL: u64 = 1 << 60;

    /// The `u32` words to lend for an instance within these limits; 0 if they are too large.
    pub const fn words(limits: Limits) -> usize {
        if limits.are_supported() { Self::words_for(limits.agents, limits.tasks) } else { 0 }
    }

    const fn words_for(agents: usize, tasks: usize) -> usize {
        Times::words(tasks)
            + largest!(
                FinishSpace::words(tasks),
                Chains::words(tasks),
                Scheduling::words(agents, tasks)
            )
    }

    fn parts(&mut self) -> (Timed<'_>, &TaskGraph<'_>, Arena<'_>) {
        let graph = &self.coordination.graph;
        (Timed { tasks: &graph.tasks, durations: &self.durations }, graph, Arena::new(self.room))
    }

    /// Whatever plans the agents choose within their rules, everything is done by this time.
    ///
    /// It is the true worst case for most rules, and can be later where a chain of waits meets an agent
    /// twice. If such chains form a cycle, it is the sum of all durations, and the rules must come from a
    /// solver or have passed a [`check`](Coordination::check). Takes Σ tasks² steps over the agents.
    pub fn latest_finish(&mut self) -> Result<u64, Error> {
        let is_proven = self.coordination.is_proven;
        let (timed, graph, arena) = self.parts();
        let latest = finish::measure(timed, &graph.orders.local, arena).map(|finish| finish.latest);
        latest
            .or(is_proven.then(|| timed.total()))
            .map(|time| time as u64)
            .ok_or(Error::NotCoordinated)
    }

    /// No plans end sooner, whatever the rules. Takes Σ tasks² steps over the agents.
    pub fn lower_bound(&mut self) -> u64 {
        let (timed, _, arena) = self.parts();
        timed.lower_bound(arena) as u64
    }

    /// When each task starts under these plans, which are listed as for [`merge`](Coordination::merge).
    /// That says whether they keep the rules; this does not look at them.
    pub fn timetable(&mut self, plans: &[TaskId]) -> Result<Timetable<'_>, Error> {
        let (timed, _, mut arena) = self.parts();
        let mut loaded = Plans::cut(&mut arena, timed.tasks.len());
        let makespan = loaded.load(timed, plans)?;
        Ok(Timetable::new(timed.tasks, loaded, makespan))
    }

    /// Plans that keep the rules and end early, by tabu search. Without constraints this is an ordinary
    /// scheduler. Its work is bounded by the effort, and it fails only if all legal plans deadlock.
    pub fn schedule(&mut self, options: SearchOptions) -> Result<Timetable<'_>, Error> {
        let lower_bound = self.lower_bound() as Time;
        let (timed, graph, mut arena) = self.parts();
        let (tasks, order) = (timed.tasks, &graph.orders.local);
        let Scheduling { mut plans, mut stage } =
            Scheduling::cut(&mut arena, tasks.agent_count, tasks.len());
        let makespan =
            dispatch(timed, order, &mut plans, stage.borrow()).ok_or(Error::NotCoordinated)?;
        let mut shop = Shop::resume(timed, order, &mut plans, stage);
        let mut tabu = Tabu::start(&mut shop, makespan, options.seed);
        let mut work_left = deadline::scheduling_work(tasks.len(), options.effort);
        while work_left > 0 && tabu.best_makespan > lower_bound {
            work_left = work_left.saturating_sub(tabu.advance(&mut shop) as u64);
        }
        let makespan = shop.restore_best();
        Ok(Timetable::new(tasks, plans, makespan))
    }
}

impl fmt::Debug for Timing<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Timing").field("coordination", &self.coordination).finish_non_exhaustive()
    }
}
