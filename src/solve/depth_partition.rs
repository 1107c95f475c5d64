//! DP: every agent does its tasks by rising depth.
//!
//! Every precedence leads to a greater depth, and no allowed step leads to a smaller one, so no
//! cycle can close. Tasks are numbered by depth, so what follows a task is a run of numbers.

use crate::coordination::Coordination;
use crate::storage::{Flags, IS_ROOMY, words};
use crate::task_graph::{Order, TaskGraph, Tasks};

impl Coordination<'_> {
    /// Depth partitioning (DP): replaces the constraints, so that every agent does its tasks by
    /// rising depth. Always coordinated. Takes Σ tasks² / 32 steps.
    pub fn depth_partition(&mut self) {
        let TaskGraph { tasks, orders, .. } = &mut self.graph;
        (0..tasks.agent_count).for_each(|agent| order_by_depth(tasks, &mut orders.local, agent));
        self.note_proof();
        self.graph.history.note_change();
    }
}

pub(super) fn order_by_depth(tasks: &Tasks, local: &mut Order, agent: usize) {
    let mut order = local.of_mut(tasks, agent);
    let mut deeper_from = order.tasks().end;
    for task in order.tasks().rev() {
        if IS_ROOMY && task + 1 < deeper_from {
            order.copy_row(task + 1, task);
        } else {
            for word in order.words() {
                *order.word_mut(task, word) = order.own_word(word) & words::from(deeper_from, word);
            }
        }
        if tasks.starts_level.has(task) {
            deeper_from = task;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Case;

    #[test]
    fn levels_are_chained_and_stay_free_within() {
        let mut case = Case::new(&["abcde", "xy"], "xc xd xye");
        case.coordination.depth_partition();
        assert_eq!(case.rules(), "ac ad bc bd ce de xy");
    }
}
