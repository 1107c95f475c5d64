//! How far the work is, for a person and for a script.

use std::io::{self, Write};
use std::mem::discriminant;

use indexmap::IndexMap;
use precoord_host::{AgentStatus, Delay, Status, Trouble, Waiting, Warning};
use precoord_read::shared::{abridged, quoted, shown};
use serde_json::json;

use super::json::write;
use super::lines::{flow, labelled, listed};

/// Without `--all`, so many problems of one kind are spelled out.
const MOST_OF_A_KIND: usize = 3;
/// And the agents are listed only if that takes no more lines than this.
const MOST_LINES_OF_AGENTS: usize = 24;

fn problems(status: &Status) -> Vec<String> {
    troubles(status).chain(status.warnings.iter().map(Warning::to_string)).collect()
}

fn troubles(status: &Status) -> impl Iterator<Item = String> {
    status.agents.iter().flat_map(|agent| {
        agent
            .troubles
            .iter()
            .map(|trouble| format!("the station of {} {trouble}", quoted(&agent.name)))
    })
}

/// The first few, and how many are left out.
fn first_few(mut sentences: Vec<String>) -> Vec<String> {
    if sentences.len() > MOST_OF_A_KIND + 1 {
        let more = sentences.split_off(MOST_OF_A_KIND).len();
        sentences.push(format!("and {more} more of that kind"));
    }
    sentences
}

/// The problems with the consequences counted, which the status has last.
fn digest(status: &Status) -> Vec<String> {
    let sentence = |warning: &Warning| match warning {
        Warning::Delayed(delays) | Warning::Overdue(delays) if delays.len() > MOST_OF_A_KIND => {
            let (kind, word) = if let Warning::Delayed(_) = warning {
                ("promises", "promised")
            } else {
                ("due times", "due")
            };
            let Delay { task, expected, promise, .. } = &delays[0];
            format!(
                "{} {kind} are at risk; the worst is {} by {promise} ({word} by {expected})",
                delays.len(),
                quoted(task)
            )
        }
        other => other.to_string(),
    };
    let mut kinds = IndexMap::<_, Vec<_>>::new();
    status.warnings.iter().for_each(|warning| {
        kinds.entry(discriminant(warning)).or_default().push(sentence(warning))
    });
    // Stations that are merely behind are the least news.
    let mut troubles = Vec::from_iter(troubles(status));
    troubles.sort_by_key(|sentence| sentence.ends_with(&Trouble::Behind.to_string()));
    [troubles].into_iter().chain(kinds.into_values()).flat_map(first_few).collect()
}

pub(crate) fn prose(out: &mut dyn Write, status: &Status, shows_all: bool) -> io::Result<()> {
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
    let problems = if shows_all { problems(status) } else { digest(status) };
    writeln!(
        out,
        "{}",
        if problems.is_empty() { "Nothing needs a person." } else { "This needs a person:" }
    )?;
    for problem in problems {
        flow(out, 2, shown(&problem).split(' ').map(String::from))?;
    }
    if status.warnings.iter().any(|warning| matches!(warning, Warning::Overdue(_))) {
        writeln!(
            out,
            "Then run `solve --keep` with --allow-tightening, or else with --allow-late."
        )?;
    }
    let mut agents = Vec::new();
    for agent in status.agents.iter().filter(|agent| !agent.has_left) {
        of_agent(&mut agents, agent)?;
    }
    if shows_all || agents.iter().filter(|&&byte| byte == b'\n').count() <= MOST_LINES_OF_AGENTS {
        return out.write_all(&agents);
    }
    writeln!(out, "--all lists each agent's tasks, and all that is counted here.")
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
