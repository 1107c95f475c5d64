//! Tasks with their durations, and what their precedences alone say about time.

use super::clock::TaskClock;
use super::times::{NEVER, Time, Times};
use super::workload::Workload;
use crate::graph::{TopologicalSpace, topological_order};
use crate::storage::{Arena, count_up, sort_falling, workspace};
use crate::task_graph::{Direction, Tasks};

#[derive(Clone, Copy)]
pub(crate) struct Timed<'a> {
    pub(crate) tasks: &'a Tasks<'a>,
    pub(crate) workload: &'a Workload<'a>,
    /// What plans must end by. Any time will do while no task is due before it.
    pub(super) horizon: Time,
}

/// When the last task ends, and by how much the worst misses its due time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub(crate) finish: Time,
    pub(crate) lateness: Time,
}

workspace! {
    /// The longest chains of precedences into and out of each task, without the task itself. They
    /// begin at a release time, and end with a [lead](Timed::lead).
    pub(crate) struct Chains(tasks) {
        temporary {
            pub(super) before: Times(tasks),
            pub(super) after: Times(tasks),
            spare: room(TopologicalSpace::words(tasks, tasks), Ranking::words(tasks)),
        }
    }
}

workspace! {
    struct Ranking(tasks) {
        temporary {
            /// How many tasks of its agent have a shorter chain after them.
            rank: words(tasks),
            by_falling_rank: words(tasks),
        }
    }
}

impl<'a> Timed<'a> {
    pub(crate) fn new(tasks: &'a Tasks<'a>, workload: &'a Workload<'a>) -> Self {
        Self { tasks, workload, horizon: workload.cap }
    }

    pub(super) fn until(self, horizon: Time) -> Self {
        Self { horizon, ..self }
    }

    /// How long a task keeps its agent busy. It adds up with *readings* of the agent's own clock, which
    /// the next four functions convert from and to moments.
    pub(crate) fn work(self, task: usize) -> Time {
        self.workload.durations.get(task)
    }

    #[inline(always)] // With the four below, so that it costs one test where nobody closes.
    fn convert(self, task: usize, time: Time, by: fn(TaskClock<'a>, Time) -> Time) -> Time {
        if self.workload.clocks.is_empty() {
            time
        } else {
            self.workload.convert(self.tasks, task, time, by)
        }
    }

    /// The work of a pass over the tasks, with the conversions that it needs.
    pub(super) fn converting(self, work: usize) -> usize {
        if self.workload.clocks.is_empty() { work } else { 2 * work }
    }

    /// The first reading at which a task can start, if it is released at this moment.
    #[inline(always)]
    pub(crate) fn opening(self, task: usize, release: Time) -> Time {
        self.convert(task, release, TaskClock::opening)
    }

    /// When a task starts at this reading. It may be released as late as that.
    #[inline(always)]
    pub(crate) fn start_at(self, task: usize, reading: Time) -> Time {
        self.convert(task, reading, TaskClock::start)
    }

    /// When a task ends that is done at this reading.
    #[inline(always)]
    pub(crate) fn end_at(self, task: usize, reading: Time) -> Time {
        self.convert(task, reading, TaskClock::end)
    }

    /// The last reading at which a task can be done, to end by this moment.
    #[inline(always)]
    pub(super) fn done_by(self, task: usize, end: Time) -> Time {
        self.convert(task, end, TaskClock::done_by)
    }

    /// When a task starts that can at this moment, if its agent is open.
    pub(crate) fn begins(self, task: usize, release: Time) -> Time {
        self.start_at(task, self.opening(task, release))
    }

    /// When such a task ends.
    pub(crate) fn end(self, task: usize, release: Time) -> Time {
        self.end_at(task, self.opening(task, release) + self.work(task))
    }

    /// When a task must start to end by this moment.
    pub(crate) fn start(self, task: usize, end: Time) -> Time {
        self.start_at(task, self.done_by(task, end) - self.work(task)).min(end)
    }

    /// The same, with both moments counted back from `finish`. That matters only where agents close.
    pub(super) fn tail(self, task: usize, rest: Time, finish: Time) -> Time {
        finish - self.start(task, finish - rest)
    }

    /// The least time from the end of a task to the start of a successor.
    #[inline(always)]
    pub(crate) fn lag(self, before: usize, after: usize) -> Time {
        self.workload.lags.of((before, after))
    }

    /// Whether a precedence says more about time than its agent's order does.
    #[inline(always)]
    pub(crate) fn is_link(self, before: usize, after: usize) -> bool {
        self.tasks.is_crossing(before, after) || self.lag(before, after) > 0
    }

    /// Whether a task has started although one of its predecessors is not over.
    pub(super) fn has_early_start(self) -> bool {
        let is_over = |task| self.workload.has_started(task) && self.work(task) == 0;
        let mut started = (0..self.tasks.len()).filter(|&task| self.workload.has_started(task));
        started.any(|task| !self.tasks.graph.predecessors.row(task).all(is_over))
    }

    pub(crate) fn release(self, task: usize) -> Time {
        self.workload.dates.releases.get_or(task, 0)
    }

    pub(crate) fn due(self, task: usize) -> Time {
        self.workload.dates.dues.get_or(task, NEVER)
    }

    /// How long before the horizon a task is due. So plans keep all due times and the horizon if no
    /// task's end and lead add up to more than the horizon. The greatest such sum is their *span*.
    pub(super) fn lead(self, task: usize) -> Time {
        (self.horizon - self.due(task)).max(0)
    }

    /// When the first task can start.
    pub(crate) fn beginning(self) -> Time {
        (0..self.tasks.len()).map(|task| self.release(task)).min().unwrap_or(0)
    }

    pub(crate) fn outcome(self, end: &dyn Fn(usize) -> Time) -> Outcome {
        (0..self.tasks.len()).fold(Outcome { finish: 0, lateness: 0 }, |worst, task| Outcome {
            finish: worst.finish.max(end(task)),
            lateness: worst.lateness.max(end(task) - self.due(task)),
        })
    }

    /// The neighbours that a task has [links](Self::is_link) with, each with the lag.
    pub(super) fn links(
        self,
        direction: Direction,
        task: usize,
    ) -> impl Iterator<Item = (usize, Time)> + 'a {
        self.tasks.neighbours(direction).row(task).filter_map(move |other| {
            let (before, after) = direction.real(task, other);
            let lag = self.lag(before, after);
            (lag > 0 || self.tasks.is_crossing(before, after)).then_some((other, lag))
        })
    }

