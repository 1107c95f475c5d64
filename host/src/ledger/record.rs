//! What is known of one task.

use precoord::shared::{Event, Life};
use serde::{Deserialize, Serialize};

use crate::messages::Warning;
use crate::rules::PassingLag;

/// Stands for the earlier task of precedences that an earlier release added, and kept no list of.
pub(crate) const UNKNOWN: &str = "";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Record {
    pub(crate) life: Life,
    /// Its row has left the file.
    pub(crate) is_gone: bool,
    /// How far cancelling or moving it has got.
    pub(crate) recall: Recall,
    /// While it is being moved, the agent that was chosen for it.
    pub(crate) destination: Option<String>,
    /// The last revision that gave it a new wait, or 0.
    pub(crate) amended: u32,
    /// The earlier tasks of those waits, until its station has answered.
    pub(crate) new_waits: Vec<String>,
    /// The earlier tasks of the precedences that came too late for it.
    pub(crate) late: Vec<String>,
    /// What is wrong with it, beside that.
    pub(crate) concerns: Vec<Concern>,
    /// Until its station has reported from a brief that has it.
    pub(crate) unseen: Option<Unseen>,
    /// What it still has to wait out after finished tasks.
    pub(crate) lags: Vec<PassingLag>,
    pub(crate) is_urgent: bool,
    /// A time after its due time, up to which a person has accepted that it is late.
    pub(crate) late_until: Option<String>,
}

/// Something that a person is told of for as long as a task is known.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Concern {
    /// It began before this task was finished, against a rule.
    Overtook(String),
    /// It began before its release time.
    Early,
    /// It has the name of a task that was finished.
    Returned,
    /// No brief has a task that comes for its part, which is on its agent once it has started.
    Stranded,
}

/// The briefs that have had a task so far. A station that is too small for them all cannot have started it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Unseen {
    /// A station that reports this revision or a later one may have the task.
    pub(crate) since: u32,
    /// The least memory that takes one of them, once that is worked out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bytes: Option<usize>,
}

/// The attempt to take a task back from its agent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Recall {
    /// The revision from which its brief blocks it.
    pub(crate) withdrawn: Option<u32>,
    /// It is to be done anew, since it has failed or was called finished by mistake. For that it is
    /// moved to its own agent.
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

    /// Whether it is withdrawn to go to another agent, or to be tried again.
    pub(crate) fn is_moving(&self) -> bool {
        self.is_withdrawn() && !self.is_gone && !self.life.has_started()
    }

    /// Whether a station with so much memory can have taken no brief that has it.
    pub(super) fn is_beyond(&self, memory: usize) -> bool {
        self.unseen.is_some_and(|unseen| unseen.bytes > Some(memory))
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
