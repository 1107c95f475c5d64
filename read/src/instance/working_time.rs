//! When the agents of an instance work, and the lags between its tasks.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};
use precoord::Timing;

use super::Instance;
use super::open_time::OpenTime;
use crate::messages::Error;
use crate::text::quoted;
use crate::time::{Amount, Clock, Dial, Durations, Hours, Moment, Unit};

/// When one agent works; see [`Instance::set_working_times`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkingTime {
    /// Without any, it is open round the clock.
    pub hours: Option<Hours>,
    /// It is closed from each of these moments until its partner, whatever its hours say.
    pub closed: Vec<(Moment, Moment)>,
}

impl WorkingTime {
    fn amounts(&mut self) -> impl Iterator<Item = &mut Amount> {
        let closed = self.closed.iter_mut().flat_map(|(start, end)| [start, end]);
        self.hours
            .iter_mut()
            .flat_map(Hours::amounts)
            .chain(closed.map(|time| &mut time.since_zero))
    }
}

/// Hours, closures and lags.
impl Instance {
    /// Takes one for each agent, after the durations and the timeframes. A bare number is in the unit of
    /// the durations. The [`clock`](Self::clock) becomes fine enough for them.
    ///
    /// ```
    /// # let mut instance = precoord_read::Instance::default();
    /// # let lab = instance.add_agent("lab");
    /// # instance.add_task("test", lab)?;
    /// instance.set_durations(&["2h".parse()?])?;
    /// let mut mornings = precoord_read::WorkingTime::default();
    /// mornings.hours = Some("08:00-12:30".parse()?);
    /// instance.set_working_times(vec![mornings])?;
    /// assert_eq!(instance.clock().length(instance.duration(0)), "120 min");
    /// # Ok::<(), precoord_read::Error>(())
    /// ```
    pub fn set_working_times(&mut self, times: Vec<WorkingTime>) -> Result<(), Error> {
        self.take_working_times(times).map_err(Error::refusal)
    }

    pub(crate) fn take_working_times(&mut self, mut times: Vec<WorkingTime>) -> Result<()> {
        ensure!(times.len() == self.agent_count(), "there must be one working time for each agent");
        // When all work is done, the hours must still fit.
        if self.task_count() == 0 && !self.clock().has_unit() {
            let named =
                times.iter_mut().flat_map(WorkingTime::amounts).find(|amount| amount.has_unit());
            if let Some(&mut Amount { unit, .. }) = named {
                self.durations =
                    Durations::Given(Vec::new(), Clock { unit, decimals: 0, dial: Dial::Counted });
                self.caveats.unit_as_written = None;
            }
        }
        let amounts = self.with_unit(times.iter_mut().flat_map(WorkingTime::amounts));
        if times.iter().any(|time| *time != WorkingTime::default()) {
            let finer = self.durations.refined(&amounts, self.dial_for(&times));
            let coarser = self.durations.clone();
            self.take_finer(finer.map_err(|reason| anyhow!(reason))?);
            if let Err(error) = self.settle(&mut times) {
                self.durations = coarser;
                return Err(error);
            }
        }
        self.agents.values_mut().zip(times).for_each(|(agent, time)| agent.working_time = time);
        Ok(())
    }

