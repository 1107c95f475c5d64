//! Agents that hold, and agents that take ready tasks: a second theory of deadlock, beside the paper's.

mod board;
mod bound;
mod fitting;
mod freeing;
mod jam;
mod parts;
mod placing;
mod plant;
mod rules;
mod scheduling;
mod solving;
mod states;
mod waits;
mod work;

use core::fmt;

use bound::Bound;
pub use jam::{Flow, Hindrance, Jam};
use parts::Parts;
pub use placing::Revision;
pub use plant::Traits;
use plant::{Plant, Standing};
use scheduling::Scheduler;
use states::{Found, States};
use work::Work;

use crate::check::Budget;
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::limits::Limits;
use crate::online::{Admission, Batch};
use crate::solve::SearchOptions;
use crate::storage::{Arena, Stack, words};
use crate::time::{
    Calendar, DeadlineOptions, DeadlineProgress, Terms, Timed, Times, Workload, load_terms,
};

/// A [`Coordination`] whose agents have [`Traits`], at the moment of a [`Calendar`].
///
/// ```
/// use precoord::*;
/// # let mut memory = [0; Limits::CONTROLLER.words()];
/// # let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
/// # let (ward, icu) = (graph.add_agent()?, graph.add_agent()?);
/// # let ann = Pair::new(graph.add_task(ward)?, graph.add_task(icu)?);
/// # let bob = Pair::new(graph.add_task(icu)?, graph.add_task(ward)?);
/// # graph.add_precedences(&[ann, bob])?;
/// # let mut beds = Coordination::new(graph);
/// // Ann goes from the ward to intensive care, and Bob the other way. Each keeps a bed until the next is free.
/// const LIMITS: Limits = Limits::new(2, 4, 2);
/// let memory = &mut [0; Holding::words(LIMITS) + Calendar::words(LIMITS)];
/// let traits = [Traits { holds: true, takes_ready: true }; 2];
/// let mut holding = beds.holding(&traits, &[1; 4], Calendar::default(), memory)?;
/// assert!(matches!(holding.check(Budget::DEFAULT), Flow::Stuck(_)));
///
/// holding.solve(DeadlineOptions::new(Deadline::Never), &|| false)?;
/// assert!(matches!(holding.check(Budget::DEFAULT), Flow::Coordinated));
/// # Ok::<(), Error>(())
/// ```
pub struct Holding<'c, 'a> {
    coordination: &'c mut Coordination<'a>,
    workload: Workload<'c>,
    standing: Standing<'c>,
    room: &'c mut [u32],
}

/// When a task runs, and until when it keeps its agent; see [`Holding::runs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// Which task.
    pub task: TaskId,
    /// When it starts.
    pub start: u64,
    /// When it ends.
    pub end: u64,
    /// When its agent is free again. If it holds, that is when its taker starts.
    pub leaves: u64,
}

