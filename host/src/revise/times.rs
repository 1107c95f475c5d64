//! The present moment of an update, and what has become of the stored promises.

use std::sync::Arc;

use precoord::shared::Life;
use precoord_read::Moment;
use precoord_read::shared::quoted;

use super::update::Update;
use crate::messages::{Error, Warning};
use crate::rules::{Present, Rulebook, ensure_times_count, ticks_now};
use crate::solution::{Promises, Solution, overdue};

impl Update {
    /// A running task started when the progress says. Otherwise it started when a solution first knew it
    /// to run, or so much earlier that the stored promises hold, unless it is too late for that.
    pub(crate) fn present(&self) -> Result<Present, Error> {
        let (instance, stored) = (&self.instance, &self.promised);
        if self.is_timed() {
            ensure_times_count(instance)?;
        }
        let given = self.news.now.map(|now| ticks_now(instance, now)).transpose()?;
        let mut present = Present { now: given.or(stored.now(instance)), ..Present::default() };
        let Some(matching) = &self.matching else { return Ok(present) };
        present.dues = self.accepted_lateness();
        present.lagging = matching.ledger.passing_lags(instance);
        present.finished = matching.ledger.those(instance, |record| record.life.is_finished());
        let running = matching.ledger.those(instance, |record| record.life == Life::Running);
        let old_order = (stored.is_timed() && !running.is_empty())
            .then(|| Rulebook::ordered(&matching.old.instance, &matching.old.rules));
        let old_order = old_order.transpose().map_err(Error::solution)?;
        for task in running {
            let (name, now) = (instance.name(task), present.now(instance)?);
            let start = match self.news.starts.get(name).filter(|_| given.is_some()) {
                Some(text) => {
                    let fault = |fault: String| {
                        Error::request(format!("the start of {}: {fault}", quoted(name)))
                    };
                    let start = text.parse().and_then(|start| instance.time_from(start));
                    let start = start.map_err(|error| fault(error.to_string()))?;
                    (start <= now)
                        .then_some(start)
                        .ok_or_else(|| fault(format!("{text} is after --now")))?
                }
                None => stored.start(instance, name).unwrap_or(now),
            };
            let is_told = given.is_some() && self.news.starts.contains_key(name);
            // Its promise then has a wait in it, and would give a later start in each round.
            let seems_to_wait = instance
                .precedences()
                .iter()
                .any(|link| link.1 == task && !present.finished.contains(&link.0));
            let in_time = old_order
                .as_ref()
                .filter(|_| !is_told && !seems_to_wait)
                .and_then(|order| self.latest_start(name, order, now));
            present.sightings.push((task, start));
            present.running.push((task, start.min(in_time.unwrap_or(start))));
        }
        Ok(present)
    }

    /// When a running task has started at the latest, if nothing has overrun. Each stored promise of its
    /// agent has room for the rest of it, and for all that may still come before the promised task.
    ///
    /// It goes by the stored durations and hours, so that a longer one or a breakdown is not taken for an
    /// earlier start.
    fn latest_start(&self, name: &str, old_order: &Rulebook, now: u64) -> Option<u64> {
        let (old, ledger) = (old_order.instance(), &self.matching.as_ref()?.old.ledger);
        let (running, known) = (old.task_named(name)?, &ledger.known);
        let duration = |task| {
            let amount = known.clock().amount(known.duration(known.task_named(old.name(task))?));
            self.instance.clock().ticks(amount)
        };
        let is_left =
            |task| ledger.record(old.name(task)).is_some_and(|record| !record.life.has_started());
        let left = (0..old.task_count())
            .filter(|&task| old.owner(task) == old.owner(running) && is_left(task));
        let left = left.map(|task| Some((task, duration(task)?))).collect::<Option<Vec<_>>>()?;
        let open =
            self.instance.open_time(known.working_time(known.owner(known.task_named(name)?)));
        let promise = |task| {
            self.promised
                .end(&self.instance, task)
                .filter(|&end| end >= now)
                .map(|end| open.before(end))
        };
        let latest_end = |&(last, _): &(usize, u64)| {
            let before = left.iter().filter(|&&(other, _)| !old_order.is_ordered((last, other)));
            open.before(self.promised.end(&self.instance, old.name(last))?)
                .checked_sub(before.map(|&(_, work)| work).sum())
        };
        let behind = left.iter().filter(|&&(task, _)| !old_order.is_ordered((task, running)));
        let ends = [behind.filter_map(latest_end).min(), promise(name)];
        let end = ends.into_iter().flatten().filter(|&end| end >= open.before(now)).min()?;
        Some(open.after(end.checked_sub(duration(running)?)?))
    }

