//! Makes an agent's order transitive.
//!
//! The tasks are taken last to first in a topological order, so the row of every later task is
//! already closed. A task that an earlier row has brought in adds nothing, and is skipped.

use super::AgentOrder;
use crate::graph::{TopologicalSpace, topological_order};
use crate::storage::{Arena, workspace};

workspace! {
    /// For an agent with `count` tasks, all below `end`.
    pub(crate) struct ClosureSpace(count, end) {
        temporary {
            /// What follows the current task through another one.
            implied: set(end),
            spare: room(TopologicalSpace::words(count, end)),
        }
    }
}

impl AgentOrder<&mut [u32]> {
    /// Makes the order transitive. If it has a cycle, the error is a pair of it that goes against
    /// the numbering, so is not inherited.
    pub(crate) fn close(&mut self, mut arena: Arena) -> Result<(), (usize, usize)> {
        let ClosureSpace { implied, spare } =
            ClosureSpace::cut(&mut arena, self.len(), self.block.end);
        let successor = |task, from, finished: &[u32]| self.first_after(task, from, finished);
        let sorted = topological_order(self.tasks(), &successor, spare).map_err(backward_step)?;
        for &task in sorted.iter().rev() {
            let (task, mut from) = (task as usize, 0);
            self.words().for_each(|word| implied[word] = 0);
            while let Some(next) = self.first_after(task, from, implied) {
                self.add_row_to(next, implied);
                from = next + 1;
            }
            self.words().for_each(|word| *self.word_mut(task, word) |= implied[word]);
        }
        Ok(())
    }
}

/// A step of a cycle to no higher number.
fn backward_step(cycle: &[u32]) -> (usize, usize) {
    let mut next = cycle.first().copied().unwrap_or(0);
    for &task in cycle.iter().rev() {
        if task >= next {
            return (task as usize, next as usize);
        }
        next = task;
    }
    (next as usize, next as usize)
}

#[cfg(test)]
mod tests {
    use crate::testing::{arena, order};

    #[test]
    fn a_chain_against_the_numbering_is_closed() {
        let mut order = order(30, 34, &[(33, 30), (30, 32), (32, 31)]);
        assert_eq!(order.close(arena()), Ok(()));
        assert_eq!([33, 30, 32, 31].map(|task| order.count_after(task)), [3, 2, 1, 0]);
    }

    #[test]
    fn a_cycle_is_blamed_on_its_pair_that_goes_back() {
        assert_eq!(order(0, 3, &[(0, 1), (1, 2), (2, 0)]).close(arena()), Err((2, 0)));
        assert_eq!(order(0, 3, &[(1, 1)]).close(arena()), Err((1, 1)));
    }
}
