//! What really happens, which no reset forgets.

use std::collections::{BTreeSet, HashMap, HashSet};

use precoord::{Brief, Pair, TaskId};

use super::{Failure, Tally};

#[derive(Default)]
pub(super) struct Plant {
    pub(super) failure: Option<Failure>,
    clock: u64,
    started_at: HashMap<TaskId, u64>,
    ended_at: HashMap<TaskId, u64>,
    /// Each brief that was sent, by agent and revision.
    briefs: HashMap<(usize, u32), Vec<u8>>,
    owners: HashMap<TaskId, usize>,
    /// Each precedence that was sent, with whether its later task was sent without it before.
    precedences: HashMap<Pair, bool>,
    pub(super) cancelled: HashSet<TaskId>,
    pub(super) reported: BTreeSet<TaskId>,
}

impl Plant {
    pub(super) fn events(&self) -> u64 {
        self.clock
    }

    pub(super) fn is_idle(&self) -> bool {
        self.started_at.len() == self.ended_at.len()
    }

    pub(super) fn is_all_done(&self) -> bool {
        self.owners
            .keys()
            .all(|task| self.ended_at.contains_key(task) || self.cancelled.contains(task))
    }

    pub(super) fn has_started(&self, task: TaskId) -> bool {
        self.started_at.contains_key(&task)
    }

    pub(super) fn start(&mut self, task: TaskId) {
        self.clock += 1;
        if self.started_at.insert(task, self.clock).is_some() {
            self.failure = Some(Failure::DoneTwice);
        }
    }

    /// A station that is reset before it has saved the end finds the work done, and ends it again.
    pub(super) fn end(&mut self, task: TaskId) {
        self.clock += 1;
        self.ended_at.entry(task).or_insert(self.clock);
    }

    pub(super) fn note_brief(&mut self, bytes: &[u8]) {
        let brief = Brief::read(bytes).unwrap();
        let agent = brief.agent().index();
        if let Some(earlier) = self.briefs.insert((agent, brief.edition().revision), bytes.to_vec())
        {
            self.failure = self.failure.or((earlier != bytes).then_some(Failure::Reused));
            return;
        }
        for wait in brief.waits() {
            let is_afterthought = self.owners.contains_key(&wait.precedence.after);
            self.precedences.entry(wait.precedence).or_insert(is_afterthought);
        }
        for task in brief.tasks() {
            if *self.owners.entry(task).or_insert(agent) != agent {
                self.failure = Some(Failure::Reused);
            }
        }
    }

    /// At the end, all that was sent is done or cancelled, and only afterthoughts were broken.
    pub(super) fn audit(&self, tally: &mut Tally) -> Result<(), Failure> {
        if !self.is_all_done() {
            return Err(Failure::Deadlock);
        }
        for (Pair { before, after }, &is_afterthought) in &self.precedences {
            let is_void = self.cancelled.contains(before) || self.cancelled.contains(after);
            if !is_void && self.started_at[after] < self.ended_at[before] {
                if !is_afterthought || !self.reported.contains(after) {
                    return Err(Failure::UnreportedBreak);
                }
                tally.reported_breaks += 1;
            }
        }
        tally.tasks_done += self.ended_at.len() as u64;
        Ok(())
    }
}
