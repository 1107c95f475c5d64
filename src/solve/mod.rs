//! The solvers: DP, DP* and the search.

mod annealing;
mod dp_star;
mod freeing;
mod levels;
mod search;
mod timeline;
mod trading;

pub(crate) use freeing::Freeing;
pub use search::{Progress, Search, SearchOptions};
pub(crate) use timeline::{HORIZON, NEVER, Timeline};

use crate::coordination::Coordination;
use crate::limits::Limits;
use crate::storage::{IS_ROOMY, largest, words};
use crate::task_graph::{Order, TaskGraph, Tasks};

/// With no more agents than this, trading finds a good feedback vertex set of them by itself.
pub(crate) const FEW_AGENTS: usize = 32;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    let tasks = limits.tasks;
    largest(&[
        dp_star::scratch_words(limits),
        Timeline::words(tasks),
        Freeing::words(tasks),
        trading::Trading::words(tasks),
    ])
}

impl Coordination<'_> {
    /// Depth partitioning (DP): replaces the constraints, so that every agent does its tasks by
    /// rising depth. Always coordinated. Takes Σ tasks² / 32 steps.
    pub fn depth_partition(&mut self) {
        let TaskGraph { tasks, orders, .. } = &mut self.graph;
        (0..tasks.agent_count).for_each(|agent| order_by_depth(tasks, &mut orders.local, agent));
        self.is_proven = true;
    }
}

fn order_by_depth(tasks: &Tasks, local: &mut Order, agent: usize) {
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
        if tasks.starts_level[task] {
            deeper_from = task;
        }
    }
}
