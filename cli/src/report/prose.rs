//! Results for a person.

use std::io::{self, Write};

use super::agents::Agents;
use super::lines::{flow, within};
use super::{Finding, Merged, Provenance, changes};
use crate::confirm::links;
use crate::durations::Clock;
use crate::instance::Instance;
use crate::keep::Changes;
use crate::loaded::Loaded;
use crate::text::{abridged, counted, shown};
use crate::timing::{Finish, Schedule};

fn freedom(out: &mut dyn Write, loaded: &Loaded) -> io::Result<()> {
    let pairs = loaded.coordination.pairs();
    match pairs.added + pairs.free {
        0 => writeln!(out, "The precedences leave no pair of an agent's tasks open."),
        // Rounded down, so that 100% means all.
        open => writeln!(
            out,
            "Left free: {}% of the open pairs of tasks ({} of {open}).",
            100 * pairs.free / open,
            pairs.free
        ),
    }
}

fn price(out: &mut dyn Write, clock: Clock, finish: &Finish) -> io::Result<()> {
    write!(out, "Whatever the agents choose, all is done by {}", clock.show(finish.latest))?;
    match finish.bent.as_ref().and_then(|bent| bent.deadline) {
        Some(deadline) => writeln!(out, "; the deadline is {}.", clock.show(deadline))?,
        None => writeln!(out, ".")?,
    }
    if let Some(bent) = &finish.bent {
        let schedule = if bent.are_plans_given {
            "The given plans stay legal, and end"
        } else {
            "The best schedule found ends"
        };
        writeln!(out, "{schedule} at {}.", clock.show(bent.best_makespan))?;
    }
    if let Some(bound) = finish.lower_bound {
        writeln!(out, "No schedule can end before {}. Times are {clock}.", clock.show(bound))?;
    }
    if finish.lower_bound < Some(finish.latest)
        && finish.bent.as_ref().is_none_or(|bent| bent.deadline.is_none())
    {
        writeln!(
            out,
            "To give up freedom for an earlier finish, try --slack 25%, or `precoord tradeoff`."
        )?;
    }
    Ok(())
}

/// How much of a solution is told.
#[derive(Clone, Copy)]
pub enum Extent {
    /// What fits on a screen or two.
    Short,
    Agent(usize),
    All,
}

pub fn solution(
    out: &mut dyn Write,
    loaded: &Loaded,
    provenance: &Provenance,
    finish: Option<&Finish>,
    extent: Extent,
) -> io::Result<()> {
    let (instance, added) = (loaded.instance, loaded.coordination.pairs().added);
    writeln!(out, "Coordinated: while each agent keeps its rules, no plans can deadlock.")?;
    freedom(out, loaded)?;
    match (added, provenance.is_minimal) {
        (0, _) => writeln!(out, "No rule had to be added.")?,
        (_, true) => {
            writeln!(out, "Added rules order {}; none can be freed.", counted(added, "pair"))?
        }
        (_, false) => writeln!(out, "Added rules order {}.", counted(added, "pair"))?,
    }
    if let Some(finish) = finish {
        price(out, instance.durations.clock(), finish)?;
    }
    if let Some(changed) = &provenance.changes {
        changes::summary(out, changed)?;
    }
    by_agent(out, loaded, provenance.changes.as_ref(), extent)
}

fn by_agent(
    out: &mut dyn Write,
    loaded: &Loaded,
    changed: Option<&Changes>,
    extent: Extent,
) -> io::Result<()> {
    const MOST_AGENTS: usize = 40;
    const MOST_LINES: usize = 60;
    let (instance, agents) = (loaded.instance, Agents::new(loaded));
    let (chosen, only) = match extent {
        Extent::Agent(agent) => (vec![agent], Some(instance.agents[agent].as_str())),
        _ => (Vec::from_iter(0..instance.agents.len()), None),
    };
    let write_changes = |out: &mut dyn Write| {
        changed.map_or(Ok(()), |changed| changes::write(out, instance, changed, only))
    };
    let write_all = |out: &mut dyn Write| {
        write_changes(out)?;
        if changed.is_some() {
            writeln!(out, "\nAll rules:")?;
        }
        chosen.iter().try_for_each(|&agent| agents.rules(out, agent))
    };
    let Extent::Short = extent else {
        agents.table(out, &chosen, usize::MAX)?;
        return write_all(out);
    };
    agents.table(out, &chosen, MOST_AGENTS)?;
    if let Some(text) = within(MOST_LINES, write_all) {
        return out.write_all(&text);
    }
    let changes = within(MOST_LINES, write_changes);
    out.write_all(changes.as_deref().unwrap_or_default())?;
    let rest = if changes.is_some() { "rules" } else { "changes and rules" };
    writeln!(
        out,
        "\nThe {rest} would fill screens. --agent NAME shows those of one agent, and --all shows all."
    )?;
    writeln!(
        out,
        "For a sheet an agent, save them with -o rules.json, and run `precoord export --to csv`."
    )
}

