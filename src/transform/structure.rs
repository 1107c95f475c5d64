//! The paper's views of an instance: depth, agent dependency graph and class.

use crate::coordination::Coordination;
use crate::digraph::Digraph;
use crate::error::Error;
use crate::ids::TaskId;
use crate::task_graph::{Depths, Direction, TaskGraph};

/// The paper's classes of instance, each a part of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// Some agent inherits an order.
    General,
    /// No agent inherits an order.
    IntraFree,
    /// Intra-free, and no task has both a predecessor and a successor.
    StrictlyIntraFree,
}

/// # The paper's views of an instance
impl Coordination<'_> {
    /// Every task with its depth: the number of precedences on the longest path that ends there.
    pub fn depths(&mut self) -> impl Iterator<Item = (TaskId, u32)> {
        let TaskGraph { tasks, scratch, .. } = &mut self.graph;
        let Depths { depth, spare } = Depths::claim(scratch, tasks.len());
        tasks.measure_paths(Direction::Backward, depth, spare);
        depth.iter().enumerate().map(|(task, &depth)| (tasks.id(task), depth))
    }

    /// The agent dependency graph: vertex `a` is the agent of that index, with an arc wherever a
    /// precedence joins two agents. `memory` needs [`Digraph::words`] for the numbers of agents
    /// and precedences.
    pub fn agent_graph<'m>(&self, memory: &'m mut [u32]) -> Result<Digraph<'m>, Error> {
        let tasks = &self.graph.tasks;
        let mut agents = Digraph::without_arcs(tasks.agent_count, tasks.graph.arc_count, memory)?;
        let arcs =
            tasks.graph.arcs().map(|(before, after)| (tasks.owner(before), tasks.owner(after)));
        agents.adjacency.set_arcs(arcs.filter(|(tail, head)| tail != head));
        Ok(agents)
    }

    /// The narrowest class that the instance belongs to. Constraints play no part.
    pub fn class(&self) -> Class {
        if self.pairs().inherited > 0 {
            Class::General
        } else if (0..self.graph.tasks.len()).any(|task| self.is_passed_through(task)) {
            Class::IntraFree
        } else {
            Class::StrictlyIntraFree
        }
    }

    pub(crate) fn is_passed_through(&self, task: usize) -> bool {
        let graph = &self.graph.tasks.graph;
        [&graph.predecessors, &graph.successors].iter().all(|rows| !rows.chunks(task).is_empty())
    }
}
