//! What is known of one task.

use precoord::shared::{Event, Life};

use crate::messages::Warning;

/// Stands for the earlier task of precedences that an earlier release added, and kept no list of.
pub(crate) const UNKNOWN: &str = "";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Record {
    /// It changes only by [`note`](Self::note).
    pub(crate) life: Life,
    /// Its row has left the file.
    pub(crate) is_gone: bool,
    /// How far cancelling or moving it has got.
    pub(crate) recall: Recall,
    /// The last revision that gave it a new wait, or 0.
    pub(crate) amended: u32,
    /// The earlier tasks of those waits, until its station has answered.
    pub(crate) new_waits: Vec<String>,
    /// The earlier tasks of the precedences that came too late for it.
    pub(crate) late: Vec<String>,
}

/// The attempt to take a task back from its agent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Recall {
    /// The revision from which its brief blocks it.
    pub(crate) withdrawn: Option<u32>,
    /// It has failed and is to be tried again, for which it is moved to its own agent.
    pub(crate) is_retry: bool,
    /// A person has been told that it started first.
    pub(crate) came_too_late: bool,
}

impl Record {
    pub(crate) fn note(&mut self, event: Event) {
        self.life = self.life.after(event);
    }

    pub(crate) fn is_retired(&self) -> bool {
        self.life == Life::Retired
    }

    pub(crate) fn is_withdrawn(&self) -> bool {
        self.recall.withdrawn.is_some()
    }

    /// Whether its brief has a wait that never ends.
    pub(crate) fn is_blocked(&self) -> bool {
        self.is_withdrawn() || self.life.is_unknown_to_station()
    }

    /// Gives it a wait that its station gets with this revision.
    pub(super) fn amend(&mut self, before: &str, revision: u32) {
        self.amended = revision;
        if !self.new_waits.iter().any(|name| name == before) {
            self.new_waits.push(before.into());
        }
    }

    /// It has started, so the waits that its station has not answered for may be broken. Returns those.
    pub(crate) fn overtake_new_waits(&mut self) -> Vec<String> {
        let waits = std::mem::take(&mut self.new_waits);
        waits.iter().for_each(|before| self.note_late(before));
        waits
    }

    pub(super) fn note_late(&mut self, before: &str) {
        if !self.is_late_for(before) {
            self.late.push(before.into());
        }
    }

    pub(super) fn is_late_for(&self, before: &str) -> bool {
        self.late.iter().any(|name| name == before)
    }
}

pub(crate) fn late_warning(before: &str, after: &str) -> Warning {
    Warning::Late { before: (before != UNKNOWN).then(|| before.into()), after: after.into() }
}