    /// Gives bare numbers the unit in which the durations were written, and returns the amounts
    /// that go with those.
    fn with_unit<'a>(&self, amounts: impl Iterator<Item = &'a mut Amount>) -> Vec<Amount> {
        let unit = self.caveats.unit_as_written.unwrap_or(self.clock().amount(0).unit);
        let named = |amount: &mut Amount| {
            amount.unit = if amount.unit == Unit::Unnamed { unit } else { amount.unit };
            *amount
        };
        amounts.map(named).filter(|amount| amount.has_unit() == self.clock().has_unit()).collect()
    }

    /// The instance's kind of time. If it has no times yet, that is the richest kind among these.
    fn dial_for(&self, times: &[WorkingTime]) -> Dial {
        let clock = self.clock();
        if self.has_timeframes() || !clock.has_unit() {
            return clock.dial;
        }
        let closed = times.iter().flat_map(|time| &time.closed).map(|(start, _)| start.dial);
        let hours = times.iter().flat_map(|time| &time.hours).map(Hours::dial);
        closed.chain(hours).fold(clock.dial, Dial::max)
    }

    /// Checks working times against the clock, and writes their closures in its kind of time.
    fn settle(&self, times: &mut [WorkingTime]) -> Result<()> {
        // Nothing is counted then, and nothing can be checked.
        if self.unusable_durations().is_some() {
            return Ok(());
        }
        let clock = self.clock();
        for (name, WorkingTime { hours, closed }) in self.agents().zip(times) {
            let shifts = hours.as_ref().map(|hours| hours.shifts(clock)).transpose();
            shifts.with_context(|| format!("the hours of {}", quoted(name)))?;
            let in_ticks = |&(from, to): &(Moment, Moment)| {
                let (start, end) = (self.time_by(from)?, self.time_from(to)?);
                ensure!(start < end, "the span from {from} to {to} is empty");
                ensure!(end < Timing::MAX_TOTAL / 2, "{to} is too far off");
                Ok((start, end))
            };
            let spans = closed.iter().map(in_ticks).collect::<Result<Vec<_>>>();
            let mut spans = spans.with_context(|| format!("the closures of {}", quoted(name)))?;
            spans.sort_unstable();
            spans.dedup();
            *closed = spans
                .iter()
                .map(|&(start, end)| (clock.moment(start), clock.moment(end)))
                .collect();
        }
        Ok(())
    }

    /// Why the durations cannot be used, if there are other times. A copy must keep that, or those would count in tasks.
    pub(crate) fn lacks_durations_for_times(&self) -> Option<&str> {
        let has_times = self.has_timeframes() || self.has_working_times() || !self.lags.is_empty();
        self.unusable_durations().filter(|_| has_times)
    }

    /// An agent's hours and closures.
    pub fn working_time(&self, agent: usize) -> &WorkingTime {
        &self.agents[agent].working_time
    }

    /// Whether anything is said of when an agent works.
    pub fn has_working_times(&self) -> bool {
        self.agents.values().any(|agent| agent.working_time != WorkingTime::default())
    }

    /// A working time of this instance or another, in this one's ticks. What does not go with its clock
    /// is left out.
    #[doc(hidden)]
    pub fn open_time(&self, WorkingTime { hours, closed }: &WorkingTime) -> OpenTime {
        let shifts = hours.as_ref().and_then(|hours| hours.shifts(self.clock()).ok()?);
        let in_ticks = |&(from, to)| self.time_by(from).ok().zip(self.time_from(to).ok());
        OpenTime::new(shifts, closed.iter().filter_map(in_ticks))
    }

    /// Takes the least time from the end of `before` to the start of `after`, for precedences that the
    /// instance has, and after its durations. Of several for one precedence, the longest counts.
    ///
    /// ```
    /// # let mut instance = precoord_read::Instance::default();
    /// # let shop = instance.add_agent("shop");
    /// # let (paint, pack) = (instance.add_task("paint", shop)?, instance.add_task("pack", shop)?);
    /// instance.add_precedence(paint, pack)?;
    /// instance.set_durations(&["20 min".parse()?, "20 min".parse()?])?;
    /// instance.set_lags(vec![((paint, pack), "4h".parse()?)])?;
    /// assert_eq!(instance.lag(paint, pack), 240);
    /// # Ok::<(), precoord_read::Error>(())
    /// ```
    pub fn set_lags(&mut self, lags: Vec<((usize, usize), Amount)>) -> Result<(), Error> {
        self.take_lags(lags).map_err(Error::refusal)
    }

    pub(crate) fn take_lags(&mut self, mut lags: Vec<((usize, usize), Amount)>) -> Result<()> {
        let precedences = if lags.is_empty() { Vec::new() } else { self.distinct_precedences() };
        for &((before, after), _) in &lags {
            self.ensure_task(before.max(after))?;
            ensure!(
                precedences.binary_search(&(before, after)).is_ok(),
                "a lag needs a precedence, and none puts {} before {}",
                quoted(self.name(before)),
                quoted(self.name(after))
            );
        }
        lags.retain(|(_, lag)| lag.billionths > 0);
        let amounts = self.with_unit(lags.iter_mut().map(|(_, lag)| lag));
        if !amounts.is_empty() {
            self.refine(&amounts)?;
        }
        lags.sort_by_key(|&(_, lag)| (self.clock().ticks(lag), lag.billionths));
        self.lags = BTreeMap::new();
        lags.into_iter().for_each(|(link, lag)| _ = self.lags.insert(link, lag));
        Ok(())
    }

    /// Adds to the durations of some tasks.
    pub(crate) fn lengthen(&mut self, mut more: Vec<(usize, Amount)>) -> Result<()> {
        let amounts = self.with_unit(more.iter_mut().map(|(_, amount)| amount));
        if !amounts.is_empty() {
            self.refine(&amounts)?;
        }
        let clock = self.clock();
        for (task, amount) in more {
            if let (more, Durations::Given(ticks, _)) =
                (clock.exactly(amount)?, &mut self.durations)
            {
                ticks[task] = ticks[task].saturating_add(more);
            }
        }
        Ok(())
    }

    /// The lag of a precedence in ticks, or 0.
    pub fn lag(&self, before: usize, after: usize) -> u64 {
        let lag = self.lags.get(&(self.known(before), self.known(after)));
        lag.and_then(|&lag| self.clock().exactly(lag).ok()).unwrap_or(0)
    }

    /// Each precedence that has a lag, with that as it is written.
    pub fn lags(&self) -> impl ExactSizeIterator<Item = ((usize, usize), Amount)> + Clone {
        self.lags.iter().map(|(&link, &lag)| (link, lag))
    }
}

