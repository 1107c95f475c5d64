//! Tasks that may be running although no report says so. A promise that counts on getting ahead of one is false.

use std::collections::HashSet;

use precoord::Budget;

use super::update::Update;
use crate::ledger::Unsure;
use crate::messages::Error;
use crate::rules::{Finding, Rulebook};
use crate::watch::Watch;

impl Update {
    /// All old tasks of a silent station, which goes on under its old brief, and those that a station with
    /// short reports is free to start.
    pub(crate) fn maybe_running(&self) -> Result<Vec<usize>, Error> {
        let (matching, instance) = (self.matching()?, &self.instance);
        if self.news.unsure.is_empty() {
            return Ok(Vec::new());
        }
        let (old, ledger) = (&matching.old.instance, &matching.old.ledger);
        let may_be_finished = |name| {
            ledger.known.task_named(name).is_none_or(|task| {
                ledger.records[task].life.is_finished()
                    || self.news.unsure.get(ledger.known.owner_name(task)) == Some(&Unsure::Silent)
            })
        };
        let rules =
            matching.old.rules.iter().map(|&(before, after)| (old.name(before), old.name(after)));
        let links = ledger.known.precedences().iter().filter(|&&link| ledger.is_in_force(link));
        let links =
            links.map(|&(before, after)| (ledger.known.name(before), ledger.known.name(after)));
        // Its station may have started a task before it learnt of a new wait.
        let is_new_wait = |before: &str, after| {
            ledger
                .record(after)
                .is_some_and(|record| record.new_waits.iter().any(|name| name == before))
        };
        let waiting = rules
            .chain(links)
            .filter(|&(before, after)| !may_be_finished(before) && !is_new_wait(before, after));
        let waiting = HashSet::<_>::from_iter(waiting.map(|(_, after)| after));
        let mut tasks = matching.ledger.those(instance, |record| !record.life.has_started());
        tasks.retain(|&task| match self.news.unsure.get(instance.owner_name(task)) {
            _ if matching.is_new[task] => false,
            Some(Unsure::Silent) => true,
            Some(Unsure::Terse) => !waiting.contains(instance.name(task)),
            None => false,
        });
        Ok(tasks)
    }

    /// The same for a search that may order any old tasks. It cannot spare all those of a silent station.
    pub(crate) fn maybe_running_first(&self) -> Result<Vec<usize>, Error> {
        let tasks = self.maybe_running()?;
        let mut agents = tasks.iter().map(|&task| self.instance.owner_name(task));
        match agents.find(|&agent| self.news.unsure[agent] == Unsure::Silent) {
            Some(agent) => Err(Error::Unheard(agent.into())),
            None => Ok(tasks),
        }
    }
}

/// Takes away each added rule that puts a task which has not started ahead of one of `first`. Those
/// wait for nothing, so this is safe unless they have just been given a precedence.
pub(crate) fn put_nothing_ahead(
    rulebook: &mut Rulebook,
    first: &[usize],
    watch: &dyn Watch,
) -> Result<(), Error> {
    let Some(&any) = first.first() else { return Ok(()) };
    let (instance, first) = (rulebook.instance().clone(), HashSet::<_>::from_iter(first));
    let mut pairs = Vec::new();
    for (agent, own) in instance.tasks_by_agent().iter().enumerate() {
        if own.iter().any(|task| first.contains(task)) {
            let all = own.iter().flat_map(|&before| own.iter().map(move |&after| (before, after)));
            let stays =
                |(before, after)| !first.contains(&after) || rulebook.present.has_started(before);
            pairs.extend(all.filter(|&pair| rulebook.is_ordered(pair) && stays(pair)));
        } else {
            pairs.extend(rulebook.rules(agent));
        }
    }
    rulebook.constrain(&pairs)?;
    match rulebook.check(Budget::DEFAULT, watch) {
        Finding::Coordinated => Ok(()),
        _ => Err(Error::Unheard(instance.owner_name(any).into())),
    }
}
