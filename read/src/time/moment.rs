//! Points in time, as users write them.

use std::fmt;

use jiff::Timestamp;

use super::amount::{Amount, BILLION, Unit};

const DAY: u128 = 86_400 * BILLION;

/// How times are written, and so what they are counted from. Each kind says more than those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dial {
    /// As lengths of time from the beginning.
    Counted,
    /// From midnight. They may pass 24:00.
    TimeOfDay,
    /// From the beginning of 1970, with no time zone.
    Local,
    /// From the beginning of 1970 in UTC.
    Zoned,
}

/// A point in time: so long after the beginning, as `90` or `1.5h`, a time of day, or a date with or
/// without one. It prints in a form that is read again.
///
/// ```
/// use precoord_read::{File, Moment};
///
/// let json = r#"{"agents": [{"name": "lab", "tasks": ["test"]}],
///                "durations": {"test": "1h"}, "releases": {"test": "8:30"}}"#;
/// let instance = File::new("day.json", json).instance(&Default::default())?.value;
/// let end = instance.release(0).unwrap() + instance.duration(0);
/// assert_eq!(instance.time_by("9:30".parse::<Moment>()?)?, end);
/// assert_eq!(instance.clock().moment(end).to_string(), "09:30");
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub(crate) since_zero: Amount,
    pub(crate) dial: Dial,
}

impl From<Amount> for Moment {
    fn from(since_zero: Amount) -> Self {
        Self { since_zero, dial: Dial::Counted }
    }
}

impl Moment {
    /// To the millisecond, and in minutes if they are whole.
    pub(crate) fn on(dial: Dial, nanoseconds: u128) -> Self {
        let billionths = nanoseconds - nanoseconds % 1_000_000;
        let since_zero = match billionths.is_multiple_of(60 * BILLION) {
            true => Amount { billionths: billionths / 60, unit: Unit::Minute },
            false => Amount { billionths, unit: Unit::Second },
        };
        Self { since_zero, dial }
    }

    /// `7:30` is a time of day, and `7h 30m` is not.
    pub(crate) fn written(text: &str, since_zero: Amount) -> Self {
        let is_time_of_day = text.contains(':') && !text.contains(char::is_alphabetic);
        match since_zero.billionths_of(Unit::Second).filter(|_| is_time_of_day) {
            Some(nanoseconds) => Self::on(Dial::TimeOfDay, nanoseconds),
            None => since_zero.into(),
        }
    }

    /// For a moment that is not counted.
    pub(crate) fn days_later(self, days: u128) -> Self {
        Self::on(self.dial, self.nanoseconds().saturating_add(days * DAY))
    }

    /// The first moment from this date on that has this time of day.
    pub(crate) fn next_at(self, time_of_day: Self) -> Self {
        let midnight = self.nanoseconds() / DAY * DAY;
        let same_day = Self::on(self.dial, midnight.saturating_add(time_of_day.nanoseconds()));
        same_day.days_later((same_day.nanoseconds() < self.nanoseconds()).into())
    }

    /// Of a moment that is not counted.
    pub(crate) fn nanoseconds(self) -> u128 {
        self.since_zero.billionths_of(Unit::Second).unwrap_or(0)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const MINUTE: u128 = 60 * BILLION;
        let (minutes, rest) = (self.nanoseconds() / MINUTE, self.nanoseconds() % MINUTE);
        let date =
            i64::try_from(minutes * 60).ok().and_then(|second| Timestamp::from_second(second).ok());
        match (self.dial, date) {
            (Dial::TimeOfDay, _) => write!(f, "{:02}:{:02}", minutes / 60, minutes % 60)?,
            (Dial::Local | Dial::Zoned, Some(date)) => {
                write!(f, "{}", date.strftime("%Y-%m-%d %H:%M"))?
            }
            _ => return self.since_zero.fmt(f),
        }
        if rest > 0 {
            let tens = if rest < 10 * BILLION { "0" } else { "" };
            write!(f, ":{tens}{}", Amount { billionths: rest, unit: Unit::Second }.number())?;
        }
        f.write_str(if self.dial == Dial::Zoned { "Z" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_prints_in_a_form_that_is_read_again() {
        for (text, shown) in [
            ("2.50", "2.5"),
            ("1h 30m", "90 min"),
            ("7:05", "07:05"),
            ("1:05 pm", "13:05"),
            ("25:00:07.5", "25:00:07.5"),
            ("2026-03-02", "2026-03-02 00:00"),
            ("31/01/2026 7:30:10", "2026-01-31 07:30:10"),
            ("2026-03-02T07:30+01:00", "2026-03-02 06:30Z"),
        ] {
            let moment: Moment = text.parse().unwrap();
            assert_eq!((moment.to_string().as_str(), shown.parse().ok()), (shown, Some(moment)));
        }
    }

    #[test]
    fn a_date_that_can_be_read_in_two_ways_is_refused() {
        for text in ["01/02/2026", "soon", "-1", "1969-12-31", ""] {
            assert!(text.parse::<Moment>().is_err(), "{text}");
        }
    }
}
