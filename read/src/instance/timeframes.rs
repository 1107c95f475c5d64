//! The release times and due times of an instance.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use precoord::Timing;

use super::Instance;
use crate::flag::RELEASE_COLUMN;
use crate::messages::Error;
use crate::text::quoted;
use crate::time::columns::dates;
use crate::time::{Amount, BILLION, DateOrder, Dial, Moment, Unit};

const DAY: u128 = 86_400 * BILLION;

/// When a task may start, and when it is due; see [`Instance::set_timeframes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timeframe {
    /// It starts no earlier.
    pub release: Option<Moment>,
    /// It must be done by then.
    pub due: Option<Moment>,
}

/// Release times and due times.
impl Instance {
    /// Takes one for each task, after the durations. All times must be of one kind, and a bare number is
    /// in the unit of the durations. The [`clock`](Self::clock) becomes fine enough for them.
    ///
    /// ```
    /// # let mut instance = precoord_read::Instance::default();
    /// # let lab = instance.add_agent("lab");
    /// # instance.add_task("test", lab)?;
    /// instance.set_durations(&["2h".parse()?])?;
    /// instance.set_timeframes(vec![precoord_read::Timeframe { release: None, due: Some("150 min".parse()?) }])?;
    /// assert_eq!((instance.duration(0), instance.due(0)), (120, Some(150)));
    /// # Ok::<(), precoord_read::Error>(())
    /// ```
    pub fn set_timeframes(&mut self, timeframes: Vec<Timeframe>) -> Result<(), Error> {
        self.take_timeframes(timeframes).map_err(Error::refusal)
    }

    pub(crate) fn take_timeframes(&mut self, mut timeframes: Vec<Timeframe>) -> Result<()> {
        ensure!(timeframes.len() == self.task_count(), "there must be one timeframe for each task");
        let clock = self.clock();
        let mut times = Vec::from_iter(
            timeframes.iter_mut().flat_map(|own| [&mut own.release, &mut own.due]).flatten(),
        );
        let Some(first) = times.first().map(|time| **time) else {
            self.timeframes.clear();
            return Ok(());
        };
        for time in &mut times {
            ensure!(
                time.dial == first.dial,
                "{first} and {time} are different kinds of time; write all in one way"
            );
            let amount = &mut time.since_zero;
            ensure!(
                clock.ticks(*amount).is_some() && (clock.has_unit() || first.dial == Dial::Counted)
                    || self.unusable_durations().is_some(),
                "a time such as {first} needs durations with a unit, such as \"20 min\" or a column \"minutes\", but they are {clock}"
            );
            amount.unit =
                if amount.unit == Unit::Unnamed { clock.amount(0).unit } else { amount.unit };
        }
        let amounts = Vec::from_iter(times.iter().map(|time| time.since_zero));
        let durations =
            self.durations.refined(&amounts, first.dial).map_err(|reason| anyhow!(reason))?;
        let is_near = |time: Moment| {
            durations
                .clock()
                .ticks(time.since_zero)
                .is_none_or(|ticks| ticks < Timing::MAX_TOTAL / 2)
        };
        let far = timeframes.iter().filter_map(|own| own.release).find(|&time| !is_near(time));
        far.map_or(Ok(()), |time| Err(anyhow!("a release time of {time} is too far off")))?;
        ensure!(
            !self.has_working_times() || first.dial == clock.dial,
            "the timeframes must be set before the working times"
        );
        self.take_finer(durations);
        self.timeframes = timeframes;
        Ok(())
    }

    /// A task's times as they are written.
    pub fn timeframe(&self, task: usize) -> Timeframe {
        self.timeframes.get(self.known(task)).copied().unwrap_or_default()
    }

    /// Whether any task has a release time or a due time.
    pub fn has_timeframes(&self) -> bool {
        !self.timeframes.is_empty()
    }

    /// Whether any task has a due time.
    pub fn has_dues(&self) -> bool {
        self.timeframes.iter().any(|own| own.due.is_some())
    }

    /// When a task may start, in ticks.
    pub fn release(&self, task: usize) -> Option<u64> {
        self.time_from(self.timeframe(task).release?).ok()
    }

