//! Gives the rows that have a choice the agents that a stored solution has for them.

use std::collections::HashSet;

use anyhow::{Context, Result};
use precoord::shared::{Event, Life};
use precoord_read::Instance;
use precoord_read::shared::{find_agent, find_task, quoted};

use crate::ledger::{Ledger, News};

/// For a file of constraints alone.
pub(super) fn as_listed(mut file: Instance, assigned: &[[String; 2]]) -> Result<Instance> {
    for [task, agent] in assigned {
        let mut assign =
            || anyhow::Ok(file.assign(find_task(&file, task)?, find_agent(&file, agent)?)?);
        assign().context("in \"assigned\"")?;
    }
    file.spread().map(|()| file)
}

/// A known task stays where it is, or goes where it is being moved, while the file allows that. It returns a
/// doubt for each new row that people have begun, since nobody has said where.
pub(super) fn carry_over(ledger: &Ledger, file: &mut Instance, news: &News) -> Result<Vec<String>> {
    let (known, mut begun) = (&ledger.known, Vec::new());
    for row in Vec::from_iter(file.unassigned()) {
        let Some(task) = known.task_named(file.name(row)) else {
            begun.extend(news.said_of(file.name(row)).map(|event| (row, event)));
            continue;
        };
        let record = &ledger.records[task];
        let destination = record.destination.as_deref().filter(|_| record.is_moving());
        let agents = destination.into_iter().chain([known.owner_name(task)]);
        let mut agents = agents.filter_map(|name| file.agent_named(name));
        if let Some(agent) = agents.find(|&agent| file.time_at(row, agent).is_some()) {
            file.assign(row, agent)?;
        }
    }
    let running = ledger.those(file, |record| record.life == Life::Running);
    let mut busy = HashSet::<_>::from_iter(running.into_iter().map(|row| file.owner(row)));
    let mut doubts = Vec::new();
    for (row, event) in begun {
        let candidates = file.candidates()?.swap_remove(row).into_iter().map(|(agent, _)| agent);
        let agent = candidates.min_by_key(|agent| busy.contains(agent)).unwrap_or(file.owner(row));
        file.assign(row, agent)?;
        if event == Event::Started {
            busy.insert(agent);
            let [task, agent] = [file.name(row), file.agent_name(agent)].map(quoted);
            doubts.push(format!(
                "{task} has begun before it was assigned, and is taken to be at {agent}"
            ));
        }
    }
    file.spread().map(|()| doubts)
}
