//! The key `"progress"` of a solution.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use indexmap::IndexMap;
use precoord_read::Instance;
use precoord_read::shared::find_task;
use serde::{Deserialize, Serialize};

use super::{Ledger, Record, State, Welcome, Witness, is_default};

const VERSION: u64 = 1;

#[derive(Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Progress {
    version: u64,
    #[serde(skip_serializing_if = "is_default")]
    from: Option<Witness>,
    #[serde(skip_serializing_if = "is_default")]
    heard: BTreeMap<String, u32>,
    #[serde(skip_serializing_if = "is_default")]
    tasks: IndexMap<String, Record>,
    #[serde(skip_serializing_if = "is_default")]
    checksums: BTreeMap<u32, Vec<u32>>,
    #[serde(skip_serializing_if = "is_default")]
    welcomes: BTreeMap<String, Welcome>,
    #[serde(skip_serializing_if = "is_default")]
    succeeds: Option<String>,
}

impl Progress {
    /// `None` if there is nothing to say.
    pub(crate) fn of(ledger: &Ledger) -> Option<Self> {
        let records = ledger.records.iter().enumerate().filter(|(_, record)| !is_default(*record));
        let progress = Self {
            version: 0,
            from: ledger.witness,
            heard: ledger.heard.clone(),
            tasks: records
                .map(|(task, record)| (ledger.known.name(task).into(), record.clone()))
                .collect(),
            checksums: ledger.checksums.clone(),
            welcomes: ledger.welcomes.clone(),
            succeeds: ledger.succeeds.map(|lineage| format!("{lineage:016x}")),
        };
        (!is_default(&progress)).then_some(Self { version: VERSION, ..progress })
    }

    pub(crate) fn is_followed(&self) -> bool {
        self.from.is_some()
    }

    pub(crate) fn ledger(self, known: Instance) -> Result<Ledger> {
        let Self { version, from, heard, tasks, checksums, welcomes, succeeds } = self;
        let succeeds = succeeds
            .map(|digits| u64::from_str_radix(&digits, 16))
            .transpose()
            .context("in \"succeeds\"")?;
        ensure!(
            version == VERSION,
            "this precoord reads \"progress\" of version {VERSION}, not {version}"
        );
        let mut ledger = Ledger {
            witness: from,
            heard,
            checksums,
            welcomes,
            succeeds,
            ..Ledger::new(Arc::new(known))
        };
        for (name, record) in tasks {
            ensure!(
                !record.is_retired || record.state == State::Finished,
                "\"progress\" retires an unfinished task"
            );
            ledger.records[find_task(&ledger.known, &name).context("in \"progress\"")?] = record;
        }
        Ok(ledger)
    }
}
