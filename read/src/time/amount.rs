//! Lengths of time, as users write them.

use std::sync::LazyLock;

use anyhow::{Context, Result};
use regex_lite::Regex;

use crate::text::serde_as_text;

/// Amounts are read to nine decimals.
pub const BILLION: u128 = 1_000_000_000;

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

    /// For a cell such as "MIN" or "hrs.".
    pub(crate) fn of_cell(cell: &str) -> Option<Self> {
        Self::named(cell.to_lowercase().trim_end_matches('.'))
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
/// `PT1H30M`. See [`Clock`](crate::Clock) for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amount {
    /// Of the smallest unit that it names.
    pub(crate) billionths: u128,
    pub(crate) unit: Unit,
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
    /// With a decimal point, as flags and JSON have it.
    pub(crate) fn read(text: &str) -> Result<Self> {
        Self::parse(text, decimal)
            .context("expected a length of time, such as 480, 1.5h, 2d or 7:30")
    }

    /// Reads `90`, `1.5`, `2d`, `90 min`, `1h 30m`, `3 edays`, `1:30` (hours and minutes) or `PT1H30M`. `number`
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
            let unit = match &found[2] {
                "" => Unit::Unnamed,
                word => Unit::named(word).or_else(|| Unit::named(word.strip_prefix('e')?))?,
            };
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

    pub(crate) fn has_unit(self) -> bool {
        self.unit > Unit::Unnamed
    }

    /// Whether a text counts days as they pass, as `3 edays` does in a project plan.
    pub(crate) fn is_elapsed(text: &str) -> bool {
        let mut words = text.split(|letter: char| !letter.is_alphabetic());
        words.any(|word| word.len() > 1 && word.starts_with(['e', 'E']))
    }

    /// The longest that working days can take in a week of five, whenever they begin.
    pub(crate) fn with_weekends(self) -> Self {
        let weekends = self.billionths.div_ceil(5 * BILLION).saturating_mul(2 * BILLION);
        let more = if self.unit == Unit::Day { weekends } else { 0 };
        Self { billionths: self.billionths.saturating_add(more), ..self }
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
