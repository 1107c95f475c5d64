//! Proposition 2: task splitting.

use super::Class;
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::AgentId;
use crate::limits::Limits;
use crate::storage::{Arena, workspace};
use crate::task_graph::TaskGraph;

/// A strictly intra-free instance made by [`Coordination::split_tasks`].
#[derive(Debug)]
#[non_exhaustive]
pub struct TaskSplit<'m> {
    /// The new instance. Its agents have the ids of the original ones.
    pub task_graph: TaskGraph<'m>,
    /// For the [`TaskId::index`](crate::TaskId::index) of each new task, that of the task it came from.
    pub origins: &'m [u32],
}

workspace! {
    struct Memory(old_tasks, new_tasks, graph_words) {
        lasting {
            origins: stack(new_tasks),
            graph: words(graph_words),
        }
        temporary {
            /// For each old task, the first new task that comes from it.
            first_half: words(old_tasks),
        }
    }
}

impl Coordination<'_> {
    fn split_limits(&self) -> Limits {
        let graph = &self.graph;
        let mut limits = Limits::new(graph.agent_count(), 0, graph.precedence_count());
        let halves = |task| 1 + usize::from(self.is_passed_through(task));
        limits.tasks = (0..graph.task_count()).map(halves).sum();
        for agent in 0..graph.agent_count() {
            let words = limits.block_words(graph.tasks.of(agent).map(halves).sum());
            limits.order_words = limits.order_words.saturating_add(words);
        }
        limits
    }

    /// The `u32` words that [`split_tasks`](Self::split_tasks) needs.
    pub fn split_words(&self) -> usize {
        let limits = self.split_limits();
        Memory::words(self.graph.task_count(), limits.tasks, limits.words())
    }

    /// Task splitting: every task with both predecessors and successors becomes two, one for
    /// each. The result is strictly intra-free, and coordinated exactly if this instance is
    /// without its constraints (Proposition 2). Fails on a [`Class::General`] instance.
    pub fn split_tasks<'m>(&self, memory: &'m mut [u32]) -> Result<TaskSplit<'m>, Error> {
        if self.class() == Class::General {
            return Err(Error::NotIntraFree);
        }
        let (tasks, limits) = (&self.graph.tasks, self.split_limits().supported()?);
        let mut arena = Arena::lent(memory, self.split_words())?;
        let Memory { mut origins, graph, first_half } =
            Memory::cut(&mut arena, tasks.len(), limits.tasks, limits.words());
        let mut task_graph = TaskGraph::new(limits, graph)?;
        task_graph.tasks.add_agents(tasks.agent_count)?;
        for (task, first_half) in first_half.iter_mut().enumerate() {
            *first_half = origins.len() as u32;
            for _ in 0..=usize::from(self.is_passed_through(task)) {
                task_graph.add_task(AgentId(tasks.owner(task) as u32))?;
                origins.push(tasks.slot(task));
            }
        }
        let second_half =
            |task: usize| first_half[task] as usize + usize::from(self.is_passed_through(task));
        let arcs = tasks
            .graph
            .arcs()
            .map(|(before, after)| (second_half(before), first_half[after] as usize));
        task_graph.tasks.graph.set_arcs(arcs);
        Ok(TaskSplit { task_graph, origins: origins.into_slice() })
    }
}