    /// When a task is due, in ticks.
    pub fn due(&self, task: usize) -> Option<u64> {
        self.time_by(self.timeframe(task).due?).ok()
    }

    /// When a task without a release time may start: at 0, or among dates and times of day at the first
    /// release time, if there is one. Where only hours are times of day, it is midnight.
    pub fn beginning(&self) -> Option<u64> {
        let releases = (0..self.timeframes.len()).filter_map(|task| self.release(task));
        let is_from_midnight = self.clock().dial == Dial::TimeOfDay && !self.has_timeframes();
        let is_from_zero =
            !self.clock().is_calendar() || is_from_midnight && self.has_working_times();
        if is_from_zero { Some(0) } else { releases.min() }
    }

    /// The last tick that is not after a moment, as a deadline needs it. A time of day will do for a
    /// date if all the instance's times are on one day.
    pub fn time_by(&self, moment: Moment) -> Result<u64, Error> {
        self.ticks_around(moment).map(|(before, _)| before).map_err(Error::refusal)
    }

    /// The first tick that is not before a moment, as a start needs it.
    pub fn time_from(&self, moment: Moment) -> Result<u64, Error> {
        self.ticks_around(moment).map(|(_, after)| after).map_err(Error::refusal)
    }

    fn ticks_around(&self, moment: Moment) -> Result<(u64, u64)> {
        let clock = self.clock();
        let example = || {
            self.timeframes
                .iter()
                .find_map(|own| own.release.or(own.due))
                .unwrap_or(clock.moment(0))
        };
        let amount = match (clock.dial, moment.dial) {
            (Dial::Local, Dial::TimeOfDay) => {
                let midnight = self
                    .only_day()
                    .with_context(|| format!("{moment} needs its date, as in {}", example()))?;
                Moment::on(Dial::Local, midnight + moment.nanoseconds()).since_zero
            }
            (Dial::Counted, Dial::TimeOfDay) => moment.since_zero,
            (own, other) if own == other => moment.since_zero,
            (Dial::Counted, _) => bail!("{moment} must be a number, since times are {clock}"),
            _ => bail!("{moment} must be written like the file's times, such as {}", example()),
        };
        let before = clock
            .ticks(amount)
            .with_context(|| format!("{moment} must be a bare number, since times are {clock}"))?;
        let unit = if amount.unit == Unit::Unnamed { clock.amount(0).unit } else { amount.unit };
        let is_short = clock.amount(before).billionths_of(unit) < Some(amount.billionths);
        Ok((before, before.saturating_add(is_short.into())))
    }

    fn only_day(&self) -> Option<u128> {
        let times = self.timeframes.iter().flat_map(|own| [own.release, own.due]).flatten();
        let mut days = times.map(|time| time.nanoseconds() / DAY);
        days.next().filter(|&first| days.all(|day| day == first)).map(|day| day * DAY)
    }

    /// Makes each task due so long after its release. In a log, that is when its case begins.
    pub(crate) fn make_due_within(
        &mut self,
        within: Amount,
        date_order: Option<DateOrder>,
    ) -> Result<()> {
        let tasks = 0..self.task_count();
        if self.timeframes.iter().all(|own| own.release.is_none()) && !tasks.is_empty() {
            let firsts = self.first_events(date_order)?.into_iter().zip(tasks.clone());
            self.take_timeframes(
                firsts
                    .map(|(release, task)| Timeframe { release, ..self.timeframe(task) })
                    .collect(),
            )?;
        }
        if let Some(reason) = self.unusable_durations() {
            bail!("{reason}");
        }
        let is_counted = self.clock().ticks(within).is_some();
        ensure!(is_counted, "it must be a bare number, since times are {}", self.clock());
        ensure!(
            within.unit != Unit::Unnamed || !self.clock().is_calendar(),
            "it needs a unit, as in 4h"
        );
        self.refine(&[within])?;
        let case = |task| if self.is_log() { self.case_and_step(task).0 } else { self.name(task) };
        let (clock, mut begins) = (self.clock(), HashMap::new());
        for (task, release) in tasks.clone().filter_map(|task| Some((task, self.release(task)?))) {
            begins
                .entry(case(task))
                .and_modify(|first| *first = release.min(*first))
                .or_insert(release);
        }
        let timeframe = |task| {
            let begin = *begins
                .get(case(task))
                .with_context(|| format!("{} has no release time", quoted(self.name(task))))?;
            let due = begin
                .saturating_add(clock.ticks(within).unwrap_or(0))
                .min(self.due(task).unwrap_or(u64::MAX));
            let release = self.release(task).unwrap_or(begin);
            Ok(Timeframe { release: Some(clock.moment(release)), due: Some(clock.moment(due)) })
        };
        let timeframes = tasks.map(timeframe).collect::<Result<_>>()?;
        self.take_timeframes(timeframes)
    }

