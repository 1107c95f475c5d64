//! Merges the plans that the agents made.

use crate::coordination::Coordination;
use crate::error::Error;
use crate::graph::{topological_order, topological_words};
use crate::ids::{Pair, TaskId};
use crate::limits::Limits;
use crate::order::Rules;
use crate::storage::NONE;
use crate::task_graph::{Sequence, TaskGraph};

pub(super) const fn scratch_words(limits: Limits) -> usize {
    2 * limits.tasks + limits.agents + topological_words(limits.tasks)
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
        let TaskGraph { tasks, orders, scratch } = &mut self.graph;
        let mut arena = scratch.arena();
        let position = arena.filled(tasks.len(), NONE);
        let planned_next = arena.take(tasks.len());
        let earliest_so_far = arena.filled(tasks.agent_count, NONE);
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
            let first = tasks.graph.successors.first_from(task, from).unwrap_or(NONE as usize);
            let planned = planned_next[task] as usize;
            Some(if (from..first).contains(&planned) { planned } else { first })
                .filter(|&next| next < tasks.len())
        };
        Ok(match topological_order(0..tasks.len(), &follower, arena) {
            Ok(order) => Merge::Joint(Sequence::new(tasks, order)),
            Err(cycle) => Merge::Deadlock(Sequence::new(tasks, cycle)),
        })
    }
}
