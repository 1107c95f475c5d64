//! What a lineage remembers beside its rules: the whole instance, and what became of each task.
//!
//! The instance that is *in force* follows from this alone. It is the known one without the retired
//! tasks, and without the precedences that can hold up nothing any more.

mod advance;
mod format;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

pub(crate) use advance::Mode;
use anyhow::Result;
pub(crate) use format::Progress;
use precoord_read::shared::Draft;
use precoord_read::{Instance, Moment};
use serde::{Deserialize, Serialize};

/// Stands for the earlier task of precedences that an earlier release added, and kept no list of.
pub(crate) const UNKNOWN: &str = "";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum State {
    /// Not known to have started.
    #[default]
    Open,
    Running,
    Finished,
}

/// Who says how far the work is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Witness {
    Stations,
    People,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What is known of one task.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Record {
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) state: State,
    /// It is in no brief any more, and is remembered so that its row is not admitted again.
    #[serde(rename = "retired", skip_serializing_if = "is_default")]
    pub(crate) is_retired: bool,
    /// Its row has left the file.
    #[serde(rename = "gone", skip_serializing_if = "is_default")]
    pub(crate) is_gone: bool,
    /// The revision from which it cannot start.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) withdrawn: Option<u32>,
    /// Its station does not know what became of it, so it is held. Unless it is finished, it is in doubt.
    #[serde(rename = "forgotten", skip_serializing_if = "is_default")]
    pub(crate) is_forgotten: bool,
    /// Its station has given it up.
    #[serde(rename = "failed", skip_serializing_if = "is_default")]
    pub(crate) has_failed: bool,
    /// It is to be tried again, for which it is moved to its own agent.
    #[serde(rename = "retried", skip_serializing_if = "is_default")]
    pub(crate) is_retried: bool,
    /// A person has been told that it started before it could be cancelled or moved.
    #[serde(rename = "stayed", skip_serializing_if = "is_default")]
    pub(crate) has_stayed: bool,
    /// The last revision that gave it a new wait, or 0.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) amended: u32,
    /// The earlier tasks of those waits, until its station has answered.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) new_waits: Vec<String>,
    /// The earlier tasks of the precedences that came too late for it.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) late: Vec<String>,
}

impl Record {
    /// Whether its brief has a wait that never ends.
    pub(crate) fn is_held(&self) -> bool {
        self.withdrawn.is_some() || self.is_forgotten
    }

    pub(crate) fn is_in_doubt(&self) -> bool {
        self.is_forgotten && self.state != State::Finished
    }

    /// It has started, so the waits that its station has not answered for may be broken. Returns those.
    pub(crate) fn overtake_new_waits(&mut self) -> Vec<String> {
        let waits = std::mem::take(&mut self.new_waits);
        waits.iter().for_each(|before| self.note_late(before));
        waits
    }

    pub(crate) fn note_late(&mut self, before: &str) {
        if !self.is_late_for(before) {
            self.late.push(before.into());
        }
    }

    fn is_late_for(&self, before: &str) -> bool {
        self.late.iter().any(|name| name == before)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    /// The tasks of the file, and those that have left it and cannot be forgotten yet.
    pub(crate) known: Arc<Instance>,
    /// By task of `known`.
    pub(crate) records: Vec<Record>,
    /// Solutions of earlier releases do not list theirs.
    pub(crate) has_precedences: bool,
    /// `None` until progress is given for the first time.
    pub(crate) witness: Option<Witness>,
    /// By agent, the latest revision that its station has reported from.
    pub(crate) heard: BTreeMap<String, u32>,
    /// For some recent revisions, the checksum of each agent's brief.
    pub(crate) checksums: BTreeMap<u32, Vec<u32>>,
    /// By agent, the answer to a station that is lost.
    pub(crate) welcomes: BTreeMap<String, Welcome>,
    /// The lineage whose stations may go on with this one.
    pub(crate) succeeds: Option<u64>,
    /// The tasks that are admitted anew in this round, under their old names and agents.
    pub(crate) renewed: HashSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Welcome {
    pub(crate) token: u32,
    /// The first that has it.
    pub(crate) revision: u32,
}

/// What was told in this round, as far as the records do not hold it.
#[derive(Clone, Debug, Default)]
pub(crate) struct News {
    /// The agents of which it is known what they have started under the latest revision.
    pub(crate) in_full: HashSet<String>,
    /// What people say, by the names of tasks.
    pub(crate) states: Option<HashMap<String, State>>,
    /// By name, when the running tasks started, as people have written it.
    pub(crate) starts: HashMap<String, String>,
    pub(crate) now: Option<Moment>,
    /// Each precedence, by its names, that a station has just called late.
    pub(crate) late: Vec<[String; 2]>,
    /// Whether a task was held or released, or a welcome given or taken back.
    pub(crate) changes_briefs: bool,
}

impl Ledger {
    /// Of a first revision.
    pub(crate) fn new(known: Arc<Instance>) -> Self {
        let records = vec![Record::default(); known.task_count()];
        let (heard, checksums, welcomes, renewed) = Default::default();
        Self {
            known,
            records,
            has_precedences: true,
            witness: None,
            heard,
            checksums,
            welcomes,
            succeeds: None,
            renewed,
        }
    }

    /// Of a solution that has only its agents and tasks. Any of those may have been amended.
    pub(crate) fn without_precedences(known: Arc<Instance>, revision: u32) -> Self {
        let mut ledger = Self { has_precedences: false, ..Self::new(known) };
        if revision > 1 {
            ledger.records.iter_mut().for_each(|record| record.amend(UNKNOWN, revision));
        }
        ledger
    }

    pub(crate) fn record(&self, name: &str) -> Option<&Record> {
        self.known.task_named(name).map(|task| &self.records[task])
    }

    /// Whether briefs have this precedence. One into a withdrawn task is left out so that it closes
    /// no cycle with those that take the task's place.
    pub(crate) fn is_in_force(&self, (before, after): (usize, usize)) -> bool {
        let (first, second) = (&self.records[before], &self.records[after]);
        !first.is_retired
            && !second.is_retired
            && second.withdrawn.is_none()
            && !second.is_late_for(self.known.name(before))
    }

    pub(crate) fn in_force(&self) -> Result<Arc<Instance>> {
        let known = &self.known;
        let live =
            Vec::from_iter((0..known.task_count()).filter(|&task| !self.records[task].is_retired));
        let precedences = known.precedences().iter().filter(|&&pair| self.is_in_force(pair));
        if live.len() == known.task_count()
            && precedences.clone().count() == known.precedences().len()
        {
            return Ok(Arc::clone(known));
        }
        Draft::select(known, &live, |link| self.is_in_force(link.ends())).build().map(Arc::new)
    }

    /// The tasks of `in_force` whose records are of some kind.
    pub(crate) fn those(
        &self,
        in_force: &Instance,
        is_wanted: impl Fn(&Record) -> bool,
    ) -> Vec<usize> {
        let is_wanted = |&task: &usize| self.record(in_force.name(task)).is_some_and(&is_wanted);
        (0..in_force.task_count()).filter(is_wanted).collect()
    }
}

impl Record {
    fn amend(&mut self, before: &str, revision: u32) {
        self.amended = revision;
        if !self.new_waits.iter().any(|name| name == before) {
            self.new_waits.push(before.into());
        }
    }
}
