//! The key `"progress"` of a solution.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use indexmap::{IndexMap, IndexSet};
use precoord::shared::Life;
use precoord_read::Instance;
use precoord_read::shared::find_task;
use serde::{Deserialize, Serialize};

use super::record::{Concern, Recall, Record, Unseen};
use super::{Answer, Ledger, Refusal, Reporter};
use crate::rules::PassingLag;

const VERSION: u64 = 1;

#[derive(Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Progress {
    version: u64,
    #[serde(skip_serializing_if = "is_default")]
    from: Option<Reporter>,
    #[serde(skip_serializing_if = "is_default")]
    heard: BTreeMap<String, u32>,
    #[serde(skip_serializing_if = "is_default")]
    tasks: IndexMap<String, Entry>,
    #[serde(skip_serializing_if = "is_default")]
    checksums: BTreeMap<u32, Vec<u32>>,
    #[serde(rename = "welcomes", skip_serializing_if = "is_default")]
    answers: BTreeMap<String, Answer>,
    #[serde(skip_serializing_if = "is_default")]
    succeeds: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    departed: IndexSet<String>,
    #[serde(skip_serializing_if = "is_default")]
    refusal: Option<Refusal>,
}

impl Progress {
    /// `None` if there is nothing to say.
    pub(crate) fn of(ledger: &Ledger) -> Option<Self> {
        let records = ledger.records.iter().enumerate().filter(|(_, record)| !is_default(*record));
        let progress = Self {
            version: 0,
            from: ledger.reporter,
            heard: ledger.heard.clone(),
            tasks: records
                .map(|(task, record)| (ledger.known.name(task).into(), Entry::of(record)))
                .collect(),
            checksums: ledger.checksums.clone(),
            answers: ledger.answers.clone(),
            succeeds: ledger.succeeds.map(|lineage| format!("{lineage:016x}")),
            departed: ledger.departed.clone(),
            refusal: ledger.refusal.clone(),
        };
        (!is_default(&progress)).then_some(Self { version: VERSION, ..progress })
    }

    pub(crate) fn is_followed(&self) -> bool {
        self.from.is_some()
    }

    pub(crate) fn ledger(self, known: Instance) -> Result<Ledger> {
        let Self { version, from, heard, tasks, checksums, answers, succeeds, departed, refusal } =
            self;
        let succeeds = succeeds
            .map(|digits| u64::from_str_radix(&digits, 16))
            .transpose()
            .context("in \"succeeds\"")?;
        ensure!(
            version == VERSION,
            "this precoord reads \"progress\" of version {VERSION}, not {version}"
        );
        let mut ledger = Ledger {
            reporter: from,
            heard,
            checksums,
            answers,
            succeeds,
            departed,
            refusal,
            ..Ledger::new(Arc::new(known))
        };
        for (name, entry) in tasks {
            let record = entry.record()?;
            ledger.records[find_task(&ledger.known, &name).context("in \"progress\"")?] = record;
        }
        Ok(ledger)
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A [`Record`] as it is stored.
#[derive(Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct Entry {
    #[serde(skip_serializing_if = "is_default")]
    state: State,
    #[serde(skip_serializing_if = "is_default")]
    retired: bool,
    #[serde(skip_serializing_if = "is_default")]
    gone: bool,
    #[serde(skip_serializing_if = "is_default")]
    withdrawn: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    destination: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    forgotten: bool,
    #[serde(skip_serializing_if = "is_default")]
    failed: bool,
    #[serde(skip_serializing_if = "is_default")]
    retried: bool,
    #[serde(skip_serializing_if = "is_default")]
    stayed: bool,
    #[serde(skip_serializing_if = "is_default")]
    amended: u32,
    #[serde(skip_serializing_if = "is_default")]
    new_waits: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    late: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    concerns: Vec<Concern>,
    #[serde(skip_serializing_if = "is_default")]
    unseen: Option<Unseen>,
    #[serde(skip_serializing_if = "is_default")]
    lags: Vec<PassingLag>,
    #[serde(skip_serializing_if = "is_default")]
    urgent: bool,
    #[serde(skip_serializing_if = "is_default")]
    late_until: Option<String>,
}

#[derive(Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum State {
    #[default]
    Open,
    Running,
    Finished,
}

impl Entry {
    fn of(record: &Record) -> Self {
        let Record {
            life,
            is_gone,
            recall,
            destination,
            amended,
            new_waits,
            late,
            concerns,
            unseen,
            lags,
            is_urgent,
            late_until,
        } = record.clone();
        Self {
            state: match life {
                Life::Running => State::Running,
                _ if life.is_finished() => State::Finished,
                _ => State::Open,
            },
            retired: life == Life::Retired,
            gone: is_gone,
            withdrawn: recall.withdrawn,
            destination,
            forgotten: life.is_unknown_to_station(),
            failed: life == Life::Failed,
            retried: recall.is_retry,
            stayed: recall.came_too_late,
            amended,
            new_waits,
            late,
            concerns,
            unseen,
            lags,
            urgent: is_urgent,
            late_until,
        }
    }

    fn record(self) -> Result<Record> {
        let life = match self.state {
            State::Finished if self.retired => Life::Retired,
            _ if self.retired => bail!("\"progress\" retires an unfinished task"),
            State::Finished if self.forgotten => Life::Settled,
            State::Finished => Life::Finished,
            _ if self.forgotten => Life::InDoubt,
            State::Running => Life::Running,
            State::Open if self.failed => Life::Failed,
            State::Open => Life::Open,
        };
        let recall = Recall {
            withdrawn: self.withdrawn,
            is_retry: self.retried,
            came_too_late: self.stayed,
        };
        let Self { gone, destination, amended, new_waits, late, concerns, unseen, lags, .. } = self;
        Ok(Record {
            life,
            is_gone: gone,
            recall,
            destination,
            amended,
            new_waits,
            late,
            concerns,
            unseen,
            lags,
            is_urgent: self.urgent,
            late_until: self.late_until,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_life_is_stored_under_the_keys_of_version_1() {
        for (life, json) in [
            (Life::Open, "{}"),
            (Life::Running, r#"{"state":"running"}"#),
            (Life::Failed, r#"{"failed":true}"#),
            (Life::InDoubt, r#"{"forgotten":true}"#),
            (Life::Finished, r#"{"state":"finished"}"#),
            (Life::Settled, r#"{"state":"finished","forgotten":true}"#),
            (Life::Retired, r#"{"state":"finished","retired":true}"#),
        ] {
            let record = Record { life, ..Record::default() };
            assert_eq!(serde_json::to_string(&Entry::of(&record)).unwrap(), json);
            assert_eq!(serde_json::from_str::<Entry>(json).unwrap().record().unwrap(), record);
        }
    }
}
