//! Tasks with their durations, and what their precedences alone say about time.

use super::calendar::Workload;
use super::times::{NEVER, Time, Times};
use crate::graph::{TopologicalSpace, topological_order};
use crate::storage::{Arena, count_up, sort_falling, workspace};
use crate::task_graph::{Direction, Tasks};

#[derive(Clone, Copy)]
pub(super) struct Timed<'a> {
    pub(super) tasks: &'a Tasks<'a>,
    pub(super) workload: &'a Workload<'a>,
    /// What plans must end by. Any time will do while no task is due before it.
    pub(super) horizon: Time,
}

/// When the last task ends, and by how much the worst misses its due time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Outcome {
    pub(super) finish: Time,
    pub(super) lateness: Time,
}

workspace! {
    /// The longest chains of precedences into and out of each task, without the task itself. They
    /// begin at a release time, and end with a [lead](Timed::lead).
    pub(super) struct Chains(tasks) {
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
    pub(super) fn new(tasks: &'a Tasks<'a>, workload: &'a Workload<'a>) -> Self {
        Self { tasks, workload, horizon: workload.cap }
    }

    pub(super) fn until(self, horizon: Time) -> Self {
        Self { horizon, ..self }
    }

    /// How long a task keeps its agent busy. This is for sums within one agent. What leads from one
    /// moment to another goes by the four functions below.
    pub(super) fn work(self, task: usize) -> Time {
        self.workload.durations.get(task)
    }

    /// When a task ends that starts at this moment.
    pub(super) fn end(self, task: usize, start: Time) -> Time {
        self.workload.end(task, start)
    }

    /// When a task must start to end by this moment.
    pub(super) fn start(self, task: usize, end: Time) -> Time {
        end - self.work(task)
    }

    /// The same, with both moments counted back from the horizon.
    pub(super) fn tail(self, task: usize, rest: Time) -> Time {
        self.horizon - self.start(task, self.horizon - rest)
    }

    /// What the link between two tasks hands on, in either direction of time: when one may start if the
    /// other ends at this moment.
    pub(super) fn handed_on(self, _link: (usize, usize), end: Time) -> Time {
        end
    }

    pub(super) fn release(self, task: usize) -> Time {
        self.workload.dates.releases.get_or(task, 0)
    }

    pub(super) fn due(self, task: usize) -> Time {
        self.workload.dates.dues.get_or(task, NEVER)
    }

    /// How long before the horizon a task is due. So plans keep all due times and the horizon if no
    /// task's end and lead add up to more than the horizon. The greatest such sum is their *span*.
    pub(super) fn lead(self, task: usize) -> Time {
        (self.horizon - self.due(task)).max(0)
    }

    /// When the first task can start.
    pub(super) fn beginning(self) -> Time {
        (0..self.tasks.len()).map(|task| self.release(task)).min().unwrap_or(0)
    }

    pub(super) fn outcome(self, end: &dyn Fn(usize) -> Time) -> Outcome {
        (0..self.tasks.len()).fold(Outcome { finish: 0, lateness: 0 }, |worst, task| Outcome {
            finish: worst.finish.max(end(task)),
            lateness: worst.lateness.max(end(task) - self.due(task)),
        })
    }

    /// A task's neighbours that belong to other agents.
    pub(super) fn crossing(
        self,
        direction: Direction,
        task: usize,
    ) -> impl Iterator<Item = usize> + 'a {
        let neighbours = self.tasks.neighbours(direction).row(task);
        neighbours.filter(move |&other| self.tasks.is_crossing(task, other))
    }

    pub(super) fn chains<'m>(self, mut arena: Arena<'m>) -> Chains<'m> {
        let successors = &self.tasks.graph.successors;
        let mut chains = Chains::cut(&mut arena, self.tasks.len());
        let Chains { before, after, spare } = &mut chains;
        let next = |task, from, _: &[u32]| successors.first_from(task, from);
        let order =
            topological_order(0..self.tasks.len(), &next, spare.borrow()).unwrap_or_default();
        (0..self.tasks.len()).for_each(|task| before.set(task, self.release(task)));
        for task in order.iter().map(|&task| task as usize) {
            let end = self.end(task, before.get(task));
            successors
                .row(task)
                .for_each(|later| before.raise(later, self.handed_on((task, later), end)));
        }
        for task in order.iter().rev().map(|&task| task as usize) {
            let through = |later| self.handed_on((later, task), self.tail(later, after.get(later)));
            after.set(task, successors.row(task).map(through).fold(self.lead(task), Time::max));
        }
        chains
    }

    /// No plans end sooner.
    pub(super) fn lower_bound(self, arena: Arena) -> Time {
        self.until(0).least_span(arena)
    }

    /// Whether it is proven that no plans keep all due times.
    pub(super) fn is_overdue(self, arena: Arena) -> bool {
        let has_dues = (0..self.tasks.len()).any(|task| self.lead(task) > 0);
        has_dues && self.least_span(arena) > self.horizon
    }

    /// Any set of one agent's tasks needs the shortest chain before one of them, all their durations,
    /// and the shortest chain after one. The worst set gives Jackson's bound.
    fn least_span(self, arena: Arena) -> Time {
        let Chains { before, after, mut spare } = self.chains(arena);
        let Ranking { rank, by_falling_rank } = Ranking::cut(&mut spare, self.tasks.len());
        for (task, rank) in rank.iter_mut().enumerate() {
            *rank = self.tasks.peers(task).filter(|&peer| after.get(peer) < after.get(task)).count()
                as u32;
        }
        count_up(by_falling_rank);
        let mut bound = 0;
        for agent in 0..self.tasks.agent_count {
            let own = &mut by_falling_rank[self.tasks.of(agent)];
            sort_falling(own, rank);
            for earliest in self.tasks.of(agent).map(|task| before.get(task)) {
                let mut end = earliest;
                for task in own
                    .iter()
                    .map(|&task| task as usize)
                    .filter(|&task| before.get(task) >= earliest)
                {
                    end = self.end(task, end);
                    bound = bound.max(end + after.get(task));
                }
            }
        }
        bound
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Case;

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
