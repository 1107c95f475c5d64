//! The moment that time is counted from, and how far the work is then.

use std::collections::HashMap;

use precoord::Calendar;
use precoord_read::{Instance, Moment};

use super::ids::Ids;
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
    /// These stand in for the instance's.
    pub(crate) dues: HashMap<usize, u64>,
}

impl Present {
    pub(crate) fn now(&self, instance: &Instance) -> Result<u64, Error> {
        let unknown =
            "no task has a release time, so it is not known when the work begins; give --now";
        let beginning = instance.beginning().or((instance.task_count() == 0).then_some(0));
        self.now.or(beginning).ok_or_else(|| Error::request(unknown))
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
        let releases = ids.by_slot(|task| instance.release(task).unwrap_or(0));
        let dues = ids.by_slot(|task| {
            self.dues.get(&task).copied().or(instance.due(task)).unwrap_or(u64::MAX)
        });
        let (running, starts): (Vec<_>, Vec<_>) =
            self.running.iter().map(|&(task, start)| (ids.id(task), start)).unzip();
        let finished = ids.list(&self.finished);
        let calendar = Calendar::default().with_releases(&releases).with_dues(&dues).with_now(now);
        Ok(work(calendar.with_running(&running, &starts).with_finished(&finished)))
    }

    pub(crate) fn has_started(&self, task: usize) -> bool {
        self.is_running(task) || self.finished.contains(&task)
    }

    pub(crate) fn is_running(&self, task: usize) -> bool {
        self.running.iter().any(|&(other, _)| other == task)
    }
}

pub(crate) fn ticks_now(instance: &Instance, now: Moment) -> Result<u64, Error> {
    instance.time_from(now).map_err(|error| Error::request(format!("--now: {error}")))
}
