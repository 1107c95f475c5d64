//! Fits a route into the gaps of the chains, and lets it push other tasks aside where a gap is too small.
//!
//! The search takes the route's tasks in order, and tries the gaps of each from early to late. All that
//! a placed task waits for is timed on the way and never moves again, so its start is exact. What it pushes
//! only needs to be held against its latest start.

use super::board::Board;
use crate::random::Random;
use crate::storage::{NONE, words, workspace};
use crate::time::{NEVER, Time};

workspace! {
    pub(super) struct FittingSpace(tasks) {
        temporary {
            /// By a task of the route: the one that it stands before in the best fit, or [`NONE`].
            best_next: words(tasks),
            /// By the task after a gap, or for the last gap by the route's: the place in the route that failed there.
            failed: words(tasks),
            /// The tasks of the route that were placed already, and stay where they are.
            is_pinned: set(tasks),
        }
    }
}

pub(super) struct Fitting<'f, 'b> {
    pub(super) board: &'f mut Board<'b>,
    pub(super) space: &'f mut FittingSpace<'b>,
    /// Each task after those that it waits for, and with the taker of each that is loose.
    pub(super) route: &'f [u32],
    /// No task goes ahead of these.
    pub(super) stays_ahead: &'f [u32],
    /// A gap that would do is passed over once in so many times, to find other fits than the last. 0 is never.
    pub(super) whim: usize,
    pub(super) random: &'f mut Random,
}

impl Fitting<'_, '_> {
    fn task(&self, place: usize) -> usize {
        self.route[place] as usize
    }

    fn is_pinned(&self, task: usize) -> bool {
        words::contains(self.space.is_pinned, task)
    }

    /// Finds gaps that make the chains late by as little as it can, and by `most` at most. `step` is how far
    /// apart two fits may be to count as equal. The board must have its limits.
    pub(super) fn fit(&mut self, most: Time, step: Time) -> Option<()> {
        for &task in self.route {
            let change =
                if self.board.is_loose(task as usize) { words::remove } else { words::insert };
            change(self.space.is_pinned, task as usize);
        }
        let (mut low, mut high, mut allowed, mut is_found) = (0, most, 0, false);
        while low <= high {
            match self.search(allowed) {
                Some(delay) => (high, is_found) = (delay - step.max(delay / 8), true),
                None => low = allowed + 1,
            }
            allowed = if is_found {
                low + (high - low + 1) / 2
            } else {
                high.min(allowed.saturating_mul(3).saturating_add(4 * step))
            };
        }
        for task in self.route.iter().rev().map(|&task| task as usize).filter(|_| is_found) {
            if !self.is_pinned(task) {
                let next = self.space.best_next[task];
                self.board.insert(task, (next != NONE).then_some(next as usize));
            }
        }
        is_found.then_some(())
    }

    /// Notes the first fit that is late by no more than allowed, and says by how much. It leaves the route loose.
    fn search(&mut self, allowed: Time) -> Option<Time> {
        self.board.forget(0);
        self.space.failed.fill(NONE);
        self.route
            .iter()
            .for_each(|&task| words::insert(self.board.space.is_pending, task as usize));
        let (mut place, mut is_forward) = (0, true);
        while place < self.route.len() {
            is_forward = if is_forward {
                self.first_gap(place, allowed)
            } else {
                self.next_gap(place, allowed)
            };
            let Some(next) = (if is_forward { Some(place + 1) } else { place.checked_sub(1) })
            else {
                break;
            };
            place = next;
        }
        self.board.space.is_pending.fill(0);
        let tasks = self.route.iter().map(|&task| task as usize);
        let delay = tasks.clone().filter(|_| is_forward).map(|task| self.delay(task)).max();
        for task in tasks.clone().filter(|_| is_forward) {
            self.space.best_next[task] = self.board.next(task).map_or(NONE, |next| next as u32);
        }
        for task in tasks.filter(|_| is_forward) {
            if !self.is_pinned(task) {
                self.board.remove(task);
            }
        }
        delay
    }

    /// By how much a timed task makes the chains late through the parts that it takes over, or itself.
    fn delay_at_start(&self, task: usize) -> Time {
        let (board, space) = (&self.board, &self.board.space);
        let freed = board.plant.held_for(task).filter_map(|held| board.next(held));
        space.start.get(task)
            - freed.map(|next| space.latest.get(next)).fold(space.latest.get(task), Time::min)
    }

    /// The same with the task that it stands before.
    fn delay(&self, task: usize) -> Time {
        let space = &self.board.space;
        let pushed = self
            .board
            .next(task)
            .map_or(-NEVER, |next| space.end.get(task) - space.latest.get(next));
        self.delay_at_start(task).max(pushed)
    }

    fn untime(&mut self, task: usize) {
        let kept =
            self.board.space.timed.as_slice().iter().rposition(|&other| other as usize == task);
        self.board.forget(kept.unwrap_or(0));
        words::insert(self.board.space.is_pending, task);
    }

    fn first_gap(&mut self, place: usize, allowed: Time) -> bool {
        let task = self.task(place);
        if self.board.time(task).is_none() {
            return false;
        }
        let (fits, end) = (self.delay(task) <= allowed, self.board.space.end.get(task));
        if self.is_pinned(task) && fits {
            return true;
        }
        self.untime(task);
        let (agent, mut next) = (self.board.plant.tasks().owner(task), None);
        let may_pass = |other| {
            !self.board.is_timed(other)
                && !words::contains(self.stays_ahead, other)
                && end - self.board.space.latest.get(other) <= allowed
        };
        while let Some(other) = self.board.before(agent, next).filter(|&other| may_pass(other)) {
            next = Some(other);
        }
        fits && self.try_gaps(place, next, allowed)
    }

    /// After all has failed that could follow its present one.
    fn next_gap(&mut self, place: usize, allowed: Time) -> bool {
        let task = self.task(place);
        self.untime(task);
        if self.is_pinned(task) {
            return false;
        }
        let next = self.board.next(task);
        self.board.remove(task);
        // Coming here again with a later start would fail too, as a rule.
        self.space.failed[next.unwrap_or(task)] = place as u32;
        next.is_some_and(|next| self.try_gaps(place, self.board.next(next), allowed))
    }

    /// Puts a task into the first gap that will do, from that before `next` on.
    fn try_gaps(&mut self, place: usize, mut next: Option<usize>, allowed: Time) -> bool {
        let task = self.task(place);
        loop {
            let is_spared = next.is_some_and(|next| {
                self.board.is_timed(next) || self.whim > 0 && self.random.below(self.whim) == 0
            });
            if !is_spared && self.space.failed[next.unwrap_or(task)] != place as u32 {
                self.board.insert(task, next);
                let is_timed = self.board.time(task).is_some();
                if is_timed && self.delay(task) <= allowed {
                    return true;
                }
                let is_hopeless = !is_timed || self.delay_at_start(task) > allowed;
                is_timed.then(|| self.untime(task));
                self.board.remove(task);
                if is_hopeless {
                    return false;
                }
            }
            let Some(passed) = next else { return false };
            next = self.board.next(passed);
        }
    }
}
