//! A brief for a person.

use std::collections::HashMap;
use std::io::{self, Write};

use precoord::{AgentId, Brief, TaskId};
use precoord_host::Stored;
use precoord_read::shared::{counted, shown};

use super::lines::{labelled, listed};

/// Names come from a solution of the brief's lineage, as far as it has them.
pub(crate) fn write(out: &mut dyn Write, brief: &Brief, names: Option<&Stored>) -> io::Result<()> {
    let known: HashMap<_, _> = names.into_iter().flat_map(Stored::tasks).collect();
    let task = |id: TaskId| {
        known.get(&id).map_or_else(|| format!("task {}", id.to_bits()), |name| shown(name).into())
    };
    let agent = |id: AgentId| {
        let name = names.and_then(|stored| stored.agent_name(id));
        name.map_or_else(|| format!("agent {}", id.index()), |name| shown(name).into())
    };

    let mut facts = HashMap::<TaskId, [Vec<String>; 3]>::new();
    let mut note = |about, kind: usize, fact| facts.entry(about).or_default()[kind].push(fact);
    brief.rules().for_each(|rule| note(rule.after, 0, task(rule.before)));
    for wait in brief.waits().filter(|wait| wait.peer != brief.agent()) {
        note(
            wait.precedence.after,
            1,
            format!("{} at {}", task(wait.precedence.before), agent(wait.peer)),
        );
    }
    brief.tells().for_each(|(about, peer)| note(about, 2, agent(peer)));

    let (edition, count) = (brief.edition(), counted(brief.tasks().count(), "task"));
    writeln!(
        out,
        "Brief for {}: lineage {:016x}, revision {}.",
        agent(brief.agent()),
        edition.lineage,
        edition.revision
    )?;
    writeln!(out, "{count}, in the order of a legal plan.")?;
    for id in brief.tasks() {
        writeln!(out, "\n{}", task(id))?;
        for (label, items) in ["follows", "waits for", "when finished, tell"]
            .iter()
            .zip(facts.remove(&id).unwrap_or_default())
        {
            labelled(out, label, listed(items.iter().map(|item| shown(item).into())))?;
        }
    }
    Ok(())
}
