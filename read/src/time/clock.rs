//! The core counts whole ticks. A tick is the file's unit, or a tenth, a hundredth and so on of it
//! where its times have decimals, so none of those is ever rounded.

use std::fmt;

use anyhow::{Context, Result, ensure};

use super::amount::{Amount, Unit};
use super::moment::{Dial, Moment};

/// What a tick of an instance is: its unit, or the tenth, hundredth and so on that keeps all its
/// times whole. It also knows whether the file gives those as numbers, times of day or dates.
///
/// ```
/// # let mut instance = precoord_read::Instance::default();
/// # let lab = instance.add_agent("lab");
/// # instance.add_task("test", lab)?;
/// instance.set_durations(&["2.5 min".parse()?])?;
/// let clock = instance.clock();
/// assert_eq!(clock.ticks("1h".parse()?), Some(600));
/// assert_eq!(clock.length(instance.duration(0)), "2.5 min");
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    pub(crate) unit: Unit,
    pub(crate) decimals: u32,
    pub(crate) dial: Dial,
}

impl Clock {
    /// In billionths of the unit.
    pub(crate) fn tick(self) -> u128 {
        10_u128.pow(9 - self.decimals)
    }

    /// Rounded down. A bare number is in the clock's unit. `None` if only the amount names one.
    pub fn ticks(self, amount: Amount) -> Option<u64> {
        let unit = if amount.unit == Unit::Unnamed { Unit::Unnamed } else { self.unit };
        Some(u64::try_from(amount.billionths_of(unit)? / self.tick()).unwrap_or(u64::MAX))
    }

    /// The same, rounded up.
    #[doc(hidden)]
    pub fn ticks_at_least(self, amount: Amount) -> Option<u64> {
        self.ticks(amount).map(|ticks| ticks.saturating_add(self.exactly(amount).is_err().into()))
    }

    /// The same for an amount that must not be rounded.
    pub(crate) fn exactly(self, amount: Amount) -> Result<u64> {
        let ticks = self.ticks(amount).with_context(|| {
            format!("{amount} needs durations with a unit, such as \"20 min\" or a column \"minutes\", but they are {self}")
        })?;
        let unit = if amount.has_unit() { self.unit } else { Unit::Unnamed };
        let is_whole = amount.billionths_of(unit).is_some_and(|all| all % self.tick() == 0);
        ensure!(
            is_whole || ticks == u64::MAX,
            "{amount} must be a whole number, since times are {self}"
        );
        Ok(ticks)
    }

    /// So many ticks as an amount.
    pub fn amount(self, ticks: u64) -> Amount {
        let unit = if self.unit == Unit::Task { Unit::Unnamed } else { self.unit };
        Amount { billionths: u128::from(ticks) * self.tick(), unit }
    }

    /// A symbol such as `min`. It is empty for bare numbers, and `task` without durations.
    pub fn unit(self) -> &'static str {
        self.unit.symbol()
    }

    /// The moment at so many ticks.
    pub fn moment(self, ticks: u64) -> Moment {
        Moment { since_zero: self.amount(ticks), dial: self.dial }
    }

    /// How its times are written.
    #[doc(hidden)]
    pub fn dial(self) -> Dial {
        self.dial
    }

    /// Whether its ticks are real lengths of time.
    #[doc(hidden)]
    pub fn has_unit(self) -> bool {
        self.unit > Unit::Unnamed
    }

    /// Whether times are dates or times of day.
    pub fn is_calendar(self) -> bool {
        self.dial != Dial::Counted
    }

    /// A time for a column: the exact number of units, or else the date or time of day.
    pub fn number(self, ticks: u64) -> String {
        if self.is_calendar() { self.show(ticks) } else { self.amount(ticks).number() }
    }

    /// A time for a sentence: the same, with the unit if that has a name.
    pub fn show(self, ticks: u64) -> String {
        self.moment(ticks).to_string()
    }

    /// A duration, with the unit if that has a name.
    pub fn length(self, ticks: u64) -> String {
        self.amount(ticks).to_string()
    }
}

/// Completes "Times are …".
impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = Unit::NAMED.iter().find(|(unit, ..)| *unit == self.unit);
        match names.and_then(|(.., names)| names.rsplit(' ').next()) {
            _ if self.dial == Dial::TimeOfDay => f.write_str("times of day"),
            _ if self.dial == Dial::Local => f.write_str("dates with times of day"),
            _ if self.dial == Dial::Zoned => f.write_str("dates with times of day, in UTC"),
            Some(name) => write!(f, "in {name}s"),
            None if self.unit == Unit::Task => f.write_str("counted with every task taking 1"),
            None => f.write_str("in the file's own unit"),
        }
    }
}
