//! Recognises the visits of an event log in a stored solution.
//!
//! A visit's name counts the visits of its case, so it would change whenever finished rows are
//! dropped. What does not change is its case, its agent, and the steps or times of its rows.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use precoord_read::Instance;
use precoord_read::shared::stamp_values;

use crate::rebuild::{Task, assemble};

/// Gives each visit of `new` the name that it has in `old`, and every other one a name that `old`
/// does not use. Says whether that was possible beyond doubt; if not, some names are guesses.
pub(super) fn take_over_names(old: &Instance, new: &mut Instance) -> Result<bool> {
    if !new.is_log() {
        return Ok(true);
    }
    let is_stamped = |log: &Instance| log.is_log() && stamps(log).all(|cells| !cells.is_empty());
    if !is_stamped(old) || !is_stamped(new) {
        // Without a case in common there is nothing to confuse.
        let cases: BTreeSet<_> =
            (0..old.task_count()).map(|visit| old.case_and_step(visit).0).collect();
        return Ok(!(0..new.task_count()).any(|visit| cases.contains(new.case_and_step(visit).0)));
    }
    let [old_marks, new_marks] = marks([old, new]);
    let mut old_by_mark = HashMap::<_, Vec<usize>>::new();
    for (visit, marks) in old_marks.iter().enumerate() {
        marks
            .iter()
            .for_each(|mark| old_by_mark.entry((place(old, visit), mark)).or_default().push(visit));
    }
    let mut by_place = HashMap::<_, Vec<_>>::new();
    for (visit, marks) in new_marks.iter().enumerate() {
        let place = place(new, visit);
        let candidates = BTreeSet::from_iter(
            marks.iter().filter_map(|mark| old_by_mark.get(&(place, mark))).flatten().copied(),
        );
        if !candidates.is_empty() {
            by_place.entry(place).or_default().push((visit, candidates));
        }
    }

    let (mut old_of_new, mut is_certain) = (vec![None; new.task_count()], true);
    for visits in by_place.into_values() {
        is_certain &= pair_up(visits, &mut old_of_new);
    }
    *new = renamed(old, new, &old_of_new)?;
    Ok(is_certain)
}

fn stamps(log: &Instance) -> impl Iterator<Item = &[String]> {
    (0..log.task_count()).map(|visit| log.stamps(visit))
}

/// A visit's case and agent.
fn place(instance: &Instance, visit: usize) -> (&str, &str) {
    (instance.case_and_step(visit).0, instance.owner_name(visit))
}

/// A step or time. Values survive a spreadsheet that writes them anew, so they are used if both
/// columns can be read in one way only.
#[derive(PartialEq, Eq, Hash)]
enum Mark<'a> {
    Value(i128),
    Text(&'a str),
}

fn marks(logs: [&Instance; 2]) -> [Vec<Vec<Mark<'_>>>; 2] {
    let values =
        logs.map(|log| stamp_values(&Vec::from_iter(stamps(log).flatten().map(String::as_str))));
    let mut values =
        values.iter().all(Option::is_some).then(|| values.into_iter().flatten().flatten());
    logs.map(|log| {
        let mut mark =
            |cell| values.as_mut().and_then(Iterator::next).map_or(Mark::Text(cell), Mark::Value);
        stamps(log).map(|cells| cells.iter().map(|cell| mark(cell.as_str())).collect()).collect()
    })
}

/// Chooses an old visit for the new ones of one place, and says whether there was no other choice.
fn pair_up(mut visits: Vec<(usize, BTreeSet<usize>)>, old_of_new: &mut [Option<usize>]) -> bool {
    let mut free: BTreeSet<_> =
        visits.iter().flat_map(|(_, candidates)| candidates).copied().collect();
    let is_certain =
        free.len() == visits.len() && visits.iter().all(|(_, candidates)| candidates.len() == 1);
    // If some are gone, it is most likely the first.
    let is_from_end = visits.len() < free.len();
    if is_from_end {
        visits.reverse();
    }
    for (visit, candidates) in visits {
        let mut left = candidates.into_iter().filter(|candidate| free.contains(candidate));
        old_of_new[visit] = if is_from_end { left.next_back() } else { left.next() };
        old_of_new[visit].inspect(|old| _ = free.remove(old));
    }
    is_certain
}

fn renamed(old: &Instance, new: &Instance, old_of_new: &[Option<usize>]) -> Result<Instance> {
    let mut last_step = HashMap::<String, u64>::new();
    for (case, step) in (0..old.task_count()).map(|visit| old.case_and_step(visit)) {
        let last = last_step.entry(case.into()).or_default();
        *last = step.max(*last);
    }
    let mut unused_name = |case: &str| loop {
        let step = last_step.entry(case.into()).or_default();
        *step += 1;
        let name = format!("{case}.{step}");
        if old.task_named(&name).is_none() {
            return name;
        }
    };
    let tasks = old_of_new.iter().enumerate().map(|(visit, old_visit)| Task {
        name: match old_visit {
            Some(old_visit) => old.name(*old_visit).into(),
            None => unused_name(new.case_and_step(visit).0),
        },
        ..Task::of(new, visit)
    });
    assemble(new.agents(), tasks, new.precedences().iter().copied())
}
