//! Results for a person.

use std::io::{self, Write};

use precoord_host::{Changes, Finding, Finish, Merged, Rulebook, Schedule, Solution};
use precoord_read::Instance;
use precoord_read::shared::{abridged, counted, shown, titled};

use super::agents::Agents;
use super::changes;
use super::lines::{flow, labelled, listed, within};
use crate::links::{is_handover, lanes, links};

fn freedom(out: &mut dyn Write, rulebook: &Rulebook) -> io::Result<()> {
    let pairs = rulebook.pairs();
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

/// What is said about time.
pub(crate) struct Price {
    pub(crate) finish: Finish,
    pub(crate) are_plans_given: bool,
}

fn price(out: &mut dyn Write, instance: &Instance, price: &Price) -> io::Result<()> {
    let (Price { finish, are_plans_given }, clock) = (price, instance.clock());
    write!(out, "Whatever the agents choose, all is done by {}", clock.show(finish.latest))?;
    match finish.deadline {
        Some(deadline) => writeln!(out, "; the deadline is {}.", clock.show(deadline))?,
        None => writeln!(out, ".")?,
    }
    if instance.has_holders() && (finish.deadline.is_some() || instance.has_dues()) {
        writeln!(
            out,
            "Within a deadline, an agent that holds gets a fixed order for the tasks that it hands on."
        )?;
    }
    let is_kept = |&(task, promise): &(usize, u64)| instance.due(task).map(|due| promise <= due);
    let dues = Vec::from_iter(finish.tasks.iter().flatten().filter_map(is_kept));
    if !dues.is_empty() {
        writeln!(
            out,
            "Due times kept: {} of {}.",
            dues.iter().filter(|&&is_kept| is_kept).count(),
            dues.len()
        )?;
    }
    if let Some(best) = finish.best_makespan {
        let schedule = if *are_plans_given {
            "The given plans stay legal, and end"
        } else {
            "The best schedule found ends"
        };
        writeln!(out, "{schedule} at {}.", clock.show(best))?;
    }
    if let Some(bound) = finish.lower_bound {
        writeln!(out, "No schedule can end before {}. Times are {clock}.", clock.show(bound))?;
    }
    if finish.lower_bound < Some(finish.latest) && finish.deadline.is_none() && dues.is_empty() {
        writeln!(
            out,
            "To give up freedom for an earlier finish, try --slack 25%, or `precoord tradeoff`."
        )?;
    }
    Ok(())
}

/// How much of a solution is told.
pub(crate) enum Extent {
    /// What fits on a screen or two.
    Short,
    /// One agent, or the places of one.
    Agents(Vec<usize>),
    All,
}

pub(crate) fn solution(
    out: &mut dyn Write,
    solution: &Solution,
    time: Option<&Price>,
    extent: Extent,
) -> io::Result<()> {
    let rulebook = solution.rulebook();
    let (instance, added) = (rulebook.instance(), rulebook.pairs().added);
    writeln!(out, "Coordinated: while each agent keeps its rules, no plans can deadlock.")?;
    freedom(out, rulebook)?;
    match (added, solution.is_minimal()) {
        (0, _) => writeln!(out, "No rule had to be added.")?,
        (_, true) => {
            writeln!(out, "Added rules order {}; none can be freed.", counted(added, "pair"))?
        }
        (_, false) => writeln!(out, "Added rules order {}.", counted(added, "pair"))?,
    }
    let chosen = (0..instance.task_count()).filter(|&task| instance.has_choice(task)).count();
    if chosen > 0 {
        writeln!(
            out,
            "The rules hold while each task with a choice is done where it is assigned ({chosen} of {}).",
            instance.task_count()
        )?;
    }
    if let Some(time) = time {
        price(out, instance, time)?;
    }
    if let Some(changed) = solution.changes() {
        changes::summary(out, changed)?;
        let promises = time.and_then(|time| time.finish.tasks.as_deref());
        changes::promises(out, instance, changed, promises.unwrap_or_default())?;
    }
    by_agent(out, rulebook, solution.changes(), extent)
}

fn by_agent(
    out: &mut dyn Write,
    rulebook: &Rulebook,
    changed: Option<&Changes>,
    extent: Extent,
) -> io::Result<()> {
    const MOST_AGENTS: usize = 40;
    const MOST_LINES: usize = 60;
    let (instance, agents) = (rulebook.instance(), Agents::new(rulebook));
    let (chosen, only) = match &extent {
        Extent::Agents(agents) => (agents.clone(), Some(&agents[..])),
        _ => (lanes(instance), None),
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

pub(crate) fn check(out: &mut dyn Write, rulebook: &Rulebook, finding: &Finding) -> io::Result<()> {
    let verdict = match finding {
        Finding::Coordinated => "Coordinated: no plans that keep the agents' rules can deadlock.",
        Finding::Deadlock { .. } if rulebook.instance().has_traits() => {
            "Deadlock possible: agents that each keep their rules can block each other."
        }
        Finding::Deadlock { .. } => {
            "Deadlock possible: plans that are each legal can block each other."
        }
        Finding::Undecided => {
            "Undecided: the budget ran out first. A larger --budget may settle it."
        }
    };
    writeln!(out, "{verdict}")?;
    writeln!(out, "Checked {}.", rulebook.instance())?;
    freedom(out, rulebook)?;
    if let Finding::Deadlock { cycle, .. } = finding {
        waits(out, rulebook.instance(), cycle)?;
    }
    stand_ins(out, rulebook.instance())
}

/// Says who was taken to do the tasks that are not assigned.
fn stand_ins(out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let count = instance.unassigned().count();
    if count == 0 {
        return Ok(());
    }
    let tasks = counted(count, "task");
    writeln!(
        out,
        "\nThis holds for one assignment of the {tasks} with a choice, which spreads the work evenly."
    )?;
    writeln!(out, "`solve` chooses its own, for the best schedule.")?;
    for (agent, mut tasks) in instance.agents().zip(instance.tasks_by_agent()) {
        tasks.retain(|&task| instance.is_unassigned(task));
        let names = abridged(tasks.iter().map(|&task| shown(instance.name(task)).into()).collect());
        labelled(out, &shown(agent), listed(names.into_iter()))?;
    }
    Ok(())
}

fn lack(instance: &Instance, (before, after): (usize, usize)) -> String {
    let agent = shown(instance.owner_name(before));
    let [before, after] = [before, after].map(|task| titled(instance, task));
    format!("{agent} must now do {before} before {after}, and its rules do not say so.")
}

pub(crate) fn stale_check(
    out: &mut dyn Write,
    instance: &Instance,
    rule: (usize, usize),
) -> io::Result<()> {
    writeln!(out, "Deadlock possible: {}", lack(instance, rule))
}

pub(crate) fn stale_merge(
    out: &mut dyn Write,
    instance: &Instance,
    rule: (usize, usize),
) -> io::Result<()> {
    writeln!(out, "Missing rule: {}", lack(instance, rule))
}

pub(crate) fn merge(out: &mut dyn Write, instance: &Instance, merged: &Merged) -> io::Result<()> {
    let agent_of = |task| shown(instance.agent_name(instance.owner(task)));
    match merged {
        Merged::Joint(Schedule { order, starts, ends, leaves, makespan, .. }) => {
            let clock = instance.clock();
            writeln!(out, "Merged: this order keeps every plan and every precedence.")?;
            writeln!(out, "The plans end at {}. Times are {clock}.\n", clock.show(*makespan))?;
            let digits = order.len().to_string().len();
            (1..).zip(order).try_for_each(|(step, &task)| {
                let (name, start) = (shown(instance.name(task)), clock.number(starts[task]));
                let label = shown(instance.label(task));
                let colon = if label.is_empty() { "" } else { ": " };
                let [end, left] = [ends[task], leaves[task]].map(|time| clock.number(time));
                let blocks = if leaves[task] > ends[task] {
                    format!(", and blocks its agent from {end} to {left}")
                } else {
                    String::new()
                };
                writeln!(
                    out,
                    "  {step:digits$}. {name} ({}) starts at {start}{blocks}{colon}{label}",
                    agent_of(task)
                )
            })
        }
        &Merged::BrokenRule(before, after) => {
            let [first, second] = [before, after].map(|task| titled(instance, task));
            writeln!(
                out,
                "Broken rule: {} must do {first} before {second}, and plans otherwise.",
                agent_of(before)
            )
        }
        Merged::Deadlock(cycle) => {
            writeln!(out, "Deadlock: these plans are each legal, and block each other.")?;
            waits(out, instance, cycle)
        }
    }
}

/// Tells a cycle backward, so that each line's agent is the one that the line above waits for.
fn waits(out: &mut dyn Write, instance: &Instance, cycle: &[usize]) -> io::Result<()> {
    let (name, titled) = (|task| shown(instance.name(task)), |task| titled(instance, task));
    let agent_of = |task| shown(instance.agent_name(instance.owner(task)));
    let mut crossings: Vec<_> =
        links(cycle).filter(|&(one, other)| instance.owner(one) != instance.owner(other)).collect();
    crossings.reverse();
    let mut lines = Vec::new();
    for (at, &(sender, entry)) in crossings.iter().enumerate() {
        let (exit, _) = crossings[at.checked_sub(1).unwrap_or(crossings.len() - 1)];
        let is_held = is_handover(instance, (sender, entry));
        let step = match (exit == entry, is_held) {
            (_, true) => format!("holds {}", titled(entry)),
            (true, _) => format!("has {} to do,", titled(entry)),
            _ if instance.traits(instance.owner(entry)).takes_ready => {
                format!("must do {} before {},", titled(entry), titled(exit))
            }
            _ => format!("plans {} before {},", titled(entry), titled(exit)),
        };
        let wait = match is_held {
            true => format!("until {} is free for {}.", agent_of(sender), titled(sender)),
            false => {
                format!("but {} waits for {} at {}.", name(entry), titled(sender), agent_of(sender))
            }
        };
        let mut line = Vec::new();
        flow(&mut line, 2, [format!("{} {step}", agent_of(entry)), wait])?;
        lines.push(String::from_utf8_lossy(&line).trim().into());
    }
    writeln!(out, "\n  {}", abridged(lines).join("\n  "))
}
