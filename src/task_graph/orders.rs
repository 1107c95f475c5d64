//! The inherited orders and the local orders, and keeping them in step with the tasks.

use super::inherited::derive_inherited;
use super::order::Order;
use super::{TaskGraph, Tasks};
use crate::limits::Limits;
use crate::order::{AgentOrder, Block};
use crate::storage::{NONE, words};

pub(crate) const fn carry_over_words(limits: Limits) -> usize {
    limits.agents + 1 + Tasks::regroup_words(limits)
}

/// Both orders are transitive, and the local order holds the inherited one.
pub(crate) struct Orders<'a> {
    pub(crate) inherited: Order<'a>,
    pub(crate) local: Order<'a>,
}

impl TaskGraph<'_> {
    pub(crate) fn derive_inherited(&mut self) {
        derive_inherited(&self.tasks, &mut self.orders.inherited, self.scratch.arena());
    }

    pub(crate) fn clear_constraints(&mut self) {
        words::copy(self.orders.local.used(&self.tasks), self.orders.inherited.0);
    }

    /// Follows a change of tasks. The local order among the tasks that stay is kept as it was,
    /// and new tasks get none, so it may lack inherited pairs until the caller adds them.
    pub(crate) fn carry_over(&mut self) {
        let (tasks, Orders { inherited, local }) = (&mut self.tasks, &mut self.orders);
        self.scratch.new_tasks.fill(0);
        let (mut arena, new_tasks) = self.scratch.arena_and_new_tasks();
        let old_first = arena.take(tasks.first.len());
        words::copy(old_first, tasks.first);
        let new_of_old = tasks.regroup(arena);
        for &task in new_of_old.iter().skip(old_first[old_first.len() - 1] as usize) {
            words::insert(new_tasks, task as usize);
        }

        // The inherited order can be derived again, so its cells take the copy.
        core::mem::swap(local, inherited);
        local.used(tasks).fill(0);
        let mut base = 0;
        for agent in 0..tasks.agent_count {
            let block = Block::new(old_first[agent] as usize..old_first[agent + 1] as usize, base);
            base = block.cells().end;
            let (old, mut new) =
                (AgentOrder { cells: &*inherited.0, block }, local.of_mut(tasks, agent));
            for before in old.tasks() {
                let mut from = 0;
                while let Some(after) = old.first_after(before, from, &[]) {
                    if new_of_old[before] != NONE && new_of_old[after] != NONE {
                        new.set(new_of_old[before] as usize, new_of_old[after] as usize);
                    }
                    from = after + 1;
                }
            }
        }
        self.derive_inherited();
    }
}
