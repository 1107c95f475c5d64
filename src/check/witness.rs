//! Turns a cycle into local plans that deadlock.
//!
//! Each agent does its entry of the cycle, and all that must come before that, first. The exit is
//! not among those, so it comes later, and waits with the entry.

use crate::error::Error;
use crate::ids::AgentId;
use crate::storage::{Arena, count_up, sort_falling, workspace};
use crate::task_graph::{Ordered, Sequence, Tasks};

workspace! {
    pub(super) struct PlanSpace(tasks) {
        temporary {
            /// All plans, agent after agent.
            plans: words(tasks),
            /// At each agent's first task, the task that it starts with as soon as it may.
            entry_of: words(tasks),
            priority: words(tasks),
        }
    }
}

/// Lifts a priority above every count of tasks.
const GOES_FIRST: u32 = 1 << 31;

/// Local plans that are each legal, and the cycle that they close.
#[derive(Clone)]
pub struct Witness<'a> {
    tasks: &'a Tasks<'a>,
    plans: &'a [u32],
    cycle: &'a [u32],
}

impl<'a> Witness<'a> {
    pub(super) fn new(ordered: Ordered<'a>, cycle: &'a [u32], mut arena: Arena<'a>) -> Self {
        let tasks = ordered.tasks;
        let PlanSpace { plans, entry_of, priority } = PlanSpace::cut(&mut arena, tasks.len());
        count_up(plans);
        count_up(entry_of);
        for &task in cycle.iter().rev() {
            entry_of[tasks.peers(task as usize).start] = task;
        }
        for agent in 0..tasks.agent_count {
            let order = ordered.order.of(tasks, agent);
            for task in order.tasks() {
                let goes_first = order.is_up_to(task, entry_of[order.tasks().start] as usize);
                priority[task] = order.count_after(task) | if goes_first { GOES_FIRST } else { 0 };
            }
            sort_falling(&mut plans[order.tasks()], priority);
        }
        Self { tasks, plans, cycle }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, Vec, arena};

    #[test]
    fn an_agent_starts_with_its_entry_and_what_must_come_before_that() {
        let case = Case::new(&["aBpq", "bA"], "aA bB").constrained("pB aq");
        let cycle = "AbBa".chars().map(|name| case.number(name) as u32).collect::<Vec<_>>();
        let witness = Witness::new(case.local(), &cycle, arena());
        assert_eq!(case.spell(witness.plans.iter().map(|&task| task as usize)), "pBaqAb");
    }

    #[test]
    fn a_witness_shows_its_cycle() {
        let case = Case::new(&["a"], "");
        let shown = std::format!("{:?}", Witness::new(case.local(), &[0], arena()));
        assert!(shown.starts_with("Witness { cycle: [TaskId("), "{shown}");
    }
}
