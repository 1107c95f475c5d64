//! Solutions, as `solve --json` writes them.

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::json::{self, Entries, Name, NamePair, Unused};
use super::{Source, instance_json};
use crate::instance::Instance;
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
    #[serde(rename = "version")]
    _version: Unused,
    #[serde(rename = "method")]
    _method: Unused,
    #[serde(rename = "minimal")]
    _minimal: Unused,
    #[serde(rename = "pairs")]
    _pairs: Unused,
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

/// What a solution says of its own agents.
pub struct Stored {
    /// The agents and tasks, without precedences.
    pub instance: Instance,
    /// What the agents were given.
    pub rules: Vec<(usize, usize)>,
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

    /// `None` for a file of constraints alone.
    pub fn stored(&self) -> Result<Option<Stored>> {
        let Self { source, file } = self;
        let Some(agents) = &file.agents else { return Ok(None) };
        let tasks = agents.iter().map(|agent| (&agent.name, agent.tasks.as_slice()));
        let mut instance = instance_json::with_agents(tasks, source)?;
        let rules = agents.iter().flat_map(|agent| &agent.rules);
        let rules = rules.map(|pair| local_pair(pair, &instance, source)).collect::<Result<_>>()?;
        if let Some(visits) = &file.visits {
            let mut stamps = vec![Vec::new(); instance.tasks.len()];
            for (name, cells) in &visits.0 {
                stamps[name.task_in(&instance, source)?].clone_from(cells);
            }
            instance.stamps = Some(stamps);
        }
        Ok(Some(Stored { instance, rules }))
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
