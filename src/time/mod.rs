//! Durations: how late rules can finish, good plans, and the most freedom within promises.

mod admitting;
mod calendar;
mod cap;
mod clock;
mod cooling;
mod deadline;
mod dispatch;
mod finish;
mod goal;
mod hours;
mod lags;
mod placing;
mod plans;
mod sweeping;
mod tabu;
mod timed;
mod times;
mod timetable;
mod windows;
mod workload;

use core::fmt;

pub use admitting::Terms;
pub(crate) use admitting::load_terms;
pub use calendar::{Arrival, Calendar};
pub(crate) use cap::{Duty, cap_under};
pub use deadline::DeadlineSearch;
use dispatch::{DispatchSpace, dispatch};
use finish::{Finish, Steps};
pub use goal::{Deadline, DeadlineOptions, DeadlineProgress};
pub use hours::{Closure, Opening};
pub use lags::Lag;
pub use placing::Newcomers;
pub(crate) use placing::sort_by_key;
use plans::Plans;
use tabu::{Shop, Tabu, TabuSpace};
pub(crate) use timed::{Chains, Outcome, Timed};
pub(crate) use times::{NEVER, Time, Times, time_of};
pub use timetable::Timetable;
pub(crate) use workload::Workload;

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
/// An agent does one task at a time, and may change its mind at any moment. It stands idle only while
/// some task that its rules allow next is not ready. Time begins at 0, unless a [`Calendar`] says
/// otherwise. A task that takes less than its duration makes nothing later.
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
    workload: Workload<'c>,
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
        self.require_no_traits()?;
        let graph = &self.graph;
        let terms = &mut |task| Calendar::default().terms(durations, graph.tasks.id(task));
        let (workload, room) = load(graph, None, terms, Timing::words_of(graph), memory)?;
        Ok(Timing { coordination: self, workload, room: room.into_words() })
    }

    /// The same with release times, due times, working time and progress. `memory` needs [`Calendar::words`] more.
    ///
    /// ```
    /// use precoord::*;
    /// # let mut memory = [0; Limits::CONTROLLER.words()];
    /// # let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
    /// # let lab = graph.add_agent()?;
    /// # let (ann, bob) = (graph.add_task(lab)?, graph.add_task(lab)?);
    /// # let mut clinic = Coordination::new(graph);
    /// // The lab has two tests. Bob's sample comes at minute 30, and Ann's result is due at 40.
    /// const LIMITS: Limits = Limits::new(1, 2, 0);
    /// let memory = &mut [0; DeadlineSearch::words(LIMITS) + Calendar::words(LIMITS)];
    /// let calendar = Calendar::default().with_releases(&[0, 30]).with_dues(&[40, u64::MAX]);
    /// let timing = clinic.timing_by(&[20, 10], calendar, memory)?;
    /// assert!(timing.search(DeadlineOptions::new(Deadline::Never))?.finish().is_met());
    ///
    /// // So the lab must not wait for Bob first.
    /// assert!(clinic.timing_by(&[20, 10], calendar, memory)?.promises()?.eq([(ann, 20), (bob, 40)]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn timing_by<'c>(
        &'c mut self,
        durations: &[u64],
        calendar: Calendar,
        memory: &'c mut [u32],
    ) -> Result<Timing<'c, 'a>, Error> {
        self.require_no_traits()?;
        let graph = &self.graph;
        let terms = &mut |task| calendar.terms(durations, graph.tasks.id(task));
        let (mut workload, mut room) =
            load(graph, Some(&calendar), terms, Timing::words_of(graph), memory)?;
        workload.advance(&graph.tasks, &calendar, &|id| graph.tasks.find(id), &mut room)?;
        Ok(Timing { coordination: self, workload, room: room.into_words() })
    }
}

/// The workload, and the memory that it leaves. That must have so many words besides the calendar's.
fn load<'m>(
    graph: &TaskGraph,
    calendar: Option<&Calendar>,
    terms: &mut dyn FnMut(usize) -> Result<Arrival, Error>,
    words: usize,
    memory: &'m mut [u32],
) -> Result<(Workload<'m>, Arena<'m>), Error> {
    let tasks = &graph.tasks;
    let for_calendar = calendar.map_or(0, |Calendar { openings, closures, lags, .. }| {
        Calendar::words_for(
            tasks.agent_count,
            tasks.len(),
            openings.len() + closures.len(),
            lags.len(),
        )
    });
    let needed = words.saturating_add(for_calendar);
    if memory.len() < needed {
        return Err(Error::MemoryTooSmall(needed));
    }
    let mut arena = Arena::new(memory);
    Ok((Workload::new(tasks, calendar, terms, &mut arena)?, arena))
}

impl Timing<'_, '_> {
    /// The most that all durations, lags and the last release time may add up to: 2⁶⁰, which is 36 years in
    /// nanoseconds. With opening hours, a task counts as one period more than it fills.
    pub const MAX_TOTAL: u64 = times::MAX_TOTAL;