    /// The old tasks whose release time, due time or duration is no longer the stored one.
    pub(crate) fn with_other_times(&self) -> Result<Vec<usize>, Error> {
        let (known, instance) = (&self.matching()?.old.ledger.known, &self.instance);
        let has_changed = |&task: &usize| {
            known.task_named(instance.name(task)).is_some_and(|old| {
                let duration = instance.clock().ticks(known.clock().amount(known.duration(old)));
                known.timeframe(old) != instance.timeframe(task)
                    || duration != Some(instance.duration(task))
            })
        };
        Ok((0..instance.task_count()).filter(has_changed).collect())
    }

    /// By task, when it started, or could if it waited for no unfinished task. There is none unless time counts.
    pub(crate) fn not_before(&self) -> Option<Vec<u64>> {
        let present = self.is_timed().then(|| self.present().ok())??;
        let now = present.now(&self.instance).ok()?;
        let mut times = Vec::from_iter(
            present.releases(&self.instance, now).into_iter().map(|release| release.max(now)),
        );
        present.running.iter().for_each(|&(task, start)| times[task] = start);
        Some(times)
    }

    /// Whether anything is promised, or is to be.
    pub(crate) fn is_timed(&self) -> bool {
        self.promised.is_timed() || self.instance.has_timeframes() || self.news.now.is_some()
    }

    /// The time of the last round that was accepted.
    pub(crate) fn accepted_at(&self) -> Option<Moment> {
        match &self.matching.as_ref()?.old.ledger.refusal {
            Some(refusal) => refusal.accepted_at.as_ref()?.parse().ok(),
            None => self.promised.now,
        }
    }

    pub(crate) fn time_went_back(&self) -> Option<Warning> {
        let (from, to, instance) = (self.accepted_at()?, self.news.now?, &self.instance);
        let [before, now] = [from, to].map(|moment| instance.time_from(moment).ok());
        // A solution that was given no time has stored when its work begins.
        let known = &self.matching.as_ref()?.old.ledger.known;
        let was_given = known.time_from(from).ok() != known.beginning();
        (was_given && now? < before?).then_some(Warning::TimeWentBack { from, to })
    }

    /// What a person should know about the times of the next revision.
    pub(crate) fn time_warnings(&self, solution: &mut Solution) -> Result<Vec<Warning>, Error> {
        let (matching, instance) = (self.matching()?, &self.instance);
        let known = &matching.old.ledger.known;
        let had_due = |&task: &usize| {
            known
                .task_named(instance.name(task))
                .is_some_and(|old| known.timeframe(old).due.is_some())
        };
        let open = matching
            .ledger
            .those(instance, |record| !record.life.has_started() && !record.is_gone)
            .into_iter();
        let dropped = Vec::from_iter(
            open.filter(had_due)
                .filter(|&task| instance.due(task).is_none())
                .map(|task| instance.name(task).into()),
        );
        let mut warnings =
            Vec::from_iter((!dropped.is_empty()).then_some(Warning::DuesDropped(dropped)));
        warnings.extend(self.time_went_back());
        if solution.aim.is_some() {
            let has_started =
                matching.ledger.records.iter().any(|record| record.life.has_started());
            warnings
                .extend((has_started && self.news.now.is_none()).then_some(Warning::TimeUnknown));
            warnings.extend(overdue(instance, &solution.rulebook.promises()?));
        }
        Ok(warnings)
    }

    /// The promises of the rules that the agents hold, and all that those no longer keep. There are
    /// none unless time was asked for.
    pub(crate) fn recheck(&self) -> Result<(Promises, Vec<Warning>), Error> {
        let is_timed = self.promised.is_timed() || self.instance.has_dues();
        let Some(matching) = self.matching.as_ref().filter(|_| is_timed) else {
            return Ok(Default::default());
        };
        let mut rulebook = Rulebook::at(Arc::clone(&self.instance), self.present()?)?;
        rulebook.constrain(&matching.carried(&matching.old.rules).map_err(Error::solution)?)?;
        // Whether they are is for the caller to check. If not, that is the worse news.
        rulebook.assume_safe()?;
        self.promised.recheck(&mut rulebook)
    }
}
