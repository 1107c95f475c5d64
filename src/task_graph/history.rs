//! Which revision an instance is at. It lives with the tasks, so that editing them does not lose it.

use super::{Mark, TaskGraph};
use crate::wire::Edition;

#[derive(Clone, Copy, Default)]
pub(crate) struct History {
    /// That of the last save. Its revision is 0 before the first.
    pub(crate) edition: Edition,
    pub(crate) has_lineage: bool,
    /// Whether the tasks, the precedences and the order are those of the last save.
    pub(crate) is_saved: bool,
    /// From this revision on, every brief has all waits of the amended tasks.
    pub(crate) settled_from: u32,
    /// The agent whose station said last that it is lost. Lost stations are answered one at a time.
    pub(crate) lost_agent: u16,
    /// That station's token while it is still to take its answer, or 0.
    pub(crate) token: u32,
}

impl History {
    pub(crate) fn token_of(&self, agent: usize) -> u32 {
        if agent == self.lost_agent.into() { self.token } else { 0 }
    }

    /// Every change of the tasks, the precedences or the order must call this.
    pub(crate) fn note_change(&mut self) {
        self.is_saved = false;
    }
}

impl TaskGraph<'_> {
    /// Starts from this history, with nothing heard from any station.
    pub(crate) fn set_history(&mut self, history: History) {
        self.history = history;
        self.arrivals.heard.fill(0);
        self.arrivals.confirmed.fill(0);
    }

    /// For a change that may have given the old tasks in these slots a new wait.
    pub(crate) fn note_amended(&mut self, slots: impl Iterator<Item = usize>) {
        for slot in slots {
            if !self.tasks.is_settled(slot) {
                self.tasks.mark(Mark::Amended, slot);
            }
        }
        self.history.note_change();
        self.history.settled_from = self.history.edition.revision.saturating_add(1);
        self.arrivals.confirmed.fill(0);
    }
}
