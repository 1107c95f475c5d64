//! Solutions, as `solve --json` writes them.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::json::{self, Entries, Name, NamePair, Unused};
use super::{Source, instance_json};
use crate::instance::Instance;
use crate::lineage::{ID_LIMIT, Lineage};
use crate::text::quoted;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    #[serde(borrow)]
    constraints: Vec<NamePair<'a>>,
    #[serde(borrow)]
    agents: Option<Vec<Agent<'a>>>,
    #[serde(borrow)]
    visits: Option<Entries<Name<'a>, Vec<String>>>,
    lineage: Option<Hex>,
    revision: Option<u32>,
    #[serde(borrow)]
    ids: Option<Entries<Name<'a>, u64>>,
    next_id: Option<u64>,
    roster: Option<Vec<String>>,
    fingerprint: Option<Hex>,
    method: Option<serde_json::Value>,
    #[serde(rename = "version")]
    _version: Unused,
    #[serde(rename = "minimal")]
    _minimal: Unused,
    #[serde(rename = "pairs")]
    _pairs: Unused,
    #[serde(rename = "finish")]
    _finish: Unused,
    #[serde(rename = "plans")]
    _plans: Unused,
    #[serde(rename = "changes")]
    _changes: Unused,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"an agent, as {"name": …, "tasks": […], "rules": […]}"#)]
struct Agent<'a> {
    #[serde(borrow)]
    name: Name<'a>,
    #[serde(borrow)]
    tasks: Vec<Name<'a>>,
    #[serde(borrow)]
    rules: Vec<NamePair<'a>>,
}

/// 64 bits as text, since many readers of JSON round large numbers.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
struct Hex(u64);

impl TryFrom<String> for Hex {
    type Error = &'static str;

    fn try_from(digits: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&digits, 16).map(Self).or(Err("expected 16 hexadecimal digits"))
    }
}

/// What a solution says of its own agents.
pub struct Stored {
    /// The agents and tasks, without precedences.
    pub instance: Instance,
    /// What the agents were given.
    pub rules: Vec<(usize, usize)>,
    pub lineage: Lineage,
}

pub struct Solution<'a> {
    source: &'a Source,
    file: File<'a>,
}

impl<'a> Solution<'a> {
    pub fn parse(source: &'a Source) -> Result<Self> {
        Ok(Self { source, file: json::parse_versioned(source)? })
    }

    /// The constraints, on the tasks of `instance`.
    pub fn constraints(&self, instance: &Instance) -> Result<Vec<(usize, usize)>> {
        self.file.constraints.iter().map(|pair| local_pair(pair, instance, self.source)).collect()
    }

    /// Whether the rules were made to finish in time.
    pub fn has_deadline(&self) -> bool {
        self.file.method.as_ref().is_some_and(|method| method == "deadline")
    }

    /// [`stored`](Self::stored), for uses that cannot do without.
    pub fn with_agents(&self) -> Result<Stored> {
        self.stored()?.context("there is no \"agents\" key, so the old tasks are not known; use what `solve --json` wrote")
    }

    /// `None` for a file of constraints alone.
    pub fn stored(&self) -> Result<Option<Stored>> {
        let Self { source, file } = self;
        let Some(agents) = &file.agents else { return Ok(None) };
        let tasks = agents.iter().map(|agent| (&agent.name, agent.tasks.as_slice()));
        let mut instance = instance_json::with_agents(tasks, source)?;
        let rules = agents.iter().flat_map(|agent| &agent.rules);
        let rules: Vec<_> =
            rules.map(|pair| local_pair(pair, &instance, source)).collect::<Result<_>>()?;
        if let Some(visits) = &file.visits {
            instance.stamps = Some(instance_json::by_task(visits, &instance, source)?);
        }
        Ok(Some(Stored { lineage: self.lineage(&instance, &rules)?, instance, rules }))
    }

    /// What the file lacks is derived, the same each time.
    fn lineage(&self, instance: &Instance, rules: &[(usize, usize)]) -> Result<Lineage> {
        let Self { source, file } = self;
        let mut lineage =
            Lineage::first(instance, if file.lineage.is_some() { &[] } else { rules }, "");
        lineage.edition.lineage = file.lineage.map_or(lineage.edition.lineage, |hex| hex.0);
        lineage.edition.revision = file.revision.unwrap_or(1);
        lineage.fingerprint = file.fingerprint.map(|hex| hex.0);
        if let Some(roster) = &file.roster {
            lineage.roster = roster.iter().chain(&instance.agents).cloned().collect();
        }
        if let Some(entries) = &file.ids {
            let (mut ids, mut used) = (vec![None; instance.tasks.len()], HashSet::new());
            for (name, id) in &entries.0 {
                let is_new =
                    ids[name.task_in(instance, source)?].replace(*id).is_none() && used.insert(id);
                ensure!(
                    is_new && (1..ID_LIMIT).contains(id),
                    "line {}: task {} needs one id of its own, from 1 to below 2^53",
                    name.line(source),
                    quoted(&name.text)
                );
            }
            let id = |task: usize| {
                ids[task]
                    .with_context(|| format!("\"ids\" lacks task {}", quoted(instance.name(task))))
            };
            lineage.ids = (0..ids.len()).map(id).collect::<Result<_>>()?;
        }
        lineage.next_id =
            lineage.ids.iter().map(|id| id + 1).chain(file.next_id).max().unwrap_or(1);
        Ok(lineage)
    }
}

fn local_pair(pair: &NamePair, instance: &Instance, source: &Source) -> Result<(usize, usize)> {
    let (before, after) = pair.tasks_in(instance, source)?;
    ensure!(
        instance.owner(before) == instance.owner(after),
        "line {}: {} and {} have different agents, and a rule orders two tasks of one",
        pair.line(source),
        quoted(instance.name(before)),
        quoted(instance.name(after)),
    );
    Ok((before, after))
}
