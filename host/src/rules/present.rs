//! The moment that time is counted from, and how far the work is then.

use std::collections::{HashMap, HashSet};

use precoord::{Calendar, Closure, Lag, Opening};
use precoord_read::{Amount, Instance, Moment};
use serde::{Deserialize, Serialize};

use super::ids::{Ids, agent_id};
use crate::messages::Error;

#[derive(Clone, Debug, Default)]
pub(crate) struct Present {
    /// `None` is the instance's beginning.
    pub(crate) now: Option<u64>,
    /// With the start of each.
    pub(crate) running: Vec<(usize, u64)>,
    /// The same tasks, each with the moment by which it is known to have started. That is what is stored.
    pub(crate) sightings: Vec<(usize, u64)>,
    pub(crate) finished: Vec<usize>,
    /// With the task that waits each out. They stand in for the instance's lags after finished tasks.
    pub(crate) lagging: Vec<(usize, PassingLag)>,
    /// These stand in for the instance's.
    pub(crate) dues: HashMap<usize, u64>,
    /// If agents were chosen for a schedule, the tasks in its order.
    pub(crate) first_plans: Vec<usize>,
}

/// A lag that has begun to pass.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PassingLag {
    /// The finished task.
    pub(crate) after: String,
    pub(crate) lag: Amount,
    /// When that ended. There is none until a round is given the time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) since: Option<String>,
}

impl PassingLag {
    /// When it is over, at the latest.
    fn end(&self, instance: &Instance, now: u64) -> u64 {
        let since =
            self.since.as_ref().and_then(|since| instance.time_from(since.parse().ok()?).ok());
        let lag = instance.clock().ticks_at_least(self.lag).unwrap_or(0);
        since.unwrap_or(now).saturating_add(lag)
    }
}

impl Present {
    pub(crate) fn now(&self, instance: &Instance) -> Result<u64, Error> {
        let unknown =
            "no task has a release time, so it is not known when the work begins; give --now";
        let beginning = instance.beginning().or((instance.task_count() == 0).then_some(0));
        self.now.or(beginning).ok_or_else(|| Error::request(unknown))
    }

    /// By task, with the lags that have begun to pass.
    pub(crate) fn releases(&self, instance: &Instance, now: u64) -> Vec<u64> {
        let mut releases = Vec::from_iter(
            (0..instance.task_count()).map(|task| instance.release(task).unwrap_or(0)),
        );
        for (task, lag) in &self.lagging {
            releases[*task] = releases[*task].max(lag.end(instance, now));
        }
        releases
    }

    pub(crate) fn has_dues(&self, instance: &Instance) -> bool {
        instance.has_dues() || !self.dues.is_empty()
    }

    pub(crate) fn due(&self, instance: &Instance, task: usize) -> Option<u64> {
        self.dues.get(&task).copied().or(instance.due(task))
    }

    /// Does some work with the core's view of it.
    pub(crate) fn as_calendar<T>(
        &self,
        instance: &Instance,
        ids: &Ids,
        work: impl FnOnce(Calendar) -> T,
    ) -> Result<T, Error> {
        if let Some(reason) = instance.unusable_durations().filter(|_| instance.has_timeframes()) {
            return Err(Error::instance(reason));
        }
        let now = self.now(instance)?;
        let releases = self.releases(instance, now);
        let releases = ids.by_slot(|task| releases[task]);
        let dues = ids.by_slot(|task| self.due(instance, task).unwrap_or(u64::MAX));
        let (running, starts): (Vec<_>, Vec<_>) =
            self.running.iter().map(|&(task, start)| (ids.id(task), start)).unzip();
        let finished = ids.list(&self.finished);
        let calendar = Calendar::default().with_releases(&releases).with_dues(&dues).with_now(now);
        let ((openings, closures), lags) = (hours(instance), self.lags(instance, ids));
        let calendar = calendar.with_hours(&openings, &closures).with_lags(&lags);
        Ok(work(calendar.with_running(&running, &starts).with_finished(&finished)))
    }

    /// Those that have not begun to pass.
    fn lags(&self, instance: &Instance, ids: &Ids) -> Vec<Lag> {
        let finished = HashSet::<_>::from_iter(&self.finished);
        let ahead = instance.lags().filter(|((before, _), _)| !finished.contains(before));
        let lag = |((before, after), _)| Lag {
            before: ids.id(before),
            after: ids.id(after),
            time: instance.lag(before, after),
        };
        ahead.map(lag).collect()
    }

    pub(crate) fn has_started(&self, task: usize) -> bool {
        self.is_running(task) || self.finished.contains(&task)
    }

    pub(crate) fn is_running(&self, task: usize) -> bool {
        self.running.iter().any(|&(other, _)| other == task)
    }
}

fn hours(instance: &Instance) -> (Vec<Opening>, Vec<Closure>) {
    let (mut openings, mut closures) = (Vec::new(), Vec::new());
    for number in 0..instance.agent_count() {
        let (open, agent) = (instance.open_time(instance.working_time(number)), agent_id(number));
        if let Some((spans, every)) = open.shifts() {
            openings.extend(spans.iter().map(|&(start, end)| Opening { agent, start, end, every }));
        }
        closures.extend(open.closed().iter().map(|&(start, end)| Closure { agent, start, end }));
    }
    (openings, closures)
}

/// Nothing may be promised while a time that the file states would be left out.
pub(crate) fn ensure_times_count(instance: &Instance) -> Result<(), Error> {
    let questions = instance.time_questions();
    questions.is_empty().then_some(()).ok_or_else(|| Error::instance(questions.join("\n  ")))
}

pub(crate) fn ticks_now(instance: &Instance, now: Moment) -> Result<u64, Error> {
    instance.time_from(now).map_err(|error| Error::request(format!("--now: {error}")))
}
