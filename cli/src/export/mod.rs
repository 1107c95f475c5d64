//! What each agent is handed.

mod cell;
mod groups;
pub(crate) mod header;
pub(crate) mod names;
pub(crate) mod sheet;

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use precoord::{Brief, Error, TaskId};

use crate::instance::Instance;
use crate::lineage::Lineage;
use crate::loaded::{Loaded, agent_id};
use crate::text::quoted;

/// A solved instance with its agents in the order of their numbers, and its tasks in that of their
/// ids. So a revision gives the same briefs however its file is sorted.
pub(crate) struct Numbered {
    pub(crate) instance: Instance,
    pub(crate) rules: Vec<(usize, usize)>,
    pub(crate) lineage: Lineage,
}

impl Numbered {
    /// The ids of the lineage are by task of `instance`.
    pub(crate) fn new(instance: &Instance, rules: &[(usize, usize)], mut lineage: Lineage) -> Self {
        let mut by_id: Vec<_> = (0..instance.tasks.len()).collect();
        by_id.sort_by_key(|&task| lineage.ids[task]);
        lineage.ids.sort_unstable();
        lineage.roster.extend(instance.agents.iter().cloned());
        let mut numbered = Instance { agents: lineage.roster.clone(), ..Instance::default() };
        for &task in &by_id {
            let agent = numbered.agent(instance.agent_name(task));
            numbered.tasks.insert(instance.name(task).into(), agent);
        }
        numbered.labels = by_id.iter().map(|&task| instance.label(task).into()).collect();
        numbered.stamps = instance
            .stamps
            .as_ref()
            .map(|stamps| by_id.iter().map(|&task| stamps[task].clone()).collect());
        let place: HashMap<_, _> = by_id.into_iter().zip(0..).collect();
        let moved = |pairs: &[(usize, usize)]| {
            pairs.iter().map(|(one, other)| (place[one], place[other])).collect()
        };
        numbered.precedences = moved(&instance.precedences);
        Self { instance: numbered, rules: moved(rules), lineage }
    }

    /// `loaded` must be this instance, with its rules confirmed.
    pub(crate) fn brief(&self, loaded: &mut Loaded, agent: usize) -> Result<Vec<u8>> {
        let id_for = |id| TaskId::from_bits(self.lineage.ids[loaded.ids.task(id)]);
        let mut write = |out: &mut [u8]| {
            loaded
                .coordination
                .numbered_brief(agent_id(agent), self.lineage.edition, &id_for, out)
                .map(Vec::from)
        };
        let written = match write(&mut []) {
            Err(Error::BufferTooSmall(bytes)) => write(&mut vec![0; bytes]),
            other => other,
        };
        let name = quoted(&self.instance.agents[agent]);
        ensure!(
            written != Err(Error::LimitsTooLarge),
            "no brief for {name}: there may be {} agents, and as many tasks in each",
            Brief::MAX_NUMBER
        );
        written.with_context(|| format!("no brief for {name}"))
    }
}
