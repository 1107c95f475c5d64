//! What really happens, which no reset forgets.

use std::collections::{BTreeSet, HashMap, HashSet};

use precoord::{Brief, Pair, TaskId};

use super::holding::Parts;
use super::{Failure, Tally};

/// A task that is moved gets a new id. Here each piece of work is known by its first.
#[derive(Default)]
pub struct Plant {
    pub(super) failure: Option<Failure>,
    clock: u64,
    started_at: HashMap<TaskId, u64>,
    ended_at: HashMap<TaskId, u64>,
    /// Each brief that was sent, by agent and revision.
    briefs: HashMap<(usize, u32), Vec<u8>>,
    owners: HashMap<TaskId, usize>,
    /// Each precedence that was sent, with whether its later task was sent without it before.
    precedences: HashMap<Pair, bool>,
    /// For each later id, the first.
    first_ids: HashMap<TaskId, TaskId>,
    /// The work that need not be done.
    cancelled: HashSet<TaskId>,
    reported: BTreeSet<TaskId>,
    pub(super) parts: Parts,
}

impl Plant {
    pub(super) fn work(&self, task: TaskId) -> TaskId {
        self.first_ids.get(&task).copied().unwrap_or(task)
    }

    /// The work of one task goes on under another id. Say so before that is sent.
    pub fn note_move(&mut self, old: TaskId, new: TaskId) {
        self.first_ids.insert(new, self.work(old));
    }

    /// This task need not be done. If it is, all its precedences still count.
    pub fn note_cancelled(&mut self, task: TaskId) {
        self.cancelled.insert(self.work(task));
    }

    /// A person was told that a precedence into this task may be broken.
    pub fn note_late(&mut self, task: TaskId) {
        self.reported.insert(self.work(task));
    }

    /// A precedence is wanted, whether or not a brief has it.
    pub fn note_precedence(&mut self, Pair { before, after }: Pair) {
        let pair = Pair::new(self.work(before), self.work(after));
        let is_afterthought = self.owners.contains_key(&pair.after);
        self.precedences.entry(pair).or_insert(is_afterthought);
    }

    pub(super) fn events(&self) -> u64 {
        self.clock
    }

    pub(super) fn is_idle(&self) -> bool {
        self.started_at.len() == self.ended_at.len()
    }

    pub(super) fn is_all_done(&self) -> bool {
        let mut works = self.owners.keys().map(|&task| self.work(task));
        works.all(|work| self.ended_at.contains_key(&work) || self.cancelled.contains(&work))
    }

    /// What a person finds who goes and looks.
    pub fn has_ended(&self, task: TaskId) -> bool {
        self.ended_at.contains_key(&self.work(task))
    }

    /// It counts as never started.
    pub(super) fn fail(&mut self, task: TaskId) {
        self.clock += 1;
        self.started_at.remove(&self.work(task));
    }

    /// The same for a task that may still be running.
    pub fn has_started(&self, task: TaskId) -> bool {
        self.started_at.contains_key(&self.work(task))
    }

    pub(super) fn start(&mut self, agent: usize, task: TaskId) {
        self.clock += 1;
        self.parts.note_start(agent, self.work(task));
        if self.started_at.insert(self.work(task), self.clock).is_some() {
            self.failure = Some(Failure::DoneTwice);
        }
    }

    /// A station that is reset before it has saved the end finds the work done, and ends it again.
    pub(super) fn end(&mut self, task: TaskId) {
        self.clock += 1;
        self.ended_at.entry(self.work(task)).or_insert(self.clock);
    }

    /// A brief is about to be sent.
    pub fn note_brief(&mut self, bytes: &[u8]) {
        let brief = Brief::read(bytes).unwrap();
        let agent = brief.agent().index();
        if let Some(earlier) = self.briefs.insert((agent, brief.edition().revision), bytes.to_vec())
        {
            self.failure = self.failure.or((earlier != bytes).then_some(Failure::Reused));
            return;
        }
        for wait in brief.waits().filter(|wait| !wait.is_cancellation()) {
            self.note_precedence(wait.precedence);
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
            let times = self.started_at.get(after).zip(self.ended_at.get(before));
            if times.is_some_and(|(start, end)| start < end) {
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
