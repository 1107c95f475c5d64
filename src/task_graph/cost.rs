//! What an ordered pair costs. Every search asks here, and minimises the sum.
//!
//! Each pair costs 1. So a cost is also a count of pairs, and the searches report theirs as `added`.

use super::{Order, TaskGraph, Tasks};

impl Tasks<'_> {
    /// What it costs to order one pair of this agent's tasks.
    pub(crate) fn pair_cost(&self, _agent: usize) -> u32 {
        1
    }

    /// The same for so many pairs at the agent of a task.
    pub(crate) fn cost_at(&self, task: usize, pairs: u32) -> u32 {
        pairs.saturating_mul(self.pair_cost(self.owner(task)))
    }

    /// The cost of all pairs of an order.
    pub(crate) fn cost_of(&self, order: &Order) -> u64 {
        let of_agent = |agent| order.count_of(self, agent) * u64::from(self.pair_cost(agent));
        (0..self.agent_count).map(of_agent).sum()
    }
}

impl TaskGraph<'_> {
    /// The cost of the pairs that the constraints add.
    pub(crate) fn added_cost(&self) -> u64 {
        self.tasks.cost_of(&self.orders.local) - self.tasks.cost_of(&self.orders.inherited)
    }

    /// The same for constraints that leave nothing free.
    pub(crate) fn cost_of_chains(&self) -> u64 {
        let tasks = &self.tasks;
        let with_earlier = |task| tasks.cost_at(task, (task - tasks.peers(task).start) as u32);
        let all: u64 = (0..tasks.len()).map(|task| u64::from(with_earlier(task))).sum();
        all - tasks.cost_of(&self.orders.inherited)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Case;

    #[test]
    fn the_costs_are_the_counts_of_pairs() {
        let case = Case::new(&["abcd", "xy"], "axb").constrained("cd xy");
        let graph = &case.coordination.graph;
        assert_eq!((graph.added_cost(), graph.cost_of_chains()), (2, 6));
    }
}