/// # Agents that hold
impl<'a> Coordination<'a> {
    /// Gives the agents traits, listed by [`AgentId::index`](crate::AgentId::index), and the tasks durations as for
    /// [`timing_by`](Self::timing_by). `memory` needs [`Holding::words`] and the calendar's words together. With
    /// more, a check can remember more states.
    ///
    /// All that a started task waits for must be finished. A finished task that holds must stay until its
    /// taker has started, and [`take_report`](Self::take_report) keeps it until that has left. The tasks of a
    /// lost station cannot stay, so have a person put its part aside before you admit more work.
    ///
    /// From now on, even through [`save`](Self::save), only a `Holding` vouches for the rules. [`check`](Self::check)
    /// is undecided, rules of the other solvers get no briefs, and the other calls that would promise
    /// or admit give [`Error::HasTraits`].
    pub fn holding<'c>(
        &'c mut self,
        traits: &[Traits],
        durations: &[u64],
        calendar: Calendar,
        memory: &'c mut [u32],
    ) -> Result<Holding<'c, 'a>, Error> {
        let terms =
            Terms::new(durations, &[], crate::time::Deadline::Never).with_calendar(calendar);
        let holding = Holding::new(self, traits, &terms, false, memory)?;
        holding.coordination.take_traits();
        Ok(holding)
    }

    /// [`admit_within`](Self::admit_within) for agents with traits. If `is_exact` is false, the calendar may lack tasks
    /// that have started, as with stations; see [`Revision::is_exact`]. A batch that cannot be proven safe gives [`Error::Undecided`].
    pub fn admit_holding(
        &mut self,
        traits: &[Traits],
        batch: Batch,
        terms: Terms,
        is_exact: bool,
        memory: &mut [u32],
    ) -> Result<Admission<'_>, Error> {
        terms.require_known(&self.graph.tasks, &batch)?;
        self.take_traits();
        let mut place = |coordination: &mut Self| {
            let mut holding = Holding::new(coordination, traits, &terms, true, memory)?;
            let revision = Revision {
                behind: batch.behind,
                is_exact,
                search: terms.search,
                ..Revision::new(&[], terms.deadline)
            };
            let found = holding.place_marked(&revision, &|| false, |parts, arrivals| {
                words::copy(parts.is_new, &arrivals[..parts.is_new.len()]);
                batch.is_urgent.then(|| words::copy(parts.is_urgent, parts.is_new));
            })?;
            let refusal =
                Error::TooLate { latest_finish: found.latest_finish, lateness: found.lateness };
            found.is_met().then_some(()).ok_or(refusal)
        };
        let was_proven = self.is_proven;
        let outcome = self.admit_if(&batch, None, &mut place).map(drop);
        self.is_proven = outcome.is_ok() || was_proven;
        outcome.map(|()| self.last_admission())
    }

    /// A proof by the paper says nothing of agents with traits.
    fn take_traits(&mut self) {
        if !self.has_traits {
            (self.has_traits, self.is_proven) = (true, false);
            self.graph.history.note_change();
        }
    }
}

impl<'c, 'a> Holding<'c, 'a> {
    /// The `u32` words to lend for an instance within these limits, besides a calendar's; 0 if they are too large.
    pub const fn words(limits: Limits) -> usize {
        if limits.are_supported() {
            Self::words_for(limits.agents, limits.tasks, limits.order_words)
        } else {
            0
        }
    }

    const fn words_for(agents: usize, tasks: usize, order_words: usize) -> usize {
        Times::words(tasks)
            + Standing::words(agents, tasks)
            + Parts::words(agents, tasks, order_words)
    }

    fn new(
        coordination: &'c mut Coordination<'a>,
        traits: &[Traits],
        terms: &Terms,
        has_arrivals: bool,
        memory: &'c mut [u32],
    ) -> Result<Self, Error> {
        let tasks = &coordination.graph.tasks;
        let needed = Self::words_for(tasks.agent_count, tasks.len(), tasks.used_cells());
        let (workload, mut room) =
            load_terms(&coordination.graph, terms, has_arrivals, needed, memory)?;
        let standing =
            Standing::new(Timed::new(tasks, &workload), traits, &terms.calendar, &mut room)?;
        Ok(Self { coordination, workload, standing, room: room.into_words() })
    }

    fn parts(&mut self) -> Parts<'_, 'a> {
        let graph = &mut self.coordination.graph;
        let plant =
            Plant { timed: Timed::new(&graph.tasks, &self.workload), standing: &self.standing };
        Parts::new(plant, &graph.tasks, &mut graph.orders, Arena::new(self.room))
    }

    /// Notes rules that the wait graph has proven.
    fn adopt(
        &mut self,
        progress: Result<DeadlineProgress, Error>,
    ) -> Result<DeadlineProgress, Error> {
        if progress.is_ok() {
            self.coordination.is_proven = true;
            self.coordination.graph.history.note_change();
        }
        progress
    }

    /// Whether the wait graph proves that nothing can get stuck from the present state. It does for all rules
    /// that this type makes, and for nearly all others that are safe. Takes Σ tasks² / 32 steps over the agents.
    pub fn is_proven(&mut self) -> bool {
        let is_proven = !self.parts().has_cycle();
        self.coordination.is_proven |= is_proven;
        is_proven
    }