#[cfg(test)]
mod tests {
    use crate::File;
    use crate::instance::Instance;

    fn shop(agent: &str, rest: &str) -> Result<Instance, String> {
        let json = format!(
            r#"{{"agents": [{{"name": "shop", "tasks": ["a", "b"]{agent}}}], "precedences": [["a", "b"]]{rest}}}"#
        );
        let parsed = File::new("shop.json", json).instance(&Default::default());
        parsed.map(|parsed| parsed.value).map_err(|error| error.to_string())
    }

    const HOURS: &str = r#", "durations": {"a": "2h", "b": "1h"}"#;

    #[test]
    fn a_bare_number_is_in_the_unit_of_the_durations_however_fine_the_clock_has_become() {
        let rest = format!(
            r#"{HOURS}, "dues": {{"b": "90 min"}}, "lags": [["a", "b", 3], ["a", "b", 2]]"#
        );
        let shop = shop(r#", "hours": {"open": [[0, 8]], "every": 24}, "closed": [[1, 2]]"#, &rest)
            .unwrap();
        let open = shop.open_time(shop.working_time(0));
        assert_eq!(
            (shop.lag(0, 1), open.shifts(), open.closed()),
            (180, Some((&[(0, 480)][..], 1_440)), &[(60, 120)][..])
        );
    }

    #[test]
    fn an_instance_without_times_takes_its_kind_of_time_from_its_hours() {
        let zero = |agent| shop(agent, HOURS).unwrap().clock().show(0);
        assert_eq!(zero(r#", "hours": "08:00-17:00""#), "00:00");
        assert_eq!(zero(r#", "hours": "Mon 08:00-17:00""#), "1970-01-01 00:00");
        assert_eq!(zero(r#", "hours": "always""#), "0 h");
    }

    #[test]
    fn what_cannot_be_counted_is_refused_by_name() {
        for (agent, rest, reason) in [
            (r#", "hours": {"open": [], "every": 9}"#, "", "the hours of \"shop\": they are empty"),
            (r#", "hours": "08:00-17:00""#, "", "needs durations with a unit"),
            (r#", "closed": [[5, 5]]"#, "", "the closures of \"shop\": the span from 5 to 5"),
            (r#", "closed": [[5, 1e30]]"#, "", "too far off"),
            ("", r#", "lags": [["b", "a", 1]]"#, "none puts \"b\" before \"a\""),
        ] {
            let error = shop(agent, rest).unwrap_err();
            assert!(error.contains(reason), "{error}");
        }
    }
}
