//! How long tasks take, as users write it.

use std::str::FromStr;
use std::sync::LazyLock;

use anyhow::anyhow;
use precoord::Timing;
use regex_lite::Regex;

use crate::clock::Clock;
use crate::error::Error;
use crate::json::serde_as_text;
use crate::moment::Dial;
use crate::text::quoted;

/// Amounts are read to nine decimals.
pub const BILLION: u128 = 1_000_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Durations {
    #[default]
    Absent,
    /// The file has some, but for this reason they cannot be used.
    Unusable(String),
    /// By task, in ticks.
    Given(Vec<u64>, Clock),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unit {
    /// There are no durations, so each task counts as 1.
    Task,
    /// The file gives bare numbers.
    Unnamed,
    Millisecond,
    Second,
    Minute,
    Hour,
    Day,
    Week,
}

impl Unit {
    pub(crate) const NAMED: [(Self, u128, &str); 6] = [
        (Self::Millisecond, 1, "ms msec millisecond"),
        (Self::Second, 1_000, "s sec second"),
        (Self::Minute, 60_000, "min m minute"),
        (Self::Hour, 3_600_000, "h hr hour"),
        (Self::Day, 86_400_000, "d dy day"),
        (Self::Week, 604_800_000, "wk w week"),
    ];

    /// The word must be in lower case, and may be a plural.
    pub(crate) fn named(word: &str) -> Option<Self> {
        let called =
            |word| Self::NAMED.iter().find(|(.., names)| names.split(' ').any(|name| name == word));
        called(word).or_else(|| called(word.strip_suffix('s')?)).map(|&(unit, ..)| unit)
    }

    fn milliseconds(self) -> Option<u128> {
        Self::NAMED
            .iter()
            .find(|(unit, ..)| *unit == self)
            .map(|&(_, milliseconds, _)| milliseconds)
    }

    pub(crate) fn symbol(self) -> &'static str {
        let names = Self::NAMED.iter().find(|(unit, ..)| *unit == self);
        let unnamed = if self == Self::Task { "task" } else { "" };
        names.and_then(|(.., names)| names.split(' ').next()).unwrap_or(unnamed)
    }
}

/// A length of time as it was written, with or without a unit: `90`, `1.5h`, `1h 30m`, `1:30` or
/// `PT1H30M`. See [`Clock`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amount {
    /// Of the smallest unit that it names.
    pub(crate) billionths: u128,
    pub(crate) unit: Unit,
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let expected = || anyhow!("expected a length of time, such as 480, 1.5h, 2d or 7:30");
        Self::parse(text, decimal).ok_or_else(|| Error::refusal(expected()))
    }
}

/// As in `90` or `1.5 h`.
impl std::fmt::Display for Amount {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}", format!("{} {}", self.number(), self.unit.symbol()).trim_end())
    }
}

serde_as_text!(Amount);

/// A number without a unit.
impl From<u64> for Amount {
    fn from(number: u64) -> Self {
        Self { billionths: u128::from(number) * BILLION, unit: Unit::Unnamed }
    }
}

static CLOCK_TIME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$").expect("a valid pattern")
});
static PART: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^([\d., ]*\d) ?([a-z]*)\.?,? ?").expect("a valid pattern"));

impl Amount {
    /// Reads `90`, `1.5`, `2d`, `90 min`, `1h 30m`, `1:30` (hours and minutes) or `PT1H30M`. `number`
    /// gives the billionths of a number.
    pub(crate) fn parse(text: &str, number: impl Fn(&str) -> Option<u128>) -> Option<Self> {
        Self::sum(Self::parts(text, number)?)
    }

    /// The same, with each unit apart.
    pub(crate) fn parts(text: &str, number: impl Fn(&str) -> Option<u128>) -> Option<Vec<Self>> {
        // Project plans mark an estimate with a question mark.
        let text = text.trim().trim_end_matches('?').to_lowercase();
        let text = match text.strip_prefix('p').map(|iso| iso.split_once('t').unwrap_or((iso, "")))
        {
            Some((date, _)) if date.contains('m') => return None,
            Some((date, time)) => format!("{date}{time}"),
            None => text,
        };
        let text = CLOCK_TIME.replace(&text, |found: &regex_lite::Captures| {
            let seconds = found.get(3).map(|seconds| format!("{}s", seconds.as_str()));
            format!("{}h{}m{}", &found[1], &found[2], seconds.unwrap_or_default())
        });
        let (mut rest, mut parts) = (&*text, Vec::<Self>::new());
        while !rest.is_empty() {
            let found = PART.captures(rest)?;
            let unit = if found[2].is_empty() { Unit::Unnamed } else { Unit::named(&found[2])? };
            if parts.last().is_some_and(|larger| larger.unit <= unit || unit == Unit::Unnamed) {
                return None;
            }
            parts.push(Self { billionths: number(&found[1])?, unit });
            rest = &rest[found[0].len()..];
        }
        Some(parts)
    }

    pub(crate) fn sum(parts: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut parts = parts.into_iter();
        parts.next().and_then(|first| parts.try_fold(first, Self::plus))
    }

    /// In the smaller unit. `None` if only one has a unit, and the other is not nothing.
    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let named = [self.unit, other.unit].into_iter().filter(|&unit| unit != Unit::Unnamed);
        let unit = named.min().unwrap_or(Unit::Unnamed);
        Some(Self {
            billionths: self.billionths_of(unit)?.saturating_add(other.billionths_of(unit)?),
            unit,
        })
    }

    /// With days of this length, in which a bare number is hours, and weeks of five such days.
    pub(crate) fn at_work(self, day_length: Option<Self>) -> Self {
        let (days, day) = match (self.unit, day_length) {
            (Unit::Day, Some(day)) => (self.billionths, day),
            (Unit::Week, Some(day)) => (self.billionths.saturating_mul(5), day),
            _ => return self,
        };
        let unit = if day.unit == Unit::Unnamed { Unit::Hour } else { day.unit };
        Self { billionths: days.saturating_mul(day.billionths) / BILLION, unit }
    }

    /// Exactly, without the unit.
    pub(crate) fn number(self) -> String {
        let text = format!("{}.{:09}", self.billionths / BILLION, self.billionths % BILLION);
        text.trim_end_matches('0').trim_end_matches('.').into()
    }

    /// Reads a bare number as programs print it, such as `1e3`.
    pub(crate) fn of_float(text: &str) -> Option<Self> {
        let billionths =
            decimal(text).or_else(|| decimal(&text.parse::<f64>().ok()?.to_string()))?;
        Some(Self { billionths, unit: Unit::Unnamed })
    }

    /// Rounded down. `None` if only one of the units has a name, unless the amount is nothing.
    pub(crate) fn billionths_of(self, unit: Unit) -> Option<u128> {
        if self.unit == unit || self.billionths == 0 {
            return Some(self.billionths);
        }
        Some(self.billionths.saturating_mul(self.unit.milliseconds()?) / unit.milliseconds()?)
    }
}

/// Whether a length of time is written with days or weeks.
pub fn names_days(text: &str) -> bool {
    Amount::parts(text, decimal)
        .is_some_and(|parts| parts.iter().any(|part| part.unit >= Unit::Day))
}

/// The billionths of a number with a decimal point and nothing else. Further decimals are dropped.
pub fn decimal(text: &str) -> Option<u128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = format!("{whole}{fraction:0<9.9}");
    let is_number = text.contains(|letter: char| letter.is_ascii_digit())
        && [whole, fraction].concat().bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(u128::MAX))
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
