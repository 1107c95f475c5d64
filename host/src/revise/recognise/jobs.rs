//! Recognises the jobs of a job shop, whose numbers shift whenever a line is dropped or put in.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use indexmap::IndexMap;
use precoord_read::Instance;
use precoord_read::shared::{Draft, listing};

use super::Doubts;
use crate::ledger::Ledger;

/// The tasks of each job in their order, by the job's number.
fn jobs(shop: &Instance) -> BTreeMap<u64, Vec<usize>> {
    let mut jobs = BTreeMap::<_, Vec<_>>::new();
    for task in 0..shop.task_count() {
        let number = shop
            .case_and_step(task)
            .0
            .strip_prefix('j')
            .and_then(|digits| digits.parse::<u32>().ok());
        number.into_iter().for_each(|number| jobs.entry(number.into()).or_default().push(task));
    }
    jobs.values_mut().for_each(|tasks| tasks.sort_by_key(|&task| shop.case_and_step(task).1));
    jobs
}

/// A job's machines and durations.
type Route<'a> = Vec<(&'a str, String)>;

fn route<'a>(shop: &'a Instance, tasks: &[usize], is_timed: bool) -> Route<'a> {
    let duration = |ticks| if is_timed { shop.clock().length(ticks) } else { String::new() };
    let steps = tasks.iter().map(|&task| shop.as_stated(task));
    steps.map(|(machine, ticks)| (machine, duration(ticks))).collect()
}

pub(super) fn renamed(ledger: &Ledger, file: Instance, doubts: &mut Doubts) -> Result<Instance> {
    let (known, is_timed) = (&*ledger.known, ledger.known.has_durations() && file.has_durations());
    let (mut free, new) = (jobs(known), jobs(&file));
    let first_unused = free.last_key_value().map_or(0, |(number, _)| number + 1);
    // By the number of a job in the file: its old number, and the old task of each of its steps.
    let mut matches = HashMap::<u64, (u64, Vec<usize>)>::new();

    let mut alike = IndexMap::<Route, [Vec<u64>; 2]>::new();
    for (side, (shop, jobs)) in [(known, &free), (&file, &new)].into_iter().enumerate() {
        jobs.iter().for_each(|(&job, tasks)| {
            alike.entry(route(shop, tasks, is_timed)).or_default()[side].push(job)
        });
    }
    for [mut olds, news] in alike.into_values().filter(|[_, news]| !news.is_empty()) {
        // Of jobs that are alike, those that have left are most likely the finished ones.
        let is_over = |job: &u64| {
            free[job]
                .iter()
                .map(|&task| &ledger.records[task])
                .all(|record| record.is_gone || record.life.is_finished())
        };
        olds.sort_by_key(is_over);
        let left = olds.split_off(olds.len().min(news.len()));
        if left.iter().any(|job| !ledger.records[free[job][0]].is_gone) {
            let [left, all] = [&left[..], &[&olds[..], &left].concat()]
                .map(|jobs| listing(jobs.iter().map(|job| format!("j{job}"))));
            doubts
                .warnings
                .push(format!("the jobs {all} are alike, and {left} is taken to have left"));
        }
        olds.sort_unstable();
        matches.extend(
            news.into_iter()
                .zip(olds)
                .filter_map(|(job, old)| Some((job, free.remove_entry(&old)?))),
        );
    }

    let mut edited = Vec::new();
    for (&job, tasks) in &new {
        let now = route(&file, tasks, is_timed);
        let likeness = |(&old, tasks): (&u64, &Vec<usize>)| {
            Some((likeness(&route(known, tasks, is_timed), &now, old == job)?, old == job, old))
        };
        if !matches.contains_key(&job)
            && let Some((_, _, old)) = free
                .iter()
                .filter_map(likeness)
                .max_by_key(|&(likeness, is_in_place, _)| (likeness, is_in_place))
        {
            let mut old_tasks = free.remove(&old).unwrap_or_default();
            if route(known, &old_tasks, is_timed).ends_with(&now) {
                old_tasks.drain(..old_tasks.len() - now.len());
            }
            matches.insert(job, (old, old_tasks));
            edited.push(format!("j{old}"));
        }
    }
    if !edited.is_empty() {
        doubts.warnings.push(format!(
            "other steps or times than before are taken for an edit of {}, and for no new job",
            listing(edited)
        ));
    }

    let (mut names, mut unused, mut shifted) =
        (vec![String::new(); file.task_count()], first_unused.., Vec::new());
    for (job, tasks) in new {
        let (number, old_tasks) =
            matches.remove(&job).unwrap_or_else(|| (unused.next().unwrap_or_default(), Vec::new()));
        let after_last = old_tasks.last().map_or(0, |&last| known.case_and_step(last).1 + 1);
        let further = (after_last..).map(|step| format!("j{number}.{step}"));
        let all = old_tasks.iter().map(|&old| known.name(old).into()).chain(further);
        tasks.iter().zip(all).for_each(|(&task, name)| names[task] = name);
        shifted.extend((number != job).then(|| format!("job {job} is j{number}")));
    }
    if !shifted.is_empty() {
        doubts.warnings.push(format!(
            "jobs keep their names when lines move, so in this file {}",
            listing(shifted)
        ));
    }
    if names.iter().enumerate().all(|(task, name)| name == file.name(task)) {
        return Ok(file);
    }
    let mut draft = Draft::of(&file);
    draft.tasks.iter_mut().zip(names).for_each(|(task, name)| task.name = name);
    draft.build()
}

/// How many steps show that `now` is the job `was` after an edit, if enough do.
fn likeness(was: &Route, now: &Route, is_in_place: bool) -> Option<usize> {
    if was.ends_with(now) && (is_in_place || now.len() > 1) {
        return Some(now.len());
    }
    let same = was.iter().zip(now).filter(|(one, other)| one == other).count();
    let has_same_machines = was.iter().map(|step| step.0).eq(now.iter().map(|step| step.0));
    let is_mostly_same = 2 * same + usize::from(is_in_place) > was.len().max(now.len());
    (is_mostly_same || is_in_place && has_same_machines).then_some(same)
}
