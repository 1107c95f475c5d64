//! What an ordered pair costs: the weight of its agent. Every search asks here, minimises the sum, and
//! reports that as `added`.

use super::{Order, TaskGraph, Tasks};
use crate::error::Error;
use crate::ids::AgentId;
use crate::random::{exp2, log2};

/// What the costs of single pairs are like. A search scales its temperatures by these.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    pub(crate) least: u32,
    /// The geometric mean over the tasks.
    pub(crate) typical: u32,
}

impl Tasks<'_> {
    /// What it costs to order so many pairs at the agent of a task.
    pub(crate) fn cost_at(&self, task: usize, pairs: u32) -> u32 {
        pairs.saturating_mul(self.weight(self.owner(task)))
    }

    pub(crate) fn weights(&self) -> Weights {
        let (mut least, mut logarithms, mut count) = (TaskGraph::MAX_WEIGHT, 0, 0);
        for task in (0..self.len()).filter(|&task| self.peers(task).len() > 1) {
            least = least.min(self.cost_at(task, 1));
            (logarithms, count) = (logarithms + log2(self.cost_at(task, 1)), count + 1);
        }
        Weights { least, typical: exp2(logarithms / count.max(1)).max(least) }
    }

    /// The cost of all pairs of an order.
    pub(crate) fn cost_of(&self, order: &Order) -> u64 {
        let of_agent = |agent| order.count_of(self, agent) * u64::from(self.weight(agent));
        (0..self.agent_count).map(of_agent).sum()
    }
}

impl TaskGraph<'_> {
    /// The highest [weight](Self::set_weight).
    pub const MAX_WEIGHT: u32 = 1_000;

    /// Makes each added pair of an agent cost so much, from 1 to [`MAX_WEIGHT`](Self::MAX_WEIGHT). It is 1 at first.
    ///
    /// DP*, the searches and admissions then put their rules on other agents where they can. No weight makes a
    /// rule safe or unsafe, and [`pairs`](crate::Coordination::pairs) goes on counting pairs.
    ///
    /// ```
    /// # use precoord::*;
    /// # let mut memory = [0; Limits::CONTROLLER.words()];
    /// # let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
    /// # let (ward, lab) = (graph.add_agent()?, graph.add_agent()?);
    /// # let ann = Pair::new(graph.add_task(ward)?, graph.add_task(lab)?);
    /// # let bob = Pair::new(graph.add_task(lab)?, graph.add_task(ward)?);
    /// # graph.add_precedences(&[ann, bob])?;
    /// // Ann goes from the ward to the lab, and Bob the other way. One of the two needs a rule.
    /// graph.set_weight(lab, 100)?;
    /// let mut clinic = Coordination::new(graph);
    /// clinic.search(SearchOptions::default()).finish();
    /// assert_eq!((clinic.pairs_of(ward)?.added, clinic.pairs_of(lab)?.added), (1, 0));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn set_weight(&mut self, agent: AgentId, weight: u32) -> Result<(), Error> {
        let number = self.tasks.agent(agent)?;
        if !(1..=Self::MAX_WEIGHT).contains(&weight) {
            return Err(Error::BadWeight(agent));
        }
        self.tasks.set_weight(number, weight);
        Ok(())
    }

    /// What each added pair of an agent costs.
    pub fn weight(&self, agent: AgentId) -> Result<u32, Error> {
        Ok(self.tasks.weight(self.tasks.agent(agent)?))
    }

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
    use super::*;
    use crate::testing::Case;

    #[test]
    fn the_costs_are_the_counts_of_pairs() {
        let case = Case::new(&["abcd", "xy"], "axb").constrained("cd xy");
        let graph = &case.coordination.graph;
        assert_eq!((graph.added_cost(), graph.cost_of_chains()), (2, 6));
    }

    #[test]
    fn a_weight_multiplies_the_cost_of_its_agents_pairs() {
        let mut case = Case::new(&["abcd", "xy"], "axb").constrained("cd xy");
        let (graph, agent) = (&mut case.coordination.graph, AgentId::from_index(1));
        for refused in [0, 1_001] {
            assert_eq!(graph.set_weight(agent, refused), Err(Error::BadWeight(agent)));
        }
        graph.set_weight(agent, 1_000).unwrap();
        assert_eq!((graph.added_cost(), graph.cost_of_chains()), (1_001, 1_005));
        assert_eq!((graph.tasks.weights().least, graph.tasks.weights().typical), (1, 10));
    }
}