pub fn check(out: &mut dyn Write, loaded: &Loaded, finding: &Finding) -> io::Result<()> {
    let verdict = match finding {
        Finding::Coordinated => "Coordinated: no plans that keep the agents' rules can deadlock.",
        Finding::Deadlock { .. } => {
            "Deadlock possible: plans that are each legal can block each other."
        }
        Finding::Undecided => {
            "Undecided: the budget ran out first. A larger --budget may settle it."
        }
    };
    writeln!(out, "{verdict}")?;
    writeln!(out, "Checked {}.", loaded.instance.tally())?;
    freedom(out, loaded)?;
    if let Finding::Deadlock { cycle, .. } = finding {
        waits(out, loaded.instance, cycle)?;
    }
    Ok(())
}

fn lack(instance: &Instance, (before, after): (usize, usize)) -> String {
    let agent = shown(instance.agent_name(before));
    let [before, after] = [before, after].map(|task| instance.titled(task));
    format!("{agent} must now do {before} before {after}, and its rules do not say so.")
}

pub fn stale_check(
    out: &mut dyn Write,
    instance: &Instance,
    rule: (usize, usize),
) -> io::Result<()> {
    writeln!(out, "Deadlock possible: {}", lack(instance, rule))
}

pub fn merge(out: &mut dyn Write, instance: &Instance, merged: &Merged) -> io::Result<()> {
    let agent_of = |task| shown(&instance.agents[instance.owner(task)]);
    match merged {
        Merged::Joint(Schedule { order, starts, makespan }) => {
            let clock = instance.durations.clock();
            writeln!(out, "Merged: this order keeps every plan and every precedence.")?;
            writeln!(out, "The plans end at {}. Times are {clock}.\n", clock.show(*makespan))?;
            let digits = order.len().to_string().len();
            (1..).zip(order).try_for_each(|(step, &task)| {
                let (name, start) = (shown(instance.name(task)), clock.number(starts[task]));
                let label = shown(instance.label(task));
                let colon = if label.is_empty() { "" } else { ": " };
                writeln!(
                    out,
                    "  {step:digits$}. {name} ({}) starts at {start}{colon}{label}",
                    agent_of(task)
                )
            })
        }
        &Merged::BrokenRule(before, after) => {
            let [first, second] = [before, after].map(|task| instance.titled(task));
            writeln!(
                out,
                "Broken rule: {} must do {first} before {second}, and plans otherwise.",
                agent_of(before)
            )
        }
        &Merged::MissingRule(before, after) => {
            writeln!(out, "Missing rule: {}", lack(instance, (before, after)))
        }
        Merged::Deadlock(cycle) => {
            writeln!(out, "Deadlock: these plans are each legal, and block each other.")?;
            waits(out, instance, cycle)
        }
    }
}

/// Tells a cycle backward, so that each line's agent is the one that the line above waits for.
fn waits(out: &mut dyn Write, instance: &Instance, cycle: &[usize]) -> io::Result<()> {
    let (name, titled) = (|task| shown(instance.name(task)), |task| instance.titled(task));
    let agent_of = |task| shown(&instance.agents[instance.owner(task)]);
    let mut crossings: Vec<_> =
        links(cycle).filter(|&(one, other)| instance.owner(one) != instance.owner(other)).collect();
    crossings.reverse();
    let mut lines = Vec::new();
    for (at, &(sender, entry)) in crossings.iter().enumerate() {
        let (exit, _) = crossings[at.checked_sub(1).unwrap_or(crossings.len() - 1)];
        let step = match exit == entry {
            true => format!("has {} to do,", titled(entry)),
            false => format!("plans {} before {},", titled(entry), titled(exit)),
        };
        let wait =
            format!("but {} waits for {} at {}.", name(entry), titled(sender), agent_of(sender));
        let mut line = Vec::new();
        flow(&mut line, 2, [format!("{} {step}", agent_of(entry)), wait])?;
        lines.push(String::from_utf8_lossy(&line).trim().into());
    }
    writeln!(out, "\n  {}", abridged(lines).join("\n  "))
}
