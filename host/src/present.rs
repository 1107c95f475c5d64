//! The moment that time is counted from, and how far the work is then.

use std::collections::HashMap;

use precoord::Calendar;
use precoord_read::shared::quoted;
use precoord_read::{Instance, Moment};

use crate::error::Error;
use crate::ids::Ids;
use crate::ledger::State;
use crate::rulebook::Rulebook;
use crate::update::Update;

#[derive(Clone, Debug, Default)]
pub(crate) struct Present {
    /// `None` is the instance's beginning.
    pub(crate) now: Option<u64>,
    /// With the start of each.
    pub(crate) running: Vec<(usize, u64)>,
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

    pub(crate) fn is_running(&self, task: usize) -> bool {
        self.running.iter().any(|&(other, _)| other == task)
    }
}

impl Rulebook {
    /// Counts time from this moment: no task starts before it.
    pub fn set_now(&mut self, now: Moment) -> Result<(), Error> {
        self.present.now = Some(ticks_now(self.instance(), now)?);
        Ok(())
    }

    /// When the first task that is left can start.
    pub(crate) fn beginning(&self) -> Result<u64, Error> {
        let (instance, now) = (self.instance(), self.present.now(self.instance())?);
        let releases = (0..instance.task_count()).map(|task| instance.release(task).unwrap_or(0));
        Ok(releases.min().unwrap_or(0).max(now))
    }
}

fn ticks_now(instance: &Instance, now: Moment) -> Result<u64, Error> {
    instance.time_from(now).map_err(|error| Error::request(format!("--now: {error}")))
}

impl Update {
    /// Counts time from this moment. Without it, time stands where the stored solution left it.
    pub fn set_now(&mut self, now: Moment) {
        self.now = Some(now);
        self.after_moves.iter_mut().for_each(|later| later.set_now(now));
    }

    /// A running task started when the progress says, or else when a solution first knew it to run.
    pub(crate) fn present(&self) -> Result<Present, Error> {
        let (instance, stored) = (&self.instance, &self.promised);
        let given = self.now.map(|now| ticks_now(instance, now)).transpose()?;
        let mut present = Present { now: given.or(stored.now(instance)), ..Present::default() };
        let Some(held) = &self.held else { return Ok(present) };
        present.finished = held.ledger.those(instance, |record| record.state == State::Finished);
        for task in held.ledger.those(instance, |record| record.state == State::Running) {
            let (name, now) = (instance.name(task), present.now(instance)?);
            let start = match self.starts.get(name).filter(|_| given.is_some()) {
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
            present.running.push((task, start));
        }
        Ok(present)
    }
}
