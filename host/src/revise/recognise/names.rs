//! Notices a name that now means other work, and work that now has another name.

use std::collections::{BTreeSet, HashMap};

use precoord_read::Instance;
use precoord_read::shared::{is_slip, listing, quoted};

use super::Doubts;
use crate::ledger::Ledger;

/// Past so many pairs of names, slips are not looked for.
const MOST_COMPARISONS: usize = 250_000;

/// The known tasks that had a row, each with its row now.
fn rows<'a>(
    ledger: &'a Ledger,
    file: &'a Instance,
) -> impl Iterator<Item = (usize, Option<usize>)> + Clone {
    let had_rows = (0..ledger.known.task_count()).filter(|&task| !ledger.records[task].is_gone);
    had_rows.map(|task| (task, file.task_named(ledger.known.name(task))))
}

/// Planning tools number their rows anew when one is dropped.
pub(super) fn doubt_kept(ledger: &Ledger, file: &Instance, doubts: &mut Doubts) {
    let known = &*ledger.known;
    let is_labelled = |instance: &Instance| {
        (0..instance.task_count()).any(|task| !instance.label(task).is_empty())
    };
    let (has_labels, is_timed) =
        (is_labelled(known) && is_labelled(file), known.has_durations() && file.has_durations());
    let work = |instance: &Instance, task| {
        let label = has_labels.then(|| instance.label(task).to_owned());
        let (agent, ticks) = instance.as_stated(task);
        (agent.to_owned(), label, is_timed.then(|| instance.clock().length(ticks)))
    };
    let changed = rows(ledger, file)
        .filter(|&(task, row)| row.is_none_or(|row| work(known, task) != work(file, row)));
    let changed = Vec::from_iter(changed);
    let former: HashMap<_, _> =
        changed.iter().map(|&(task, _)| (work(known, task), task)).collect();
    let (mut shifted, mut is_told_by_label, mut edited) = (Vec::new(), false, Vec::new());
    for (task, row) in changed.iter().filter_map(|&(task, row)| Some((task, row?))) {
        let (name, is_relabelled) =
            (quoted(known.name(task)), has_labels && known.label(task) != file.label(row));
        let has_started = ledger.records[task].life.has_started();
        if let Some(&other) = former.get(&work(file, row)) {
            is_told_by_label |= is_relabelled;
            shifted.push(format!("{name} is what {} was", quoted(known.name(other))));
        } else if is_relabelled && (has_started || !known.label(task).is_empty()) {
            edited.push(format!(
                "{name} was {} and is now {}",
                quoted(known.label(task)),
                quoted(file.label(row))
            ));
        }
    }
    if is_told_by_label || shifted.len() > 1 {
        let doubt = format!(
            "the tasks look renumbered: {}. A task is known by its name, so put the old names back",
            listing(shifted)
        );
        if is_told_by_label { &mut doubts.conflicts } else { &mut doubts.warnings }.push(doubt);
    }
    if !edited.is_empty() {
        doubts.warnings.push(format!(
            "{}. Under its old name it counts as the same work; give new work a new name",
            listing(edited)
        ));
    }
}

/// Without letter case, and without punctuation unless that parts two digits.
fn folded(name: &str) -> String {
    let letters: Vec<_> = name.chars().flat_map(char::to_lowercase).collect();
    let is_digit = |at: usize| letters.get(at).is_some_and(char::is_ascii_digit);
    let counts = |&at: &usize| {
        letters[at].is_alphanumeric() || is_digit(at.wrapping_sub(1)) && is_digit(at + 1)
    };
    (0..letters.len()).filter(counts).map(|at| letters[at]).collect()
}

/// What would give a task away under another name.
#[derive(PartialEq, Eq, Hash)]
enum Sign<'a> {
    Spelling(String),
    /// With its agent, as is the next.
    Label(&'a str, &'a str),
    Neighbours(&'a str, BTreeSet<(&'a str, bool)>),
}

