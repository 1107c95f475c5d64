//! What a lineage remembers beside its rules: the whole instance, and what became of each task.
//!
//! The instance that is *in force* follows from this alone. It is the known one without the retired
//! tasks, and without the precedences that can hold up nothing any more.

mod advance;
mod conduct;
mod format;
mod lags;
mod leaving;
mod lineage;
mod merging;
mod news;
mod parts;
mod record;
mod returning;
mod waits;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use anyhow::Result;
pub(crate) use conduct::{concerns, contradictions};
pub(crate) use format::Progress;
use indexmap::IndexSet;
pub(crate) use lineage::{ID_LIMIT, Lineage, fingerprint, fingerprint_with};
pub(crate) use news::{Mode, News, Unsure};
use precoord::shared::Life;
use precoord_read::Instance;
use precoord_read::shared::Draft;
use record::UNKNOWN;
pub(crate) use record::{Record, Unseen, late_warning};
use serde::{Deserialize, Serialize};

use crate::rules::Present;

/// Who says how far the work is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Reporter {
    Stations,
    People,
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
    pub(crate) reporter: Option<Reporter>,
    /// By agent, the latest revision that its station has reported from.
    pub(crate) heard: BTreeMap<String, u32>,
    /// For some recent revisions, the checksum of each agent's brief.
    pub(crate) checksums: BTreeMap<u32, Vec<u32>>,
    /// By agent, the answer to a station that is lost.
    pub(crate) answers: BTreeMap<String, Answer>,
    /// The lineage whose stations may go on with this one.
    pub(crate) succeeds: Option<u64>,
    /// The latest rows that have left although their work was done, by their keys.
    pub(crate) departed: IndexSet<String>,
    /// If the round that made this ledger took no changes from its file.
    pub(crate) refusal: Option<Refusal>,
    /// The tasks that are admitted anew in this round, under their old names and agents.
    pub(crate) renewed: HashSet<String>,
}

/// Lets a lost station begin anew.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Answer {
    pub(crate) token: u32,
    /// The first that has it.
    pub(crate) revision: u32,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Refusal {
    pub(crate) reason: String,
    /// The time of the last round that was not refused. After a refusal, a person may try another time.
    pub(crate) accepted_at: Option<String>,
}

impl Ledger {
    /// Of a first revision.
    pub(crate) fn new(known: Arc<Instance>) -> Self {
        let records = vec![Record::default(); known.task_count()];
        let (heard, checksums, answers, departed, renewed) = Default::default();
        Self {
            known,
            records,
            has_precedences: true,
            reporter: None,
            heard,
            checksums,
            answers,
            succeeds: None,
            departed,
            refusal: None,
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
        !first.is_retired()
            && !second.is_retired()
            && !second.is_withdrawn()
            && !second.is_late_for(self.known.name(before))
    }

    pub(crate) fn in_force(&self) -> Result<Arc<Instance>> {
        let known = &self.known;
        let live = Vec::from_iter(
            (0..known.task_count()).filter(|&task| !self.records[task].is_retired()),
        );
        let precedences = known.precedences().iter().filter(|&&pair| self.is_in_force(pair));
        if live.len() == known.task_count()
            && precedences.clone().count() == known.precedences().len()
        {
            return Ok(Arc::clone(known));
        }
        Draft::select(known, &live, |link| self.is_in_force(link.ends())).build().map(Arc::new)
    }

    /// Which tasks of `in_force` have started, where that matters for whether rules are safe.
    pub(crate) fn note_progress(&self, in_force: &Instance, present: &mut Present) {
        if in_force.has_traits() {
            let running = self.those(in_force, |record| record.life == Life::Running);
            present.running = running.into_iter().map(|task| (task, u64::MAX)).collect();
            present.finished = self.those(in_force, |record| record.life.is_finished());
        }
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
