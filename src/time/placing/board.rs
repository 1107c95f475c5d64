//! An order out of which new tasks are taken, and into which they are put back.

use crate::storage::{Stack, words, workspace};
use crate::task_graph::{Direction, Order};
use crate::time::finish::Steps;
use crate::time::timed::Timed;

workspace! {
    pub(super) struct BoardSpace(tasks, order_words) {
        temporary {
            pub(super) order: Order(order_words),
            pub(super) is_new: set(tasks),
            /// The old tasks that no new one goes ahead of without need.
            pub(super) stays_ahead: set(tasks),
            /// The new tasks that are taken out. They are in no pair, and hold up only their successors.
            is_loose: set(tasks),
            is_loose_or_started: set(tasks),
        }
    }
}

pub(super) struct Board<'a> {
    pub(super) timed: Timed<'a>,
    pub(super) space: BoardSpace<'a>,
}

impl Board<'_> {
    /// Takes an order that has all tasks.
    pub(super) fn load(&mut self, order: &Order) {
        self.space.order.copy_from(order, self.timed.tasks);
        self.space.is_loose.fill(0);
        self.space.is_loose_or_started.fill(0);
        words::copy(self.space.is_loose_or_started, self.timed.workload.dates.started);
    }

    pub(super) fn is_new(&self, task: usize) -> bool {
        words::contains(self.space.is_new, task)
    }

    pub(super) fn stays_ahead(&self, task: usize) -> bool {
        words::contains(self.space.stays_ahead, task)
    }

    pub(super) fn is_loose(&self, task: usize) -> bool {
        words::contains(self.space.is_loose, task)
    }

    pub(super) fn has(&self, before: usize, after: usize) -> bool {
        self.space.order.around(self.timed.tasks, before).has(before, after)
    }

    /// The steps that can still take time.
    pub(super) fn steps(&self) -> Steps<'_> {
        Steps { timed: self.timed, order: &self.space.order, apart: self.space.is_loose_or_started }
    }

    pub(super) fn take_out(&mut self, task: usize) {
        let mut own = self.space.order.around_mut(self.timed.tasks, task);
        own.words().for_each(|word| *own.word_mut(task, word) = 0);
        own.tasks().for_each(|peer| *own.word_mut(peer, task / 32) &= !words::bit(task));
        words::insert(self.space.is_loose, task);
        words::insert(self.space.is_loose_or_started, task);
    }

    /// All that are `ahead` must be ordered before all that are `behind` already.
    pub(super) fn put_back(
        &mut self,
        task: usize,
        ahead: impl Iterator<Item = usize>,
        behind: impl Iterator<Item = usize>,
    ) {
        let mut own = self.space.order.around_mut(self.timed.tasks, task);
        ahead.for_each(|peer| own.set(peer, task));
        behind.for_each(|peer| own.set(task, peer));
        words::remove(self.space.is_loose, task);
        if !Steps::left(self.timed, &self.space.order).is_apart(task) {
            words::remove(self.space.is_loose_or_started, task);
        }
    }

    /// Puts a task behind all of its agent's that are not loose.
    pub(super) fn put_last(&mut self, task: usize) {
        let (mut own, is_loose) =
            (self.space.order.around_mut(self.timed.tasks, task), &*self.space.is_loose);
        own.tasks()
            .filter(|&peer| !words::contains(is_loose, peer))
            .for_each(|peer| own.set(peer, task));
        self.put_back(task, [].into_iter(), [].into_iter());
    }

    /// Marks the tasks that a loose one leads to by precedences and steps, or that lead to it. It closes
    /// no cycle of steps if it is ordered so with those of its own agent.
    ///
    /// Started tasks count here, since one that is given up must be safe to start again.
    pub(super) fn trace(
        &self,
        direction: Direction,
        start: usize,
        reached: &mut [u32],
        passed: &mut [u32],
        mut open: Stack,
    ) {
        let steps = Steps { apart: self.space.is_loose, ..self.steps() };
        reached.fill(0);
        passed.fill(0);
        words::insert(passed, start);
        open.push(start);
        while let Some(task) = open.pop() {
            for linked in steps.links(direction, task) {
                if words::contains(reached, linked) {
                    continue;
                }
                words::insert(reached, linked);
                let is_step = |other| match direction {
                    _ if self.is_loose(linked) || self.is_loose(other) => other == linked,
                    Direction::Forward => !self.has(other, linked),
                    Direction::Backward => !self.has(linked, other),
                };
                for other in self.timed.tasks.peers(linked) {
                    if !words::contains(passed, other) && is_step(other) {
                        words::insert(passed, other);
                        open.push(other);
                    }
                }
            }
        }
    }
}
