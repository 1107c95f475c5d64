//! An order on the tasks of every agent.

use super::tasks::Tasks;
use crate::order::AgentOrder;
use crate::storage::{words, workspace};

workspace! {
    /// The blocks of all agents.
    pub(crate) struct Order(size) {
        lasting {
            pub(super) cells: words(size),
        }
    }
}

impl Order<'_> {
    pub(crate) fn of(&self, tasks: &Tasks, agent: usize) -> AgentOrder<&[u32]> {
        AgentOrder { cells: self.cells, block: tasks.block(agent) }
    }

    pub(crate) fn of_mut(&mut self, tasks: &Tasks, agent: usize) -> AgentOrder<&mut [u32]> {
        AgentOrder { cells: self.cells, block: tasks.block(agent) }
    }

    /// The part of `task`'s agent.
    #[cfg_attr(not(target_os = "none"), inline(always))] // Freeing is a third faster so.
    pub(crate) fn around(&self, tasks: &Tasks, task: usize) -> AgentOrder<&[u32]> {
        self.of(tasks, tasks.owner(task))
    }

    #[cfg_attr(not(target_os = "none"), inline)] // The deadline search is a tenth faster so.
    pub(crate) fn around_mut(&mut self, tasks: &Tasks, task: usize) -> AgentOrder<&mut [u32]> {
        self.of_mut(tasks, tasks.owner(task))
    }

    /// The cells of the agents that there are.
    pub(super) fn used(&mut self, tasks: &Tasks) -> &mut [u32] {
        &mut self.cells[..tasks.used_cells()]
    }

    pub(crate) fn clear(&mut self, tasks: &Tasks) {
        self.used(tasks).fill(0);
    }

    pub(crate) fn copy_from(&mut self, other: &Order, tasks: &Tasks) {
        words::copy(self.used(tasks), other.cells);
    }

    /// The number of ordered pairs of one agent.
    pub(crate) fn count_of(&self, tasks: &Tasks, agent: usize) -> u64 {
        let own = self.of(tasks, agent);
        own.tasks().map(|task| u64::from(own.count_after(task))).sum()
    }

    /// The same of all agents.
    pub(crate) fn count(&self, tasks: &Tasks) -> u64 {
        self.cells[..tasks.used_cells()].iter().map(|&cell| words::count(cell) as u64).sum()
    }
}

/// The tasks with one of their orders, for reading.
#[derive(Clone, Copy)]
pub(crate) struct Ordered<'a> {
    pub(crate) tasks: &'a Tasks<'a>,
    pub(crate) order: &'a Order<'a>,
}

impl<'a> Ordered<'a> {
    /// The order of `task`'s agent.
    pub(crate) fn around(self, task: usize) -> AgentOrder<&'a [u32]> {
        self.order.around(self.tasks, task)
    }
}