/// For each sign that only one of these tasks has, that task.
fn signs<'a>(
    instance: &'a Instance,
    tasks: &[usize],
    are_names_chosen: bool,
) -> HashMap<Sign<'a>, usize> {
    let mut neighbours: HashMap<_, _> = tasks.iter().map(|&task| (task, BTreeSet::new())).collect();
    for &(before, after) in instance.precedences() {
        neighbours.entry(before).and_modify(|set| _ = set.insert((instance.name(after), true)));
        neighbours.entry(after).and_modify(|set| _ = set.insert((instance.name(before), false)));
    }
    let mut owners = HashMap::<_, Vec<usize>>::new();
    for (task, neighbours) in neighbours {
        let (agent, label) = (instance.as_stated(task).0, instance.label(task));
        let label = (are_names_chosen && !label.is_empty()).then_some(Sign::Label(agent, label));
        let neighbours = (are_names_chosen && !neighbours.is_empty())
            .then_some(Sign::Neighbours(agent, neighbours));
        for sign in [Some(Sign::Spelling(folded(instance.name(task)))), label, neighbours]
            .into_iter()
            .flatten()
        {
            owners.entry(sign).or_default().push(task);
        }
    }
    owners
        .into_iter()
        .filter(|(_, tasks)| tasks.len() == 1)
        .map(|(sign, tasks)| (sign, tasks[0]))
        .collect()
}

/// Looks among the new tasks and agents for old ones that have left.
pub(super) fn doubt_new(ledger: &Ledger, file: &Instance, doubts: &mut Doubts) {
    let (known, are_names_chosen) = (&*ledger.known, !file.is_log() && !file.is_job_shop());
    let left =
        Vec::from_iter(rows(ledger, file).filter(|(_, row)| row.is_none()).map(|(task, _)| task));
    let new = Vec::from_iter(
        (0..file.task_count()).filter(|&row| known.task_named(file.name(row)).is_none()),
    );
    if !left.is_empty() && !new.is_empty() {
        let (was, now) =
            (signs(known, &left, are_names_chosen), signs(file, &new, are_names_chosen));
        let mut pairs = BTreeSet::from_iter(
            was.iter().filter_map(|(sign, &task)| Some((task, *now.get(sign)?))),
        );
        if are_names_chosen && left.len() * new.len() <= MOST_COMPARISONS {
            let all = left.iter().flat_map(|&task| new.iter().map(move |&row| (task, row)));
            pairs.extend(all.filter(|&(task, row)| {
                known.as_stated(task).0 == file.as_stated(row).0
                    && is_slip(known.name(task), file.name(row))
            }));
        }
        if !pairs.is_empty() {
            let renamed = pairs.iter().map(|&(task, row)| {
                format!("{} to {}", quoted(known.name(task)), quoted(file.name(row)))
            });
            doubts.warnings.push(format!(
                "a task looks renamed: {}. Under a new name it is new work, and is done again",
                listing(renamed)
            ));
        }
    }
    doubt_new_agents(ledger, file, doubts);
}

fn doubt_new_agents(ledger: &Ledger, file: &Instance, doubts: &mut Doubts) {
    let known = &*ledger.known;
    // By new agent, the old agent of each of its tasks that had one.
    let mut sources = HashMap::<&str, BTreeSet<&str>>::new();
    for (task, row) in rows(ledger, file).filter_map(|(task, row)| Some((task, row?))) {
        sources.entry(file.owner_name(row)).or_default().insert(known.owner_name(task));
    }
    let new = Vec::from_iter(file.agents().filter(|&agent| known.agent_named(agent).is_none()));
    for agent in new.iter().take(MOST_COMPARISONS / known.agent_count().max(1)) {
        let is_former = |old: &&str| {
            let has_all = || sources.get(agent).is_some_and(|sources| sources.iter().eq([old]));
            folded(old) == folded(agent)
                || file.agent_named(old).is_none() && (is_slip(old, agent) || has_all())
        };
        if let Some(old) = known.agents().find(is_former) {
            let [old, agent] = [old, agent].map(quoted);
            doubts.warnings.push(format!(
                "agent {old} looks renamed to {agent}. That is a new agent with a new number: the station of \
                 {old} gets none of its tasks, and those who wait for them wait until {agent} has a station"
            ));
        }
    }
}
