//! Proposition 3: feedback vertex set as a coordination problem.

use crate::digraph::Digraph;
use crate::error::Error;
use crate::limits::Limits;
use crate::task_graph::TaskGraph;

impl Digraph<'_> {
    /// The limits of the instance that [`reduce_to_coordination`](Self::reduce_to_coordination)
    /// builds.
    pub fn reduction_limits(&self) -> Limits {
        let vertices = self.vertex_count();
        Limits::new(vertices, 2 * vertices, self.adjacency.arc_count).with_tasks_per_agent(2)
    }

    /// Proposition 3's instance, whose least number of added pairs is the size of this graph's
    /// smallest feedback vertex set.
    ///
    /// Vertex `v` becomes agent `v`, with a receiving task at index `2v` and a sending task at
    /// `2v + 1`. An arc becomes a precedence from its tail's sender to its head's receiver. A
    /// self-loop thus becomes an inherited pair, and its vertex is taken at no cost.
    pub fn reduce_to_coordination<'m>(
        &self,
        memory: &'m mut [u32],
    ) -> Result<TaskGraph<'m>, Error> {
        let mut instance = TaskGraph::new(self.reduction_limits(), memory)?;
        for _ in 0..self.vertex_count() {
            let agent = instance.add_agent()?;
            instance.add_task(agent)?;
            instance.add_task(agent)?;
        }
        instance
            .tasks
            .graph
            .set_arcs(self.adjacency.arcs().map(|(tail, head)| (2 * tail + 1, 2 * head)));
        Ok(instance)
    }
}
