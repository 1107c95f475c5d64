//! Tasks with their durations, and what their precedences alone say about time.

use super::times::{Time, Times};
use crate::graph::{TopologicalSpace, topological_order};
use crate::storage::{Arena, count_up, sort_falling, workspace};
use crate::task_graph::{Direction, Tasks};

#[derive(Clone, Copy)]
pub(super) struct Timed<'a> {
    pub(super) tasks: &'a Tasks<'a>,
    /// By task number.
    pub(super) durations: &'a Times<'a>,
}

workspace! {
    /// The longest chains of precedences into and out of each task, without the task itself.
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
    pub(super) fn duration(self, task: usize) -> Time {
        self.durations.get(task)
    }

    pub(super) fn sum(self, tasks: impl Iterator<Item = usize>) -> Time {
        tasks.map(|task| self.duration(task)).sum()
    }

    /// No coordinated rules finish later, since some task is always running.
    pub(super) fn total(self) -> Time {
        self.sum(0..self.tasks.len())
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
        before.clear();
        for task in order.iter().map(|&task| task as usize) {
            let end = before.get(task) + self.duration(task);
            successors.row(task).for_each(|later| before.raise(later, end));
        }
        for task in order.iter().rev().map(|&task| task as usize) {
            let through = |later| self.duration(later) + after.get(later);
            after.set(task, successors.row(task).map(through).max().unwrap_or(0));
        }
        chains
    }

    /// No plans end sooner. Any set of one agent's tasks needs the shortest chain before one of them,
    /// all their durations, and the shortest chain after one. The worst set gives Jackson's bound.
    pub(super) fn lower_bound(self, arena: Arena) -> Time {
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
                    end += self.duration(task);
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