    /// For the first visit of each case, when the case begins.
    fn first_events(&self, date_order: Option<DateOrder>) -> Result<Vec<Option<Moment>>> {
        let visits = 0..self.task_count();
        let cells = Vec::from_iter(visits.clone().flat_map(|visit| self.stamps(visit)));
        let times = dates(&cells, date_order)
            .map_err(|misfit| anyhow!("{} {}", quoted(cells[misfit.0]), misfit.1))?;
        let mut times = times
            .with_context(|| {
                format!("it needs a log with dates or times of day, or {RELEASE_COLUMN}")
            })?
            .into_iter();
        let mut case = None;
        let first = |visit| {
            let time =
                times.by_ref().take(self.stamps(visit).len()).min_by_key(|time| time.nanoseconds());
            time.filter(|_| {
                case.replace(self.case_and_step(visit).0) != Some(self.case_and_step(visit).0)
            })
        };
        Ok(visits.map(first).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn instance(duration: &str, release: &str, due: &str) -> Result<Instance, Error> {
        let mut instance = Instance::default();
        let lab = instance.add_agent("lab");
        instance.add_task("test", lab)?;
        instance.set_durations(&[duration.parse()?])?;
        instance.set_timeframes(vec![Timeframe {
            release: release.parse().ok(),
            due: due.parse().ok(),
        }])?;
        Ok(instance)
    }

    #[test]
    fn the_clock_becomes_fine_enough_for_all_times() {
        for (texts, ticks) in [
            (["2", "0.5", "10"], [20, 5, 100]),
            (["2h", "1", "200 min"], [120, 60, 200]),
            (["2h", "8:00", "12:00:30"], [7_200, 28_800, 43_230]),
            (["1d", "1970-01-02", "1970-01-03 1:00"], [1_440, 1_440, 2_940]),
        ] {
            let instance = instance(texts[0], texts[1], texts[2]).unwrap();
            assert_eq!(
                [instance.duration(0), instance.release(0).unwrap(), instance.due(0).unwrap()],
                ticks
            );
        }
    }

    #[test]
    fn times_that_do_not_go_together_are_refused() {
        for [duration, release, due] in [
            ["2", "8:00", ""],
            ["2", "1h", ""],
            ["2h", "8:00", "600"],
            ["2h", "8:00", "2026-01-01"],
            ["2", "1e30", ""],
        ] {
            assert!(instance(duration, release, due).is_err(), "{duration} {release} {due}");
        }
    }

    #[test]
    fn a_moment_between_two_ticks_is_rounded_to_the_safe_side() {
        for (duration, text, before) in
            [("5 min", "90 s", 1), ("5", "1.5", 1), ("5 min", "0.01h", 0)]
        {
            let (instance, moment) = (instance(duration, "", "").unwrap(), text.parse().unwrap());
            assert_eq!(
                [instance.time_by(moment).unwrap(), instance.time_from(moment).unwrap()],
                [before, before + 1]
            );
        }
        assert_eq!(
            instance("20 min", "", "").unwrap().time_from("2h".parse().unwrap()).unwrap(),
            120
        );
    }

    #[test]
    fn a_time_of_day_stands_for_a_date_only_where_there_is_one_day() {
        let noon = |due| {
            instance("5 min", "1970-01-02 8:00", due)
                .unwrap()
                .time_by("12:00".parse().unwrap())
                .ok()
        };
        assert_eq!([noon("1970-01-02 17:00"), noon("1970-01-03 8:00")], [Some(2_160), None]);
    }
}
