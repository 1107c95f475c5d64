//! Joins the rows of the file and the known tasks that stay into one instance.

use std::sync::Arc;

use anyhow::Result;
use precoord::shared::Event;
use precoord_read::shared::{Draft, Task};
use precoord_read::{Amount, Instance, Timeframe};

use super::Ledger;
use super::lineage::Lineage;
use super::news::{Mode, News};
use super::record::{Record, Unseen};

/// The rows of the file, and after them the tasks that stay without one, with the record of each.
/// `kept` has the record of each task of `old` that stays.
pub(super) fn merged(
    old: &Ledger,
    kept: &[Option<Record>],
    file: &Arc<Instance>,
    lineage: &Lineage,
    news: &News,
    mode: Mode,
) -> Result<(Arc<Instance>, Vec<Record>)> {
    let (known, rows) = (&old.known, 0..file.task_count());
    let row_of = |task| file.task_named(known.name(task));
    let task_of = |row| known.task_named(file.name(row)).filter(|&task| kept[task].is_some());
    let rowless = Vec::from_iter(
        (0..kept.len()).filter(|&task| kept[task].is_some() && row_of(task).is_none()),
    );
    let is_for_stations = mode == Mode::WithProgress && !news.is_from_people();
    let unseen = is_for_stations.then(|| Unseen { since: lineage.next_revision(), bytes: None });
    let record = |row| {
        task_of(row)
            .and_then(|task| kept[task].clone())
            .unwrap_or_else(|| Record { unseen, ..fresh(file.name(row), news) })
    };
    let records =
        rows.clone().map(record).chain(rowless.iter().filter_map(|&task| kept[task].clone()));
    let records = records.collect();
    if old.reporter.is_none() {
        return Ok((Arc::clone(file), records));
    }

    let mut draft = Draft::of(file);
    for (row, task) in rows.filter_map(|row| Some((row, task_of(row)?))) {
        let own = &mut draft.tasks[row];
        own.agent = known.owner_name(task).into();
        let may_do = file.agent_named(&own.agent).and_then(|agent| file.time_at(row, agent));
        if file.has_choice(row) && may_do.is_none() {
            (own.choices, own.duration) = (None, old_duration(known, task, file));
        }
    }
    draft.tasks.extend(rowless.iter().map(|&task| Task {
        choices: None,
        duration: old_duration(known, task, file),
        timeframe: Timeframe::default(),
        ..Task::of(known, task)
    }));
    let place = |task: usize| {
        row_of(task).or(rowless.binary_search(&task).ok().map(|at| file.task_count() + at))
    };
    let theirs = known.links().filter(|link| row_of(link.before).and(row_of(link.after)).is_none());
    draft.links.extend(theirs.filter_map(|link| link.between(place)));
    // An agent without a row leaves a round after its last task. It keeps its number in the roster.
    let tasks_by_agent = known.tasks_by_agent();
    let is_there = |agent: &&str| {
        let stays = |old: usize| mode == Mode::ReadOnly || !tasks_by_agent[old].is_empty();
        file.agent_named(agent).is_some() || known.agent_named(agent).is_some_and(stays)
    };
    draft.lead_with(lineage.roster.iter().map(String::as_str).filter(is_there), known);
    Ok((Arc::new(draft.build()?), records))
}

/// People may have begun a new row already. If it is finished, no brief has ever had it.
fn fresh(name: &str, news: &News) -> Record {
    let mut record = Record::default();
    news.said_of(name).into_iter().chain([Event::Answered]).for_each(|event| record.note(event));
    record
}

/// For a task of whose agent the file says nothing, if it goes with the file's durations.
fn old_duration(known: &Instance, task: usize, file: &Instance) -> Option<Amount> {
    let clock = file.clock();
    let is_alike = known.clock().unit().is_empty() == clock.unit().is_empty();
    let old = Task::of(known, task).duration.filter(|_| is_alike);
    file.has_durations().then(|| old.unwrap_or(clock.amount(0)))
}
