//! Holds what people say against the precedences, the rules, the release times and their earlier word.

use precoord::shared::{Event, Life};

use super::Ledger;
use super::news::News;
use super::record::{Concern, late_warning};
use crate::messages::{Rule, Warning};

/// People say all at once, so a task that they start before its predecessor is finished is too early.
pub(super) fn note_overtaken(ledger: &mut Ledger) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for (before, after) in ledger.known.distinct_precedences() {
        let (name, is_finished) =
            (ledger.known.name(before), ledger.records[before].life.is_finished());
        let record = &mut ledger.records[after];
        if !is_finished && record.life.has_started() && !record.is_late_for(name) {
            record.note_late(name);
            warnings.push(late_warning(name, ledger.known.name(after)));
        }
    }
    warnings
}

/// Notes each task that people have begun against a rule, or too early.
pub(super) fn note_breaches(ledger: &mut Ledger, news: &News) {
    let Ledger { known, records, .. } = ledger;
    for [before, after] in &news.rules_into_begun {
        if let Some((first, second)) = known.task_named(before).zip(known.task_named(after))
            && !records[first].life.is_finished()
            && !records[second].is_late_for(before)
        {
            records[second].concerns.push(Concern::Overtook(before.clone()));
        }
    }
    for (task, record) in records.iter_mut().enumerate() {
        let start = news.starts.get(known.name(task)).and_then(|text| text.parse().ok());
        let begun_by = start.or(news.now).and_then(|moment| known.time_from(moment).ok());
        let is_early = begun_by.zip(known.release(task)).is_some_and(|(by, release)| by < release);
        // A slip in the progress can be put right while the task is not finished.
        record.concerns.retain(|concern| match concern {
            Concern::Returned | Concern::Stranded => true,
            Concern::Early if is_early || start.is_some() => false,
            Concern::Early | Concern::Overtook(_) => record.life.has_started(),
        });
        record.concerns.extend((is_early && record.life.has_started()).then_some(Concern::Early));
    }
}

/// The concerns of the tasks, but for those that `told` has already.
pub(crate) fn concerns(ledger: &Ledger, told: Option<&Ledger>) -> Vec<Warning> {
    let (mut warnings, mut early, mut returned) = (Vec::new(), Vec::new(), Vec::new());
    for (task, record) in ledger.records.iter().enumerate() {
        let (name, agent) = (ledger.known.name(task), ledger.known.owner_name(task));
        let old = told.and_then(|told| told.record(name)).map_or(&[][..], |old| &old.concerns);
        for concern in record.concerns.iter().filter(|concern| !old.contains(concern)) {
            match concern {
                Concern::Overtook(before) => warnings.push(Warning::BrokenRule(Rule {
                    agent: agent.into(),
                    before: before.clone(),
                    after: name.into(),
                })),
                Concern::Stranded => warnings
                    .extend(record.is_stranded().then(|| Warning::stranded(&ledger.known, task))),
                Concern::Early => early.push(name.into()),
                Concern::Returned => returned.push(name.into()),
            }
        }
    }
    warnings.extend((!early.is_empty()).then_some(Warning::StartedEarly(early)));
    warnings.extend((!returned.is_empty()).then_some(Warning::Returned(returned)));
    warnings
}

/// What people say now that cannot be true, or goes against what they said before.
pub(crate) fn contradictions(ledger: &Ledger, news: &News) -> Vec<Warning> {
    let (known, mut warnings) = (&ledger.known, Vec::new());
    if !news.is_from_people() {
        return warnings;
    }
    let names =
        |tasks: Vec<usize>| Vec::from_iter(tasks.into_iter().map(|task| known.name(task).into()));
    for (agent, mut tasks) in known.agents().zip(known.tasks_by_agent()) {
        tasks.retain(|&task| ledger.records[task].life == Life::Running);
        if tasks.len() > 1 {
            warnings.push(Warning::RunningTogether { agent: agent.into(), tasks: names(tasks) });
        }
    }
    let unlisted = Vec::from_iter((0..known.task_count()).filter(|&task| {
        let record = &ledger.records[task];
        let is_wanted = !record.is_gone && !record.recall.is_retry;
        is_wanted
            && record.life.is_finished()
            && news.said_of(known.name(task)) != Some(Event::Ended)
    }));
    warnings.extend((!unlisted.is_empty()).then(|| Warning::NoLongerFinished(names(unlisted))));
    warnings
}