    /// Whether agents that keep their rules can get stuck from the present state. The answer is exact. If the
    /// wait graph proves nothing, it takes a search of all states, which stops once it has used up `budget`.
    pub fn check(&mut self, budget: Budget) -> Flow<'_> {
        if self.is_proven() {
            return Flow::Coordinated;
        }
        let Self { coordination: Coordination { graph, is_proven, .. }, workload, standing, room } =
            self;
        let plant = Plant { timed: Timed::new(&graph.tasks, workload), standing };
        let Parts { rules, sequence, movable, mut room, .. } =
            Parts::new(plant, &graph.tasks, &mut graph.orders, Arena::new(room));
        let (mut left, jam) = (Stack::new(sequence), room.take(3 * plant.len()));
        (0..plant.len()).filter(|&task| !plant.has_started(task)).for_each(|task| left.push(task));
        let mut states = States::new(plant, Some(&rules), left.as_slice(), room);
        let found = states.find_stuck(&mut Work::new(budget.0, &|| false));
        *is_proven = found == Found::Nowhere || *is_proven && found == Found::NotYet;
        let is_ahead = |one, other| one == other || rules.has(one, other);
        match found {
            Found::Here => Flow::Stuck(Jam::new(plant.tasks(), &states, &is_ahead, jam, movable)),
            Found::Nowhere => Flow::Coordinated,
            Found::NotYet => Flow::Undecided,
        }
    }

    /// Replaces the rules: it finds a good schedule, and then frees every rule that the wait graph, the deadline
    /// and the due times allow. Within a deadline, the tasks that hold an agent keep a fixed order.
    ///
    /// If the result is not met, the rules are safe and leave nothing free. The call cannot be cut into steps, but
    /// it ends early, with safe rules, once `should_stop` says so. Joined parts that allow no order give
    /// [`Error::CannotJoin`]. Use it only before the work begins, or if the calendar has all that has started.
    pub fn solve(
        &mut self,
        options: DeadlineOptions,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<DeadlineProgress, Error> {
        let progress = self.parts().solve(&options, &mut Work::new(0, should_stop));
        self.adopt(progress)
    }

    /// Frees every rule that the wait graph, a deadline and the due times allow, and promises nothing later than
    /// those or the present rules do. If the wait graph has a cycle, pairs are ordered first. So where nobody
    /// holds, this goes on from the rules of [`search`](Coordination::search), which leave more free than a schedule.
    pub fn loosen(
        &mut self,
        deadline: u64,
        options: SearchOptions,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<DeadlineProgress, Error> {
        let progress = self.parts().loosen(deadline, options, &mut Work::new(0, should_stop));
        self.adopt(progress)
    }

    /// Orders some tasks anew among the others, as [`Timing::place`](crate::Timing::place) does. If no place is proven
    /// safe from the present state, it gives [`Error::Undecided`] and changes nothing.
    pub fn place(
        &mut self,
        revision: Revision,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<DeadlineProgress, Error> {
        let tasks = &self.coordination.graph.tasks;
        let mut named = revision.tasks.iter().chain(revision.urgent).chain(revision.behind);
        named.try_for_each(|id| tasks.find(id).map(drop))?;
        self.place_marked(&revision, should_stop, |parts, _| {
            let tasks = parts.plant.tasks();
            revision
                .tasks
                .iter()
                .chain(revision.urgent)
                .for_each(|id| words::insert(parts.is_new, tasks.number(id)));
            revision.urgent.iter().for_each(|id| words::insert(parts.is_urgent, tasks.number(id)));
        })
    }

    /// `mark` is given the tasks of a batch that is being admitted.
    fn place_marked(
        &mut self,
        revision: &Revision,
        should_stop: &dyn Fn() -> bool,
        mark: impl FnOnce(&mut Parts, &[u32]),
    ) -> Result<DeadlineProgress, Error> {
        let graph = &mut self.coordination.graph;
        let plant =
            Plant { timed: Timed::new(&graph.tasks, &self.workload), standing: &self.standing };
        let mut parts = Parts::new(plant, &graph.tasks, &mut graph.orders, Arena::new(self.room));
        [&mut *parts.is_new, parts.is_urgent, parts.stays_ahead]
            .into_iter()
            .for_each(|set| set.fill(0));
        revision
            .behind
            .iter()
            .for_each(|id| words::insert(parts.stays_ahead, graph.tasks.number(id)));
        mark(&mut parts, graph.arrivals.tasks);
        let progress = parts.place(revision, &mut Work::new(0, should_stop));
        self.adopt(progress)
    }

    /// As [`Timing::promises`](crate::Timing::promises). The rules must be [proven](Self::is_proven), or have passed a check.
    pub fn promises(&mut self) -> Result<impl Iterator<Item = (TaskId, u64)>, Error> {
        (self.is_proven() || self.coordination.is_proven)
            .then_some(())
            .ok_or(Error::NotCoordinated)?;
        let Parts { plant, rules, room, .. } = self.parts();
        let promise = Bound::promises(plant, &rules, room);
        Ok((0..plant.len()).map(move |task| (plant.tasks().id(task), promise(task) as u64)))
    }

    /// No plans end sooner, whatever the rules. It does not count the time for which agents are held.
    pub fn lower_bound(&mut self) -> u64 {
        let Parts { plant, room, .. } = self.parts();
        plant.timed.lower_bound(room) as u64
    }

    /// When the tasks run under these plans, in an order in which they can start. Without plans, each agent takes
    /// whichever task its rules let start first.
    pub fn runs(
        &mut self,
        plans: Option<&[TaskId]>,
    ) -> Result<impl ExactSizeIterator<Item = Run>, Error> {
        let mut parts = self.parts();
        match plans {
            Some(plans) => parts.load_plans(plans)?,
            None => parts.dispatch().ok_or(Error::NotCoordinated)?,
        };
        let Parts { plant, sequence, nothing, room, .. } = parts;
        let mut board = Scheduler::new(plant, nothing, 0, room).board;
        board.load(sequence);
        board.measure().ok_or(Error::PlansDeadlock)?;
        Ok(sequence.iter().map(move |&task| {
            let (task, space) = (task as usize, &board.space);
            let leaves =
                plant.taker(task).map_or(space.end.get(task), |taker| space.start.get(taker));
            Run {
                task: plant.tasks().id(task),
                start: space.start.get(task) as u64,
                end: space.end.get(task) as u64,
                leaves: leaves as u64,
            }
        }))
    }
}

impl fmt::Debug for Holding<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Holding").field("coordination", &self.coordination).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Case, dirty, two_patients};
    use crate::{AgentId, Batch, Budget, Coordination, Error, Limits, TaskGraph, Verdict};

    fn restored(case: &mut Case) -> Coordination<'static> {
        let (limits, buffer) = (Limits::CONTROLLER, &mut [0; 1024]);
        let mut copy = Coordination::new(TaskGraph::new(limits, dirty(limits.words())).unwrap());
        copy.restore(&[case.coordination.save(buffer).unwrap().bytes]).unwrap();
        copy
    }

    #[test]
    fn no_other_call_vouches_for_agents_with_traits_even_after_a_restore() {
        let (mut case, buffer) = (two_patients().constrained("aB Ab"), &mut [0; 1024]);
        case.coordination.begin_lineage(1);
        assert!(case.is_proven("hr hr"));
        let mut copy = restored(&mut case);
        assert!(copy.brief(AgentId::from_index(0), buffer).is_ok());
        assert!(matches!(copy.check(Budget::DEFAULT), Verdict::Undecided));
        assert_eq!(copy.timing(&[1; 4], dirty(2_000)).err(), Some(Error::HasTraits));
        assert_eq!(copy.admit(Batch::new(&[], &[])).err(), Some(Error::HasTraits));

        case.coordination.dp_star();
        assert!(restored(&mut case).brief(AgentId::from_index(0), buffer).is_err());
    }
}
