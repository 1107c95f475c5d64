//! An order on the tasks of every agent.

use core::ops::Range;

use super::tasks::Tasks;
use crate::order::AgentOrder;
use crate::storage::words;

/// The blocks of all agents.
pub(crate) struct Order<'a>(pub(crate) &'a mut [u32]);

impl Order<'_> {
    #[inline]
    pub(crate) fn of(&self, tasks: &Tasks, agent: usize) -> AgentOrder<&[u32]> {
        AgentOrder { cells: self.0, block: tasks.block(agent) }
    }

    #[inline]
    pub(crate) fn of_mut(&mut self, tasks: &Tasks, agent: usize) -> AgentOrder<&mut [u32]> {
        AgentOrder { cells: self.0, block: tasks.block(agent) }
    }

    /// The part of `task`'s agent.
    #[inline]
    pub(crate) fn around(&self, tasks: &Tasks, task: usize) -> AgentOrder<&[u32]> {
        self.of(tasks, tasks.owner(task))
    }

    #[inline]
    pub(crate) fn around_mut(&mut self, tasks: &Tasks, task: usize) -> AgentOrder<&mut [u32]> {
        self.of_mut(tasks, tasks.owner(task))
    }

    /// The cells of the agents that there are.
    pub(crate) fn used(&mut self, tasks: &Tasks) -> &mut [u32] {
        let end = tasks.agent_count.checked_sub(1).map_or(0, |last| tasks.block(last).cells().end);
        &mut self.0[..end]
    }

    /// The number of ordered pairs.
    pub(crate) fn count(&self, tasks: &Tasks, agents: Range<usize>) -> u64 {
        let mut count = 0;
        for agent in agents {
            for &cell in &self.0[tasks.block(agent).cells()] {
                count += words::count(cell) as u64;
            }
        }
        count
    }
}
