//! Reads a solution that was stored.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use precoord::{AgentId, Edition, TaskId};
use precoord_read::shared::{
    Entries, InstanceFile, Name, NamePair, Source, Unused, by_task, instance_after, instance_of,
    listing, parse_text, parse_versioned, quoted, with_agents,
};
use precoord_read::{Instance, KeptReading, Moment, Options, Parsed};
use serde::Deserialize;

use super::promised::{Promised, StoredFinish};
use super::revision::Revision;
use crate::ledger::{ID_LIMIT, Ledger, Lineage, Progress, fingerprint};
use crate::messages::Error;

pub(crate) const NO_AGENTS: &str =
    "there is no \"agents\" key, so the old tasks are not known; use what `solve --json` wrote";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    #[serde(borrow)]
    constraints: Vec<NamePair<'a>>,
    #[serde(borrow)]
    agents: Option<Vec<Agent<'a>>>,
    #[serde(borrow)]
    assigned: Option<Entries<Name<'a>, Name<'a>>>,
    #[serde(borrow)]
    visits: Option<Entries<Name<'a>, Vec<String>>>,
    lineage: Option<Hex>,
    revision: Option<u32>,
    #[serde(borrow)]
    ids: Option<Entries<Name<'a>, u64>>,
    next_id: Option<u64>,
    roster: Option<Vec<String>>,
    fingerprint: Option<Hex>,
    #[serde(borrow)]
    instance: Option<InstanceFile<'a>>,
    progress: Option<Progress>,
    reading: Option<KeptReading>,
    #[serde(borrow)]
    finish: Option<StoredFinish<'a>>,
    #[serde(rename = "method")]
    _method: Unused,
    #[serde(rename = "version")]
    _version: Unused,
    #[serde(rename = "minimal")]
    _minimal: Unused,
    #[serde(rename = "pairs")]
    _pairs: Unused,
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

/// The constraints as they are written, since only an instance can say which tasks they name.
#[derive(Clone)]
pub(crate) struct Constraints {
    text: Arc<str>,
    pairs: Vec<Range<usize>>,
}

impl Constraints {
    pub(crate) fn on(&self, instance: &Instance) -> Result<Vec<(usize, usize)>> {
        let source = Source::new(self.text.to_string());
        let pair = |place: &Range<usize>| {
            let pair = serde_json::from_str(&source.text()[place.clone()])?;
            local_pair(&pair, instance, &source)
        };
        self.pairs.iter().map(pair).collect()
    }
}

impl fmt::Debug for Constraints {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} constraints", self.pairs.len())
    }
}

/// A solution as it was read from a file. Nothing in it is trusted until it is checked. See
/// [`Update`](crate::Update) for an example.
#[derive(Clone, Debug)]
pub struct Stored {
    /// `None` for a file of constraints alone.
    pub(crate) revision: Option<Revision>,
    pub(crate) constraints: Constraints,
    /// Tasks and their agents by name, which is all that a file of constraints alone knows of them.
    pub(crate) assigned: Arc<[[String; 2]]>,
    pub(crate) promised: Arc<Promised>,
    pub(crate) reading: Option<Box<KeptReading>>,
}

impl Stored {
    /// Reads what [`Solution::write_json`](crate::Solution::write_json) wrote, in this or an earlier
    /// release, or a file that has only `"constraints"`.
    pub fn read(file: precoord_read::File) -> Result<Parsed<Self>, precoord_read::Error> {
        parse_text(file, |source| {
            let mut file: File = parse_versioned(source)?;
            file.ensure_whole_lineage()?;
            let place = |pair: &NamePair| source.place_of(pair.written());
            Ok(Self {
                revision: file.read_revision(source)?,
                constraints: Constraints {
                    text: source.text().into(),
                    pairs: file.constraints.iter().map(place).collect(),
                },
                assigned: (file.assigned.iter().flat_map(|assigned| &assigned.0))
                    .map(|(task, agent)| [task, agent].map(|name| name.text.to_string()))
                    .collect(),
                reading: file.reading.map(Box::new),
                promised: Arc::new(
                    file.finish.map(StoredFinish::read).transpose()?.unwrap_or_default(),
                ),
            })
        })
    }

    /// The lineage and the revision. A file of constraints alone has none.
    pub fn edition(&self) -> Result<Edition, Error> {
        let edition = self.revision.as_ref().map(|revision| revision.lineage.edition);
        edition.ok_or_else(|| Error::solution(NO_AGENTS))
    }

    /// How its instance was read, if it [remembers](crate::Solution::remember) that.
    pub fn reading(&self) -> Option<&KeptReading> {
        self.reading.as_deref()
    }

    /// Reads today's file as the solution remembers, as far as `options` do not say otherwise. Only so can a link to a task
    /// that has left be [bridged](Options::bridge).
    pub fn read_instance(
        &self,
        file: precoord_read::File,
        options: &Options,
    ) -> Result<Parsed<(Instance, KeptReading)>, precoord_read::Error> {
        instance_after(file, self.instance(), self.reading(), options)
    }

    /// The instance that it was made for, with the tasks that it cannot forget yet. A file of constraints alone has none.
    pub fn instance(&self) -> Option<&Instance> {
        Some(&self.revision.as_ref()?.ledger.known)
    }

    /// The moment from which its promises are counted, if it makes any.
    pub fn now(&self) -> Option<Moment> {
        let beginning = || self.instance().map(|instance| instance.clock().moment(0));
        self.promised.now.or_else(beginning).filter(|_| self.promised.is_timed())
    }