    /// Those after a task are counted back from `finish`.
    pub(super) fn chains<'m>(self, finish: Time, mut arena: Arena<'m>) -> Chains<'m> {
        let successors = &self.tasks.graph.successors;
        let mut chains = Chains::cut(&mut arena, self.tasks.len());
        let Chains { before, after, spare } = &mut chains;
        let next = |task, from, _: &[u32]| successors.first_from(task, from);
        let order =
            topological_order(0..self.tasks.len(), &next, spare.borrow()).unwrap_or_default();
        (0..self.tasks.len()).for_each(|task| before.set(task, self.release(task)));
        for task in order.iter().map(|&task| task as usize) {
            let end = self.end(task, before.get(task));
            successors.row(task).for_each(|later| before.raise(later, end + self.lag(task, later)));
        }
        for task in order.iter().rev().map(|&task| task as usize) {
            let through =
                |later| self.lag(task, later) + self.tail(later, after.get(later), finish);
            after.set(task, successors.row(task).map(through).fold(self.lead(task), Time::max));
        }
        chains
    }

    /// No plans end sooner.
    pub(crate) fn lower_bound(self, mut arena: Arena) -> Time {
        let mut overrun = |finish| self.until(0).least_overrun(finish, arena.borrow());
        if self.workload.clocks.is_empty() {
            return overrun(0);
        }
        // How long a chain takes depends on when it runs, so each finish needs its own proof.
        let (mut earliest, mut unrefuted) = (0, self.workload.cap);
        while earliest < unrefuted {
            let finish = earliest + (unrefuted - earliest) / 2;
            if overrun(finish) > 0 { earliest = finish + 1 } else { unrefuted = finish }
        }
        earliest
    }

    /// Whether it is proven that no plans keep all due times.
    pub(crate) fn is_overdue(self, arena: Arena) -> bool {
        let has_dues = (0..self.tasks.len()).any(|task| self.lead(task) > 0);
        has_dues && self.least_overrun(self.horizon, arena) > 0
    }

    /// How much work is left when the [span](Self::lead) should be over at `finish`, if any.
    ///
    /// Any set of one agent's tasks needs the shortest chain before one of them, all their durations,
    /// and the shortest chain after one. The worst set gives Jackson's bound.
    fn least_overrun(self, finish: Time, arena: Arena) -> Time {
        let Chains { before: mut opening, after: mut closing, mut spare } =
            self.chains(finish, arena);
        for task in 0..self.tasks.len() {
            opening.set(task, self.opening(task, opening.get(task)));
            closing.set(task, self.done_by(task, finish - closing.get(task)));
        }
        let Ranking { rank, by_falling_rank } = Ranking::cut(&mut spare, self.tasks.len());
        for (task, rank) in rank.iter_mut().enumerate() {
            let closes_later = |&peer: &usize| closing.get(peer) > closing.get(task);
            *rank = self.tasks.peers(task).filter(closes_later).count() as u32;
        }
        count_up(by_falling_rank);
        let mut overrun = 0;
        for agent in 0..self.tasks.agent_count {
            let own = &mut by_falling_rank[self.tasks.of(agent)];
            sort_falling(own, rank);
            for earliest in self.tasks.of(agent).map(|task| opening.get(task)) {
                let mut done = earliest;
                for task in own
                    .iter()
                    .map(|&task| task as usize)
                    .filter(|&task| opening.get(task) >= earliest)
                {
                    done += self.work(task);
                    overrun = overrun.max(done - closing.get(task));
                }
            }
        }
        overrun
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Case;
    use crate::{AgentId, Calendar, Opening};

    #[test]
    fn a_chain_that_misses_a_shift_waits_for_the_next() {
        let shift = [Opening { agent: AgentId::from_index(2), start: 0, end: 5, every: 1 << 40 }];
        let (mut case, calendar) =
            (Case::new(&["a", "b", "c"], "abc"), Calendar::default().with_hours(&shift, &[]));
        assert_eq!(case.timing_by(&[1, 2, 2], calendar).lower_bound(), 5);
        assert_eq!(case.timing_by(&[1, 2, 4], calendar).lower_bound(), (1 << 40) + 2);
    }

    #[test]
    fn a_chain_of_precedences_is_a_lower_bound() {
        assert_eq!(Case::new(&["a", "b", "c"], "abc").timing(&[1, 2, 4]).lower_bound(), 7);
    }

    #[test]
    fn so_are_the_tasks_of_one_agent_that_come_late_and_have_much_to_follow() {
        // `x` could run early, but `b` and `B` cannot start before 5 and have 3 to follow.
        let mut case = Case::new(&["a", "bBx", "c"], "abc aBc");
        assert_eq!(case.timing(&[5, 2, 2, 1, 3]).lower_bound(), 12);
    }
}
