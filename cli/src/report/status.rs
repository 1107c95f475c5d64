//! How far the work is, for a person and for a script.

use std::io::{self, Write};

use indexmap::IndexMap;
use precoord_host::{AgentStatus, Status, Trouble, Waiting, Warning};
use precoord_read::shared::{abridged, quoted, shown};
use serde_json::json;

use super::json::write;
use super::lines::{flow, labelled, listed};

fn problems(status: &Status) -> Vec<String> {
    let of = |agent: &AgentStatus| {
        Vec::from_iter(
            agent
                .troubles
                .iter()
                .map(|trouble| format!("the station of {} {trouble}", quoted(&agent.name))),
        )
    };
    status
        .agents
        .iter()
        .flat_map(of)
        .chain(status.warnings.iter().map(Warning::to_string))
        .collect()
}

pub(crate) fn prose(out: &mut dyn Write, status: &Status) -> io::Result<()> {
    let count = |list: fn(&AgentStatus) -> usize| status.agents.iter().map(list).sum::<usize>();
    writeln!(
        out,
        "Revision {}: {} finished, {} running, {} open.",
        status.edition.revision,
        count(|agent| agent.finished.len()),
        count(|agent| agent.running.len()),
        count(|agent| agent.open.len()
            + agent.withdrawn.len()
            + agent.in_doubt.len()
            + agent.failed.len()),
    )?;
    if status.has_changes {
        writeln!(
            out,
            "The instance has changes that no revision has yet; `solve --keep` takes them in."
        )?;
    }
    let problems = problems(status);
    writeln!(
        out,
        "{}",
        if problems.is_empty() { "Nothing needs a person." } else { "This needs a person:" }
    )?;
    for problem in problems {
        flow(out, 2, shown(&problem).split(' ').map(String::from))?;
    }
    status.agents.iter().filter(|agent| !agent.has_left).try_for_each(|agent| of_agent(out, agent))
}

fn of_agent(out: &mut dyn Write, agent: &AgentStatus) -> io::Result<()> {
    let revision = agent.revision.map(|revision| format!(" (revision {revision})"));
    writeln!(out, "\n{}{}", shown(&agent.name), revision.unwrap_or_default())?;
    let lists = [
        ("finished", &agent.finished),
        ("running", &agent.running),
        ("open", &agent.open),
        ("withdrawn", &agent.withdrawn),
        ("in doubt", &agent.in_doubt),
        ("failed", &agent.failed),
    ];
    for (label, tasks) in lists {
        labelled(
            out,
            label,
            listed(abridged(tasks.iter().map(|task| shown(task).into()).collect()).into_iter()),
        )?;
    }
    for Waiting { task, awaited, agent, .. } in &agent.holds {
        writeln!(out, "  holds {} until {} starts {}", shown(task), shown(agent), shown(awaited))?;
    }
    let waits = agent.waits.iter().map(|wait| {
        format!(
            "{} waits for {} at {}",
            shown(&wait.task),
            shown(&wait.awaited),
            shown(&wait.agent)
        )
    });
    abridged(waits.collect()).iter().try_for_each(|wait| writeln!(out, "  {wait}"))
}

fn code(trouble: &Trouble) -> &'static str {
    match trouble {
        Trouble::Silent => "silent",
        Trouble::Behind => "behind",
        Trouble::Forked => "forked",
        Trouble::OtherLineage => "other-lineage",
        Trouble::TooSmall { .. } => "too-small",
        Trouble::Backward => "backward",
        Trouble::Lost => "lost",
        _ => "other",
    }
}

pub(crate) fn json(out: &mut dyn Write, status: &Status) -> io::Result<()> {
    let agent = |agent: &AgentStatus| {
        let waits = agent
            .waits
            .iter()
            .map(|wait| json!({"task": wait.task, "for": wait.awaited, "from": wait.agent}));
        let mut entry = json!({
            "name": agent.name,
            "revision": agent.revision,
            "finished": agent.finished,
            "running": agent.running,
            "open": agent.open,
            "withdrawn": agent.withdrawn,
            "in_doubt": agent.in_doubt,
            "failed": agent.failed,
            "waits": Vec::from_iter(waits),
            "troubles": Vec::from_iter(agent.troubles.iter().map(code)),
        });
        if !agent.holds.is_empty() {
            let held = |held: &Waiting| json!({"task": held.task, "until": held.awaited, "at": held.agent});
            entry["holds"] = agent.holds.iter().map(held).collect();
        }
        entry
    };
    let (mut late, mut stayed, mut at_risk) = (Vec::new(), Vec::new(), IndexMap::new());
    for warning in &status.warnings {
        match warning {
            Warning::Late { before, after, .. } => late.push((before, after)),
            Warning::Stayed { task, .. } => stayed.push(task),
            Warning::Delayed(delays) | Warning::Overdue(delays) => {
                at_risk.extend(delays.iter().map(|delay| (&delay.task, delay.promise)))
            }
            _ => {}
        }
    }
    let status = json!({
        "lineage": format!("{:016x}", status.edition.lineage),
        "revision": status.edition.revision,
        "changed": status.has_changes,
        "agents": Vec::from_iter(status.agents.iter().map(agent)),
        "late": late,
        "stayed": stayed,
        "at_risk": at_risk,
        "problems": problems(status),
    });
    write(out, &status)
}
