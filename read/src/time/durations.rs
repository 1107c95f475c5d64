//! The durations of all tasks, on one clock.

use precoord::Timing;

use super::amount::{Amount, Unit};
use super::clock::Clock;
use super::moment::Dial;
use crate::text::quoted;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Durations {
    #[default]
    Absent,
    /// The file has some, but for this reason they cannot be used.
    Unusable(String),
    /// By task, in ticks.
    Given(Vec<u64>, Clock),
}

impl Durations {
    /// The unit is the smallest that the amounts name.
    pub(crate) fn of(tasks: &[Amount]) -> Result<Self, String> {
        Self::beside(tasks, &[], Dial::Counted)
    }

    /// The same durations, on a clock that has this dial and can count these amounts exactly too.
    pub(crate) fn refined(&self, others: &[Amount], dial: Dial) -> Result<Self, String> {
        let Self::Given(ticks, clock) = self else { return Ok(self.clone()) };
        let tasks = Vec::from_iter(ticks.iter().map(|&ticks| clock.amount(ticks)));
        Self::beside(&tasks, &[others, &[clock.amount(1)]].concat(), dial)
    }

    fn beside(tasks: &[Amount], others: &[Amount], dial: Dial) -> Result<Self, String> {
        let amounts = || tasks.iter().chain(others);
        let named = amounts().map(|amount| amount.unit).filter(|&unit| unit != Unit::Unnamed);
        let unit = named.min().unwrap_or(Unit::Unnamed);
        let billionths: Vec<_> = tasks
            .iter()
            .map(|amount| amount.billionths_of(unit))
            .collect::<Option<_>>()
            .ok_or("some durations have a unit and some do not")?;
        let others = others.iter().filter_map(|other| other.billionths_of(unit));
        let all = billionths.iter().copied().chain(others);
        let is_whole = |decimals| all.clone().all(|amount| amount % 10_u128.pow(9 - decimals) == 0);
        let clock = Clock {
            unit,
            dial,
            decimals: (0..9).find(|&decimals| is_whole(decimals)).unwrap_or(9),
        };
        let total = billionths.iter().fold(0_u128, |sum, &amount| sum.saturating_add(amount));
        if total / clock.tick() > Timing::MAX_TOTAL.into() {
            return Err(format!(
                "the durations add up to more than the limit of {}",
                clock.length(Timing::MAX_TOTAL)
            ));
        }
        Ok(Self::Given(
            billionths.iter().map(|amount| (amount / clock.tick()) as u64).collect(),
            clock,
        ))
    }

    pub(crate) fn lacking(task: &str) -> Self {
        Self::Unusable(format!("task {} has no duration", quoted(task)))
    }

    pub(crate) fn clock(&self) -> Clock {
        match self {
            Self::Given(_, clock) => *clock,
            _ => Clock { unit: Unit::Task, decimals: 0, dial: Dial::Counted },
        }
    }

    pub(crate) fn ticks(&self, task: usize) -> u64 {
        match self {
            Self::Given(ticks, _) => ticks[task],
            _ => 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::amount::decimal;

    fn read(cells: &[&str]) -> Result<String, String> {
        let amounts = cells.iter().map(|cell| Amount::parse(cell, decimal));
        let durations = Durations::of(&amounts.collect::<Option<Vec<_>>>().ok_or("unreadable")?)?;
        Ok(Vec::from_iter(
            (0..cells.len()).map(|task| durations.clock().show(durations.ticks(task))),
        )
        .join(", "))
    }

    #[test]
    fn durations_are_exact_in_the_smallest_unit_that_they_name() {
        for (cells, expected) in [
            (&["2", "0.25", "10", ".5"][..], "2, 0.25, 10, 0.5"),
            (&["2d", "90 min", "1:30", "0"], "2880 min, 90 min, 90 min, 0 min"),
            (&["1.5 Hours", "3 days?", "1 wk"], "1.5 h, 72 h, 168 h"),
            (&["1h 30m", "PT2M5S", "0:00:01.5", "1 day, 0:01:00"], "5400 s, 125 s, 1.5 s, 86460 s"),
            (&["5ms", "2 mins."], "5 ms, 120000 ms"),
        ] {
            assert_eq!(read(cells).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn nothing_is_guessed() {
        for cell in
            ["", "-1", "1h 30", "30m 1h", "2 months", "P1M", "1:75", "1.2.3", "2-3 d", "1 2"]
        {
            assert_eq!(read(&[cell]), Err("unreadable".into()), "{cell}");
        }
        assert!(read(&["2 h", "30"]).unwrap_err().contains("some do not"));
        assert!(read(&["1152921504606846976", "1"]).unwrap_err().contains("limit"));
        assert!(read(&[&"9".repeat(60)]).unwrap_err().contains("limit"));
    }

    #[test]
    fn a_deadline_is_rounded_down_to_ticks() {
        let ticks = |unit, text| {
            Clock { unit, decimals: 1, dial: Dial::Counted }
                .ticks(Amount::parse(text, decimal).unwrap())
        };
        assert_eq!([ticks(Unit::Hour, "100 min"), ticks(Unit::Hour, "2.59")], [Some(16), Some(25)]);
        assert_eq!([ticks(Unit::Unnamed, "2h"), ticks(Unit::Task, "2")], [None, Some(20)]);
    }
}