    /// If the round that made it [took no changes](crate::Coordinator::without_changes), why not. It then
    /// does not fit its file, and has a [`handout`](Self::handout) of its own.
    pub fn refusal(&self) -> Option<&str> {
        Some(&self.revision.as_ref()?.ledger.refusal.as_ref()?.reason)
    }

    /// The id by which stations know each task, and its name.
    pub fn tasks(&self) -> impl Iterator<Item = (TaskId, &str)> {
        self.revision.iter().flat_map(|Revision { instance, lineage, .. }| {
            let ids = lineage.ids.iter().enumerate();
            ids.map(|(task, &id)| (TaskId::from_bits(id), instance.name(task)))
        })
    }

    /// The name of the agent that stations know by this number.
    pub fn agent_name(&self, agent: AgentId) -> Option<&str> {
        self.revision.as_ref()?.lineage.roster.get_index(agent.index()).map(String::as_str)
    }
}

impl File<'_> {
    fn read_revision(&mut self, source: &Source) -> Result<Option<Revision>> {
        let Some(agents) = &self.agents else { return Ok(None) };
        let tasks = agents.iter().map(|agent| (&agent.name, agent.tasks.as_slice()));
        let mut instance = with_agents(tasks, source)?;
        let rules = agents.iter().flat_map(|agent| &agent.rules);
        let rules: Vec<_> =
            rules.map(|pair| local_pair(pair, &instance, source)).collect::<Result<_>>()?;
        for (name, agent) in self.assigned.iter().flat_map(|assigned| &assigned.0) {
            let owner = instance.owner_name(name.task_in(&instance, source)?);
            ensure!(
                owner == agent.text,
                "line {}: {} is assigned to {}, and its rules are those of {}; to move it, give \"assigned\" in the instance",
                name.line(source),
                quoted(&name.text),
                quoted(&agent.text),
                quoted(owner)
            );
        }
        if let Some(visits) = &self.visits {
            for (task, stamps) in by_task(visits, &instance, source)?.into_iter().enumerate() {
                instance.set_stamps(task, &stamps)?;
            }
        }
        let lineage = self.lineage(&instance, &rules, source)?;
        let instance = Arc::new(instance);
        let ledger = self.ledger(&instance, &lineage, source)?;
        Ok(Some(Revision { instance, rules, lineage, ledger }))
    }

    /// With only some of these keys, an id or a revision could be given out twice.
    fn ensure_whole_lineage(&self) -> Result<()> {
        let keys = [
            ("lineage", self.lineage.is_some()),
            ("revision", self.revision.is_some()),
            ("ids", self.ids.is_some()),
            ("next_id", self.next_id.is_some()),
            ("roster", self.roster.is_some()),
            ("fingerprint", self.fingerprint.is_some()),
        ];
        let missing = Vec::from_iter(
            keys.iter().filter(|(_, is_there)| !is_there).map(|(key, _)| quoted(key)),
        );
        ensure!(
            missing.is_empty() || missing.len() == keys.len(),
            "the solution has some keys of its lineage, and lacks {}; use the file as `solve --json` wrote it",
            listing(missing)
        );
        Ok(())
    }

    /// Tasks that were edited by hand make the stored instance void, which matters only with progress.
    fn ledger(
        &mut self,
        listed: &Arc<Instance>,
        lineage: &Lineage,
        source: &Source,
    ) -> Result<Ledger> {
        let is_followed = self.progress.as_ref().is_some_and(Progress::is_followed);
        if let Some(known) =
            self.instance.take().map(|file| instance_of(file, source)).transpose()?
        {
            let ledger = match self.progress.take() {
                Some(progress) => progress.ledger(known)?,
                None => Ledger::new(Arc::new(known)),
            };
            let in_force = ledger.in_force()?;
            let is_there = |task| {
                in_force
                    .task_named(listed.name(task))
                    .is_some_and(|same| in_force.owner_name(same) == listed.owner_name(task))
            };
            if in_force.task_count() == listed.task_count()
                && (0..listed.task_count()).all(is_there)
                && ledger.known.agents().all(|agent| lineage.roster.contains(agent))
                && lineage.fingerprint == Some(fingerprint(&in_force))
            {
                return Ok(ledger);
            }
        }
        ensure!(
            !is_followed,
            "\"agents\", \"instance\" and \"progress\" do not agree; use the file as `solve --json` wrote it"
        );
        Ok(Ledger::without_precedences(Arc::clone(listed), lineage.edition.revision))
    }

    /// What the file lacks is derived, the same each time.
    fn lineage(
        &self,
        instance: &Instance,
        rules: &[(usize, usize)],
        source: &Source,
    ) -> Result<Lineage> {
        let mut lineage =
            Lineage::first(instance, if self.lineage.is_some() { &[] } else { rules }, "");
        lineage.edition.lineage = self.lineage.map_or(lineage.edition.lineage, |hex| hex.0);
        lineage.edition.revision = self.revision.unwrap_or(1);
        lineage.fingerprint = self.fingerprint.map(|hex| hex.0);
        if let Some(roster) = &self.roster {
            lineage.roster =
                roster.iter().cloned().chain(instance.agents().map(String::from)).collect();
        }
        if let Some(entries) = &self.ids {
            let (mut ids, mut used) = (vec![None; instance.task_count()], HashSet::new());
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
            lineage.ids.iter().map(|id| id + 1).chain(self.next_id).max().unwrap_or(1);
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
