//! Turns a path into local plans that deadlock.

use super::paths::Paths;
use crate::error::Error;
use crate::ids::AgentId;
use crate::storage::{Arena, Stack, count_up, sort_falling};
use crate::task_graph::{Sequence, Tasks};

/// Local plans that are each legal, and the cycle that they close.
#[derive(Clone)]
pub struct Witness<'a> {
    tasks: &'a Tasks<'a>,
    plans: &'a [u32],
    cycle: &'a [u32],
}

impl<'a> Witness<'a> {
    pub(super) fn new(paths: Paths<'a>, start: usize, mut cycle: Stack<'a>) -> Self {
        let (tasks, mut exit) = (paths.tasks, start);
        while exit != start || cycle.len() == 0 {
            let (entry, next) = paths.step_after(exit);
            exit = next;
            cycle.push(entry);
            if exit != entry {
                cycle.push(exit);
            }
        }

        let mut arena = Arena::new(paths.trail);
        let (plans, priority) = (arena.take(tasks.len()), arena.rest());
        count_up(plans);
        // An agent's entry and all before it go first, which puts it ahead of the exit. Until its
        // priorities are due, an agent's first task holds its entry.
        priority.fill(0);
        for &task in cycle.as_slice().iter().rev() {
            priority[tasks.peers(task as usize).start] = task;
        }
        for agent in 0..tasks.agent_count {
            let (order, mut entry) = (paths.order.of(tasks, agent), None);
            for task in order.tasks() {
                let entry =
                    (*entry.get_or_insert(priority[task]) as usize).max(order.tasks().start);
                priority[task] =
                    u32::from(order.is_up_to(task, entry)) << 31 | order.count_after(task);
            }
            sort_falling(&mut plans[order.tasks()], priority);
        }
        Self { tasks, plans, cycle: cycle.into_slice() }
    }

    /// Tasks that each wait for the one before, and the first for the last: through a precedence
    /// where the agents differ, through that agent's plan where they are the same.
    pub fn cycle(&self) -> Sequence<'a> {
        Sequence::new(self.tasks, self.cycle)
    }

    /// All tasks of an agent, in the order of its plan.
    pub fn plan(&self, agent: AgentId) -> Result<Sequence<'a>, Error> {
        let tasks = self.tasks.of(self.tasks.agent(agent)?);
        Ok(Sequence::new(self.tasks, &self.plans[tasks]))
    }

    /// All plans, agent after agent, as [`merge`](crate::Coordination::merge) takes them.
    pub fn plans(&self) -> Sequence<'a> {
        Sequence::new(self.tasks, self.plans)
    }
}

impl core::fmt::Debug for Witness<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Witness").field("cycle", &self.cycle()).finish_non_exhaustive()
    }
}
