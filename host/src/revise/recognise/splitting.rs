//! Parts a visit of an event log that holds the rows of more than one task.
//!
//! Consecutive rows at one agent are read as one visit. But a task that an agent has been given may
//! have started, so a row that comes later must be a task of its own.

use anyhow::Result;
use precoord_read::Instance;
use precoord_read::shared::{Draft, Link, Task};

/// Some rows of a visit, by the places of their stamps, and the known visit that they are.
struct Part {
    from: usize,
    known: Option<usize>,
}

/// `known_of` says which known visit has a stamp of a visit of the file. The names are left to be given.
pub(super) fn split(
    known: &Instance,
    file: &Instance,
    known_of: impl Fn(usize, usize) -> Option<usize>,
) -> Result<Option<Instance>> {
    let visits = 0..file.task_count();
    let parts = Vec::from_iter(
        visits.clone().map(|visit| parts(file, visit, |stamp| known_of(visit, stamp))),
    );
    if parts.iter().all(|parts| parts.len() == 1) {
        return Ok(None);
    }
    let (mut draft, mut spans) = (Draft::select(file, &[], |_| true), Vec::new());
    let Draft { tasks, links, .. } = &mut draft;
    for visit in visits {
        let first = tasks.len();
        tasks.extend(tasks_of(known, file, visit, &parts[visit]));
        links.extend((first + 1..tasks.len()).map(|task| Link::plain((task - 1, task))));
        spans.push((first, tasks.len() - 1));
        for (number, task) in tasks.iter_mut().enumerate().skip(first) {
            task.name = format!("{}.{number}", file.case_and_step(visit).0);
        }
    }
    for mut link in file.links() {
        (link.before, link.after) = (spans[link.before].1, spans[link.after].0);
        links.push(link);
    }
    draft.build().map(Some)
}

/// The start and the end of one activity are never parted, nor are the rows of one known visit.
fn parts(file: &Instance, visit: usize, known_of: impl Fn(usize) -> Option<usize>) -> Vec<Part> {
    let (starts, mut parts) = (file.activities(visit), Vec::<Part>::new());
    for (at, &from) in starts.iter().enumerate() {
        let until = starts.get(at + 1).copied().unwrap_or(file.stamps(visit).len());
        let known = (from..until).find_map(&known_of);
        match parts.iter().rposition(|part| part.known == known) {
            Some(same) if known.is_some() || same + 1 == parts.len() => parts.truncate(same + 1),
            _ => parts.push(Part { from, known }),
        }
    }
    parts
}

/// A known part keeps its label, its data and its duration, and the last new one takes the time that is left.
fn tasks_of(known: &Instance, file: &Instance, visit: usize, parts: &[Part]) -> Vec<Task> {
    let (whole, clock) = (Task::of(file, visit), file.clock());
    if parts.len() == 1 {
        return vec![whole];
    }
    let old_ticks = |part: &Part| clock.ticks(Task::of(known, part.known?).duration?);
    let mut ticks = Vec::from_iter(parts.iter().map(|part| old_ticks(part).unwrap_or(0)));
    let taker = parts.iter().rposition(|part| part.known.is_none()).unwrap_or(parts.len() - 1);
    ticks[taker] = 0;
    ticks[taker] = file
        .duration(visit)
        .saturating_sub(ticks.iter().fold(0, |sum, &part| part.saturating_add(sum)));
    let stamps_of = |at: usize| {
        parts[at].from..parts.get(at + 1).map_or(file.stamps(visit).len(), |next| next.from)
    };
    let (mut new_data, mut old_data) = (Vec::from_iter(whole.data.lines()), Vec::new());
    for (at, part) in parts.iter().enumerate() {
        let has_lost_rows =
            part.known.is_some_and(|old| stamps_of(at).len() < known.stamps(old).len());
        let mut lines = Vec::from_iter(part.known.iter().flat_map(|&old| known.data(old).lines()));
        lines.retain(|&line| {
            let place = new_data.iter().position(|&other| other == line);
            place.map(|place| new_data.remove(place)).is_some() || !has_lost_rows
        });
        old_data.push(part.known.map(|_| lines.join("\n")));
    }
    let task = |(at, (part, data)): (usize, (&Part, Option<String>))| Task {
        label: part.known.map_or(&*whole.label, |old| known.label(old)).into(),
        data: data.unwrap_or_else(|| new_data.join("\n")),
        stamps: whole.stamps.as_ref().map(|stamps| stamps[stamps_of(at)].into()),
        duration: whole.duration.map(|_| clock.amount(ticks[at])),
        ..whole.clone()
    };
    parts.iter().zip(old_data).enumerate().map(task).collect()
}
