//! When the visits of an event log took place.

use std::collections::HashMap;

use jiff::SignedDuration;
use precoord_export::{legal_order, successors};
use precoord_host::Rulebook;
use precoord_read::DateOrder;
use precoord_read::shared::{counted, shown, titled};

/// Rules know nothing of arrivals, so they may have one case wait for another that comes weeks later.
pub(crate) fn warning(rulebook: &Rulebook, date_order: Option<DateOrder>) -> Option<String> {
    const FAR_APART: SignedDuration = SignedDuration::from_hours(48);
    let instance = rulebook.instance();
    let times = instance.times(date_order).filter(|_| rulebook.pairs().added > 0)?;
    let (tasks, mut first_of_case) = (0..times.len(), HashMap::new());
    for task in tasks.clone() {
        let first = first_of_case.entry(instance.case_and_step(task).0).or_insert(task);
        *first = if times[task] < times[*first] { task } else { *first };
    }
    let arrival = |task: usize| first_of_case[instance.case_and_step(task).0];
    let days = |early: usize, late: usize| {
        let wait = SignedDuration::from_secs(times[late] - times[early]);
        (wait >= FAR_APART).then(|| counted(wait.as_hours() / 24, "day"))
    };
    let span = days(
        tasks.clone().min_by_key(|&task| times[task])?,
        first_of_case.values().copied().max_by_key(|&task| times[task])?,
    )?;

    // For each task, the first visit of the latest case that it waits for.
    let (successors, mut awaited) =
        (successors(rulebook), Vec::from_iter(tasks.clone().map(arrival)));
    for task in legal_order(&successors, None) {
        for &after in &successors[task] {
            if times[awaited[task]] > times[awaited[after]] {
                awaited[after] = awaited[task];
            }
        }
    }
    let worst = tasks.max_by_key(|&task| times[awaited[task]] - times[task])?;
    let example = days(worst, awaited[worst]).map(|wait| {
        let (task, case) =
            (titled(instance, worst), shown(instance.case_and_step(awaited[worst]).0));
        format!(": they make {task} wait for case {case}, which comes {wait} later")
    });
    Some(format!(
        "the cases of this log lie up to {span} apart, and the rules take all of them to be present{}. Solve \
         the cases that are present, and add the others with --keep as they arrive",
        example.unwrap_or_default()
    ))
}
