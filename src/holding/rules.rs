//! The local orders, kept in both directions, since the wait graph asks what is ahead of a task too.

use crate::order::AgentOrder;
use crate::storage::words;
use crate::task_graph::{Order, Tasks};

pub(super) struct Rules<'r, 'a> {
    pub(super) tasks: &'r Tasks<'a>,
    pub(super) inherited: &'r Order<'a>,
    later: &'r mut Order<'a>,
    earlier: Order<'r>,
}

impl<'r, 'a> Rules<'r, 'a> {
    pub(super) fn new(
        tasks: &'r Tasks<'a>,
        inherited: &'r Order<'a>,
        later: &'r mut Order<'a>,
        earlier: Order<'r>,
    ) -> Self {
        let mut rules = Self { tasks, inherited, later, earlier };
        rules.mirror();
        rules
    }

    fn mirror(&mut self) {
        self.earlier.clear(self.tasks);
        for task in 0..self.tasks.len() {
            let mut earlier = self.earlier.around_mut(self.tasks, task);
            self.later
                .around(self.tasks, task)
                .after(task)
                .for_each(|later| earlier.set(later, task));
        }
    }

    pub(super) fn order(&self) -> &Order<'a> {
        self.later
    }

    pub(super) fn load(&mut self, order: &Order) {
        self.later.copy_from(order, self.tasks);
        self.mirror();
    }

    /// Each task's row has the tasks after it.
    pub(super) fn later(&self, task: usize) -> AgentOrder<&[u32]> {
        self.later.around(self.tasks, task)
    }

    /// Each task's row has the tasks before it.
    pub(super) fn earlier(&self, task: usize) -> AgentOrder<&[u32]> {
        self.earlier.around(self.tasks, task)
    }

    pub(super) fn has(&self, before: usize, after: usize) -> bool {
        self.later(before).has(before, after)
    }

    pub(super) fn is_inherited(&self, before: usize, after: usize) -> bool {
        self.inherited.around(self.tasks, before).has(before, after)
    }

    /// Whether a pair is ordered with no task in between, and is not inherited.
    pub(super) fn is_constraint(&self, before: usize, after: usize) -> bool {
        let (later, earlier) = (self.later(before), self.earlier(before));
        later.has(before, after)
            && later.words().all(|word| later.word(before, word) & earlier.word(after, word) == 0)
            && !self.is_inherited(before, after)
    }

    /// Frees a constraint, or takes that back.
    pub(super) fn toggle(&mut self, before: usize, after: usize) {
        self.later.around_mut(self.tasks, before).toggle(before, after);
        self.earlier.around_mut(self.tasks, before).toggle(after, before);
    }

    /// Orders a pair that is not ordered the other way, with all that follows from it.
    pub(super) fn add(&mut self, before: usize, after: usize) {
        let (mut later, mut earlier) = (
            self.later.around_mut(self.tasks, before),
            self.earlier.around_mut(self.tasks, before),
        );
        for word in later.words() {
            for first in words::ones(word, earlier.word_from(before, word)) {
                for word in later.words() {
                    let new = later.word_from(after, word) & !later.word(first, word);
                    *later.word_mut(first, word) |= new;
                    words::ones(word, new).for_each(|second| earlier.set(second, first));
                }
            }
        }
    }

    /// Takes a task out of all its pairs.
    pub(super) fn isolate(&mut self, task: usize) {
        for mut order in
            [self.later.around_mut(self.tasks, task), self.earlier.around_mut(self.tasks, task)]
        {
            order.words().for_each(|word| *order.word_mut(task, word) = 0);
            order.tasks().for_each(|peer| *order.word_mut(peer, task / 32) &= !words::bit(task));
        }
    }

    /// Leaves nothing free: each agent's tasks are ordered as in a sequence of all.
    pub(super) fn chain(&mut self, sequence: &[u32], last_seen: &mut [u32]) {
        self.later.clear(self.tasks);
        last_seen.fill(crate::storage::NONE);
        for task in sequence.iter().rev().map(|&task| task as usize) {
            let next = core::mem::replace(&mut last_seen[self.tasks.owner(task)], task as u32);
            if next != crate::storage::NONE {
                let mut own = self.later.around_mut(self.tasks, task);
                own.copy_row(next as usize, task);
                own.set(task, next as usize);
            }
        }
        self.mirror();
    }
}
