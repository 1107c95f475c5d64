//! Which revision an instance is at. It lives with the tasks, so that editing them does not lose it.

use crate::wire::Edition;

#[derive(Clone, Copy, Default)]
pub(crate) struct History {
    /// That of the last save. Its revision is 0 before the first.
    pub(crate) edition: Edition,
    pub(crate) has_lineage: bool,
    /// Whether the tasks, the precedences and the order are those of the last save.
    pub(crate) is_saved: bool,
    /// From this revision on, every brief has all precedences into tasks that may have started.
    pub(crate) settled_from: u32,
    /// Whether the set of agents that have such a brief is up to date. If not, it counts as empty.
    pub(crate) has_confirmations: bool,
}

impl History {
    /// Every change of the tasks, the precedences or the order must call this.
    pub(crate) fn note_change(&mut self) {
        self.is_saved = false;
    }

    /// For a change that may have put a precedence into an old task.
    pub(crate) fn note_precedence_into_old(&mut self) {
        self.settled_from = self.edition.revision.saturating_add(1);
        self.has_confirmations = false;
    }
}
