//! What a stored solution has promised, and what has become of that.

use std::collections::HashMap;

use anyhow::{Context, Result};
use precoord_read::shared::{Entries, Name};
use precoord_read::{Instance, Moment};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::messages::{Delay, Error, Warning, delays};
use crate::rules::Rulebook;

/// Tasks, each with the time by which it is done.
pub(crate) type Promises = Vec<(usize, u64)>;

/// The key `"finish"`, as far as it is read.
#[derive(Deserialize)]
pub(crate) struct StoredFinish<'a> {
    #[serde(default)]
    unit: String,
    #[serde(borrow)]
    deadline: Option<&'a RawValue>,
    #[serde(borrow)]
    now: Option<&'a RawValue>,
    #[serde(borrow)]
    running: Option<Entries<Name<'a>, &'a RawValue>>,
    #[serde(borrow)]
    tasks: Option<Entries<Name<'a>, &'a RawValue>>,
}

/// Tasks are known by their names, and times are as they were written, since the clock may have changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Promised {
    unit: String,
    pub(crate) deadline: Option<Moment>,
    pub(crate) now: Option<Moment>,
    running: HashMap<String, Moment>,
    tasks: Option<HashMap<String, Moment>>,
}

/// Units that cannot be converted into others.
fn is_nameless(unit: &str) -> bool {
    ["", "task"].contains(&unit)
}

impl StoredFinish<'_> {
    pub(crate) fn read(self) -> Result<Promised> {
        let unit = if is_nameless(&self.unit) { "" } else { &self.unit };
        let time = |value: &RawValue| {
            let text = value
                .get()
                .strip_prefix('"')
                .map_or(format!("{} {unit}", value.get()), |text| text.replace('"', ""));
            text.trim().parse::<Moment>().context("in \"finish\"")
        };
        let by_name = |entries: Entries<Name, &RawValue>| {
            entries
                .0
                .into_iter()
                .map(|(name, value)| Ok((name.text.into(), time(value)?)))
                .collect::<Result<_>>()
        };
        Ok(Promised {
            deadline: self.deadline.map(time).transpose()?,
            now: self.now.map(time).transpose()?,
            running: self.running.map(by_name).transpose()?.unwrap_or_default(),
            tasks: self.tasks.map(by_name).transpose()?,
            unit: self.unit.clone(),
        })
    }
}

impl Promised {
    /// Whether time was asked for.
    pub(crate) fn is_timed(&self) -> bool {
        self.deadline.is_some() || self.tasks.is_some()
    }

    /// A stored time, unless the instance now counts in a way that cannot be compared.
    fn comparable(&self, instance: &Instance, time: Option<Moment>) -> Option<Moment> {
        let unit = instance.clock().unit();
        time.filter(|_| unit == self.unit || !is_nameless(unit) && !is_nameless(&self.unit))
    }

    pub(crate) fn deadline(&self, instance: &Instance) -> Option<u64> {
        instance.time_by(self.comparable(instance, self.deadline)?).ok()
    }

    pub(crate) fn now(&self, instance: &Instance) -> Option<u64> {
        instance.time_from(self.comparable(instance, self.now)?).ok()
    }

    pub(crate) fn start(&self, instance: &Instance, task: &str) -> Option<u64> {
        instance.time_from(self.comparable(instance, self.running.get(task).copied())?).ok()
    }

    /// The stored promise of a task.
    pub(crate) fn end(&self, instance: &Instance, task: &str) -> Option<u64> {
        instance.time_by(self.comparable(instance, self.tasks.as_ref()?.get(task).copied())?).ok()
    }

    /// When a task ended that is first known to be finished now. That is by its promise, unless it was
    /// seen to overrun. Counting from now alone would make later promises drift.
    pub(crate) fn ended(&self, instance: &Instance, task: &str, now: Moment) -> Option<Moment> {
        let is_kept = |&end: &u64| {
            Some(end) > self.now(instance) && instance.time_by(now).is_ok_and(|now| end < now)
        };
        let exact = instance.time_from(now).ok();
        self.end(instance, task).filter(is_kept).or(exact).map(|end| instance.clock().moment(end))
    }

    /// Those of some promises that are later than the stored ones.
    pub(crate) fn delays(&self, instance: &Instance, promises: &[(usize, u64)]) -> Vec<Delay> {
        delays(instance, promises, |task| self.end(instance, instance.name(task)))
    }

    /// Says so if the stored deadline gives way to another, or to none.
    pub(crate) fn lost_deadline(&self, instance: &Instance, latest: u64) -> Option<Warning> {
        let (deadline, clock) = (self.deadline?, instance.clock());
        Some(match self.deadline(instance) {
            Some(ticks) if ticks >= latest => {
                Warning::DeadlineDropped { deadline, latest: clock.moment(latest) }
            }
            Some(_) => Warning::DeadlineMissed { deadline, latest: clock.moment(latest) },
            None => Warning::OtherClock { deadline, clock },
        })
    }

    /// The promises of rules that stay as they are, and all that they no longer keep.
    pub(crate) fn recheck(
        &self,
        rulebook: &mut Rulebook,
    ) -> Result<(Promises, Vec<Warning>), Error> {
        let (promises, instance) = (rulebook.promises()?, rulebook.instance());
        let latest = promises.iter().map(|&(_, time)| time).max().unwrap_or(0);
        let lost = self
            .lost_deadline(instance, latest)
            .filter(|lost| !matches!(lost, Warning::DeadlineDropped { .. }));
        let delayed = Some(self.delays(instance, &promises)).filter(|delays| !delays.is_empty());
        let warnings = [lost, overdue(instance, &promises), delayed.map(Warning::Delayed)];
        Ok((promises, warnings.into_iter().flatten().collect()))
    }
}

pub(crate) fn overdue(instance: &Instance, promises: &[(usize, u64)]) -> Option<Warning> {
    Some(delays(instance, promises, |task| instance.due(task)))
        .filter(|late| !late.is_empty())
        .map(Warning::Overdue)
}