    /// The `u32` words to lend for an instance within these limits; 0 if they are too large.
    pub const fn words(limits: Limits) -> usize {
        if limits.are_supported() { Self::words_for(limits.agents, limits.tasks) } else { 0 }
    }

    const fn words_for(agents: usize, tasks: usize) -> usize {
        Times::words(tasks)
            + largest!(Finish::words(tasks), Chains::words(tasks), Scheduling::words(agents, tasks))
    }

    fn words_of(graph: &TaskGraph) -> usize {
        Self::words_for(graph.tasks.agent_count, graph.tasks.len())
    }

    fn parts(&mut self) -> (Timed<'_>, &TaskGraph<'_>, Arena<'_>) {
        let graph = &self.coordination.graph;
        (Timed::new(&graph.tasks, &self.workload), graph, Arena::new(self.room))
    }

    /// A task that has started may be given up, so this proof must not leave it out.
    fn require_coordinated(&mut self) -> Result<(), Error> {
        let is_proven = self.coordination.is_proven;
        let (timed, graph, arena) = self.parts();
        let all = Steps { timed, order: &graph.orders.local, apart: &[] };
        (is_proven || !Finish::measure(&all, arena).has_cycle())
            .then_some(())
            .ok_or(Error::NotCoordinated)
    }

    /// What the present rules guarantee. They must be coordinated.
    fn outcome(&mut self) -> Outcome {
        let (timed, graph, arena) = self.parts();
        Finish::outcome(&Steps::left(timed, &graph.orders.local), arena)
    }

    /// Each task, with the time by which it is done whatever the agents do within their rules. Unless a
    /// task overruns, none of these times is later when it is asked for again with a later calendar.
    ///
    /// Each is the true worst case for most rules, and can be later where a chain of waits meets an agent
    /// twice. Past a cycle of such chains, it is the last release time plus all durations and waits, and the rules must
    /// come from a solver or have passed a [`check`](Coordination::check). Takes Σ tasks² steps over the agents.
    pub fn promises(&mut self) -> Result<impl Iterator<Item = (TaskId, u64)>, Error> {
        self.require_coordinated()?;
        let (timed, graph, arena) = self.parts();
        let steps = Steps::left(timed, &graph.orders.local);
        let promise = Finish::measure(&steps, arena).promises(&steps);
        Ok((0..timed.tasks.len()).map(move |task| (timed.tasks.id(task), promise(task) as u64)))
    }

    /// The latest of the [`promises`](Self::promises).
    pub fn latest_finish(&mut self) -> Result<u64, Error> {
        self.require_coordinated().map(|()| self.outcome().finish as u64)
    }

    /// No plans end sooner, whatever the rules. Takes Σ tasks² steps over the agents, and where agents
    /// close, as many for each bit of the times.
    pub fn lower_bound(&mut self) -> u64 {
        let (timed, _, arena) = self.parts();
        timed.lower_bound(arena) as u64
    }

    /// When each task starts under these plans, which are listed as for [`merge`](Coordination::merge).
    /// That says whether they keep the rules; this does not look at them.
    pub fn timetable(&mut self, plans: &[TaskId]) -> Result<Timetable<'_>, Error> {
        let (timed, _, mut arena) = self.parts();
        let mut loaded = Plans::cut(&mut arena, timed.tasks.len());
        loaded.load(timed, plans)?;
        Ok(Timetable::new(timed, loaded))
    }

    /// Plans that keep the rules, keep the due times as nearly as they can, and then end early. Without
    /// constraints this is an ordinary scheduler, by tabu search. Its work is bounded by the effort, and it fails only if all legal plans deadlock.
    pub fn schedule(&mut self, options: SearchOptions) -> Result<Timetable<'_>, Error> {
        let ideal = Outcome { finish: self.lower_bound() as Time, lateness: 0 };
        let (timed, graph, mut arena) = self.parts();
        let (tasks, order) = (timed.tasks, &graph.orders.local);
        let Scheduling { mut plans, mut stage } =
            Scheduling::cut(&mut arena, tasks.agent_count, tasks.len());
        let span =
            dispatch(timed, order, &mut plans, stage.borrow()).ok_or(Error::NotCoordinated)?;
        let mut shop = Shop::resume(timed, order, &mut plans, stage);
        let mut tabu = Tabu::start(&mut shop, span, true, options.seed);
        let mut work_left = deadline::scheduling_work(tasks.len(), options.effort);
        while work_left > 0 && tabu.best != ideal {
            work_left = work_left.saturating_sub(tabu.advance(&mut shop) as u64);
        }
        shop.restore_best();
        Ok(Timetable::new(timed, plans))
    }
}

impl fmt::Debug for Timing<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Timing").field("coordination", &self.coordination).finish_non_exhaustive()
    }
}
