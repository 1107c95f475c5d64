//! Merges the plans that the agents made.
//!
//! Each task gets one more arc, to the next task of its agent's plan. A topological order of that
//! graph is a joint plan, and a cycle is a deadlock.

use crate::coordination::Coordination;
use crate::error::Error;
use crate::graph::{TopologicalSpace, lower, topological_order};
use crate::ids::{Pair, TaskId};
use crate::order::Rules;
use crate::storage::{NONE, workspace};
use crate::task_graph::{Sequence, TaskGraph};

workspace! {
    pub(super) struct MergeSpace(agents, tasks) {
        temporary {
            /// Where each task stands in the list of plans.
            position: words(tasks),
            planned_next: words(tasks),
            /// By agent, while the list is read from its end.
            earliest_so_far: words(agents),
            spare: room(TopologicalSpace::words(tasks, tasks)),
        }
    }
}

/// The answer of [`Coordination::merge`].
#[derive(Clone, Debug)]
#[must_use]
pub enum Merge<'a> {
    /// All tasks, in an order that keeps every plan and every precedence.
    Joint(Sequence<'a>),
    /// A plan breaks this rule of its agent.
    BrokenRule(Pair),
    /// The plans are legal, but each of these tasks waits for the one before, and the first for
    /// the last.
    Deadlock(Sequence<'a>),
}

impl Coordination<'_> {
    /// Merges the agents' plans. `plans` lists every task once, and an agent's plan is the order
    /// of its own tasks in that list. Takes near linear time, besides reading the rules.
    pub fn merge(&mut self, plans: &[TaskId]) -> Result<Merge<'_>, Error> {
        let TaskGraph { tasks, orders, scratch, .. } = &mut self.graph;
        let MergeSpace { position, planned_next, earliest_so_far, spare } =
            MergeSpace::claim(scratch, tasks.agent_count, tasks.len());
        position.fill(NONE);
        earliest_so_far.fill(NONE);
        for (at, id) in plans.iter().enumerate().rev() {
            let task = tasks.find(id)?;
            if core::mem::replace(&mut position[task], at as u32) != NONE {
                return Err(Error::RepeatedTask(*id));
            }
            planned_next[task] =
                core::mem::replace(&mut earliest_so_far[tasks.owner(task)], task as u32);
        }
        if plans.len() < tasks.len() {
            let missing = position.iter().position(|&at| at == NONE).unwrap_or(0);
            return Err(Error::MissingTask(tasks.id(missing)));
        }
        for agent in 0..tasks.agent_count {
            for (before, after) in Rules::new(orders.local.of(tasks, agent)) {
                if position[before] > position[after] {
                    return Ok(Merge::BrokenRule(tasks.pair(before, after)));
                }
            }
        }

        let follower = |task, from, _: &[u32]| {
            let planned =
                Some(planned_next[task] as usize).filter(|next| (from..tasks.len()).contains(next));
            lower(tasks.graph.successors.first_from(task, from), planned)
        };
        Ok(match topological_order(0..tasks.len(), &follower, spare) {
            Ok(order) => Merge::Joint(Sequence::new(tasks, order)),
            Err(cycle) => Merge::Deadlock(Sequence::new(tasks, cycle)),
        })
    }
}
