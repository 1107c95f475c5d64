//! What has happened to the tasks and the waits of one brief.
//!
//! A task's marks are its state, and whether it is late. That a task is finished, late or failed is a fact.
//! The other states are derived after every change, so that asking is cheap however often it is done.

use super::StationTask;
use crate::brief::Brief;
use crate::ids::TaskId;
use crate::wire::{has_bit, set_bit};

/// Where a task of a [`Station`](crate::Station) stands. A later state is further on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum TaskState {
    /// The rules put a task before it that is not finished, or it has failed.
    Held,
    /// The rules allow it next, but it waits for a peer, or another task is running.
    Allowed,
    /// It can start now.
    Startable,
    /// It has started.
    Running,
    /// It has ended.
    Finished,
}

/// A task's state and whether it is late, as one byte.
#[derive(Clone, Copy)]
pub(super) struct Marks(pub(super) u8);

impl Marks {
    /// The task got a precedence after it had started.
    const LATE: u8 = 8;
    /// The task was given up, and is held until it is tried again.
    const FAILED: u8 = 0x10;
    /// The task has taken a step since the last save. Nothing that is told has this.
    const CHANGED: u8 = 0x40;

    pub(super) const FAILURE: Self = Self(Self::FAILED);

    pub(super) fn is_changed(self) -> bool {
        self.0 & Self::CHANGED != 0
    }

    pub(super) fn changed(self) -> Self {
        Self(self.0 | Self::CHANGED)
    }

    pub(super) fn saved(self) -> Self {
        Self(self.0 & !Self::CHANGED)
    }

    pub(super) fn has_failed(self) -> bool {
        self.0 & Self::FAILED != 0
    }

    pub(super) fn with_state(self, state: TaskState) -> Self {
        Self(self.0 - self.0 % Self::LATE + state as u8)
    }

    pub(super) fn at(bytes: &[u8], place: usize) -> Self {
        Self(bytes.get(place).copied().unwrap_or(0))
    }

    pub(super) fn state(self) -> TaskState {
        match self.0 % Self::LATE {
            0 => TaskState::Held,
            1 => TaskState::Allowed,
            2 => TaskState::Startable,
            3 => TaskState::Running,
            _ => TaskState::Finished,
        }
    }

    pub(super) fn is_late(self) -> bool {
        self.0 & Self::LATE != 0
    }

    pub(super) fn of(self, id: TaskId) -> StationTask {
        StationTask {
            id,
            state: self.state(),
            is_late: self.is_late(),
            has_failed: self.has_failed(),
        }
    }
}

pub(super) struct Progress<'m> {
    /// By place.
    pub(super) marks: &'m mut [u8],
    /// A bit for each wait: whether a peer has said that its earlier task is finished.
    heard: &'m mut [u8],
}

impl<'m> Progress<'m> {
    pub(super) fn cut(bytes: &'m mut [u8], brief: &Brief) -> Self {
        let (marks, heard) = bytes.split_at_mut_checked(brief.task_count).unwrap_or_default();
        Self { marks, heard }
    }

    pub(super) fn state(&self, place: usize) -> TaskState {
        Marks::at(self.marks, place).state()
    }

    pub(super) fn set_state(&mut self, place: usize, state: TaskState) {
        if let Some(marks) = self.marks.get_mut(place) {
            *marks = Marks(*marks).with_state(state).0;
        }
    }

    pub(super) fn set_late(&mut self, place: usize) {
        if let Some(marks) = self.marks.get_mut(place) {
            *marks |= Marks::LATE;
        }
    }

    pub(super) fn has_heard(&self, wait: usize) -> bool {
        has_bit(self.heard, wait)
    }

    pub(super) fn hear(&mut self, wait: usize) {
        set_bit(self.heard, wait);
    }

    /// A task that the one at `place` must follow, and that has not got as far as `done`.
    pub(super) fn obstacle(&self, brief: &Brief, place: usize, done: TaskState) -> Option<usize> {
        let row = brief.row(place);
        (0..place).find(|&before| has_bit(row, before) && self.state(before) < done)
    }

    /// Derives the states of the tasks that are not finished. The agent may be busy with a task
    /// that has no place in this brief.
    pub(super) fn refresh(&mut self, brief: &Brief, is_busy: bool, running: Option<usize>) {
        for place in 0..brief.task_count {
            let state = if self.state(place) == TaskState::Finished {
                TaskState::Finished
            } else if Some(place) == running {
                TaskState::Running
            } else if Marks::at(self.marks, place).has_failed()
                || self.obstacle(brief, place, TaskState::Finished).is_some()
            {
                TaskState::Held
            } else if is_busy {
                TaskState::Allowed
            } else {
                TaskState::Startable
            };
            self.set_state(place, state);
        }
        let agent = brief.agent();
        for wait in 0..brief.wait_count {
            let link = brief.wait(wait);
            // The order covers the waits for the agent's own tasks.
            if link.peer != agent
                && !self.has_heard(wait)
                && self.state(link.place) == TaskState::Startable
            {
                self.set_state(link.place, TaskState::Allowed);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::TaskState::*;
    use super::*;

    #[test]
    fn a_state_is_read_back_from_its_marks_late_or_not() {
        for state in [Held, Allowed, Startable, Running, Finished] {
            assert_eq!([0, Marks::LATE].map(|late| Marks(state as u8 | late).state()), [state; 2]);
        }
    }
}
