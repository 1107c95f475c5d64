//! When an agent is open, as people write it.

use std::fmt;
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
use regex_lite::{Captures, Regex};

use super::amount::{Amount, BILLION, Unit};
use super::clock::Clock;
use super::moment::Dial;
use crate::text::quoted;

const DAY: i64 = 24 * 60;
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Dates count from the first day of 1970.
const THURSDAY: i64 = 3;
const ALWAYS: [&str; 4] = ["always", "24/7", "24h", "24x7"];
const EXPECTED: &str =
    "write them as Mon-Fri 08:00-12:00, 13:00-17:00, or as 0-480 every 1440, or as always";

/// The hours at which an agent is open, again and again.
///
/// They are written as `Mon-Fri 08:00-12:00, 13:00-17:00; Sat 09:00-12:00`, as `22:00-06:00` for every
/// day, as `0-240, 300-480 every 1440`, or as `always`. A night shift belongs to the day on which it
/// begins. Among times that have a zone, they end with their own offset, such as `+01:00`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hours {
    /// Each begins within the period, and may run past its end.
    pub(crate) open: Vec<[Amount; 2]>,
    pub(crate) every: Amount,
    /// Unless they are given as numbers: the text, and the simplest kind of time that it goes with.
    pub(crate) wording: Option<(String, Dial)>,
}

/// Open spans in ticks, sorted and within their period, and the length of that.
pub(crate) type Shifts = (Vec<(u64, u64)>, u64);

static ITEM: LazyLock<Regex> = LazyLock::new(|| {
    let (time, to) = (r"(\d\d?(?:[:.][0-5]\d)? ?[ap]m|\d\d?[:.][0-5]\d)", " ?(?:-|–|to) ?");
    let zone = r"(utc|z)?(?:([-+])([01]\d):?([0-5]\d)?)?$";
    Regex::new(&format!(r"^(?:{time}{to}{time}|{zone}|([a-z]+)\.?(?:{to}([a-z]+)\.?)?)"))
        .expect("a valid pattern")
});

fn minutes(count: i64) -> Amount {
    Amount { billionths: count as u128 * BILLION, unit: Unit::Minute }
}

/// In minutes, for a text that the pattern has taken.
fn time_of_day(text: &str) -> Result<i64> {
    let digits = text.trim_end_matches(['a', 'p', 'm', ' ']);
    let (hour, minute) = digits.split_once([':', '.']).unwrap_or((digits, "0"));
    let (mut hour, minute): (i64, i64) = (hour.parse()?, minute.parse()?);
    if text.ends_with('m') {
        ensure!((1..=12).contains(&hour), "{} is no time of day", quoted(text));
        hour = hour % 12 + if text.ends_with("pm") { 12 } else { 0 };
    }
    ensure!(60 * hour + minute <= DAY, "{} is no time of day", quoted(text));
    Ok(60 * hour + minute)
}

/// From Monday as 0. A range may run over the weekend.
fn days(first: &str, last: Option<&str>) -> Result<Vec<i64>> {
    let day = |word: &str| {
        let found = WEEKDAYS.iter().position(|day| word.len() > 1 && day.starts_with(word));
        found
            .map(|day| day as i64)
            .with_context(|| format!("{} is no day; {EXPECTED}", quoted(word)))
    };
    let (first, last) = match (first, last) {
        ("daily", None) => (0, 6),
        ("weekdays", None) => (0, 4),
        _ => (day(first)?, day(last.unwrap_or(first))?),
    };
    Ok((0..=(last - first).rem_euclid(7)).map(|passed| (first + passed) % 7).collect())
}

/// Times of day, with the days that they hold for. Without any, they hold for all.
#[derive(Default)]
struct Group {
    days: Vec<i64>,
    spans: Vec<(i64, i64)>,
}

/// Minutes east of UTC.
fn offset(item: &Captures) -> i64 {
    let number = |at| item.get(at).map_or(0, |digits| digits.as_str().parse().unwrap_or(0));
    (60 * number(5) + number(6))
        * if item.get(4).is_some_and(|sign| sign.as_str() == "-") { -1 } else { 1 }
}

fn groups(text: &str) -> Result<(Vec<Group>, Option<i64>)> {
    let (mut groups, mut zone, mut rest) = (Vec::new(), None, text);
    let mut group = Group::default();
    while !rest.is_empty() {
        let item = ITEM.captures(rest).context(EXPECTED)?;
        if let Some((start, end)) = item.get(1).zip(item.get(2)) {
            let (start, end) = (time_of_day(start.as_str())?, time_of_day(end.as_str())?);
            ensure!(start != end, "{} is empty", &item[0]);
            group.spans.push((start, if end < start { end + DAY } else { end }));
        } else if let Some(first) = item.get(7) {
            if !group.spans.is_empty() {
                groups.push(std::mem::take(&mut group));
            }
            group.days.extend(days(first.as_str(), item.get(8).map(|last| last.as_str()))?);
        } else {
            zone = Some(offset(&item));
        }
        rest = rest[item[0].len()..].trim_start_matches([' ', ',', ';', ':', '&', '\n']);
    }
    ensure!(!group.spans.is_empty(), "there are no times of day at the end; {EXPECTED}");
    groups.push(group);
    ensure!(
        groups.len() == 1 || !groups[0].days.is_empty(),
        "the first times have no days; name the days before their times"
    );
    Ok((groups, zone))
}

impl Hours {
    pub(crate) fn read(text: &str) -> Result<Self> {
        let (text, lower) = (text.trim(), text.trim().to_lowercase());
        if ALWAYS.contains(&&*lower) {
            let wording = Some((text.into(), Dial::Counted));
            return Ok(Self { open: Vec::new(), every: Amount::from(0), wording });
        }
        if let Some((spans, every)) = lower.split_once(" every ") {
            let span = |span: &str| {
                let (start, end) = span.split_once(['-', '–']).context(EXPECTED)?;
                Ok([Amount::read(start)?, Amount::read(end)?])
            };
            let open = spans.split([',', ';']).map(span).collect::<Result<_>>()?;
            return Ok(Self { open, every: Amount::read(every)?, wording: None });
        }
        let (groups, zone) = groups(&lower)?;
        let is_weekly = groups.len() > 1 || ![0, 7].contains(&groups[0].days.len());
        let every = if is_weekly { 7 * DAY } else { DAY };
        let mut open = Vec::new();
        for Group { days, spans } in &groups {
            for day in if is_weekly { &days[..] } else { &[THURSDAY] } {
                open.extend(spans.iter().map(|(start, end)| {
                    let first =
                        ((day - THURSDAY) * DAY + start - zone.unwrap_or(0)).rem_euclid(every);
                    [first, first + end - start].map(minutes)
                }));
            }
        }
        let dial = match zone {
            Some(_) => Dial::Zoned,
            None if is_weekly => Dial::Local,
            None => Dial::TimeOfDay,
        };
        Ok(Self { open, every: minutes(every), wording: Some((text.into(), dial)) })
    }

    pub(crate) fn dial(&self) -> Dial {
        self.wording.as_ref().map_or(Dial::Counted, |&(_, dial)| dial)
    }

    pub(crate) fn amounts(&mut self) -> impl Iterator<Item = &mut Amount> {
        let is_always = self.is_always();
        self.open.iter_mut().flatten().chain([&mut self.every]).filter(move |_| !is_always)
    }

    fn is_always(&self) -> bool {
        self.open.is_empty() && self.wording.is_some()
    }

    /// `None` for an agent that never closes.
    pub(crate) fn shifts(&self, clock: Clock) -> Result<Option<Shifts>> {
        if self.is_always() {
            return Ok(None);
        }
        match (self.dial(), clock.dial) {
            (Dial::Local, Dial::Counted | Dial::TimeOfDay) => {
                bail!("days of the week need dates, and times are {clock}")
            }
            (Dial::Local | Dial::TimeOfDay, Dial::Zoned) => bail!(
                "the file's times have a zone; end the hours with their own offset, such as +01:00 or UTC"
            ),
            (Dial::Zoned, other) if other != Dial::Zoned => {
                bail!("the file's times have no zone; leave out the offset")
            }
            _ => {}
        }
        let (every, mut spans) = (clock.exactly(self.every)?, Vec::new());
        ensure!(!self.open.is_empty(), "they are empty, so the agent would never open");
        for &[from, to] in &self.open {
            let (start, end) = (clock.exactly(from)?, clock.exactly(to)?);
            ensure!(start < end, "the span from {from} to {to} is empty");
            ensure!(start < every, "the span from {from} to {to} is not within {}", self.every);
            spans.push((start, end.min(every)));
            spans.extend((end > every).then(|| (0, end - every)));
        }
        spans.sort_unstable();
        ensure!(spans.windows(2).all(|pair| pair[0].1 <= pair[1].0), "they overlap");
        Ok(Some((spans, every)))
    }
}

/// In a form that is read again.
impl fmt::Display for Hours {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some((text, _)) = &self.wording {
            return f.write_str(text);
        }
        let spans = Vec::from_iter(self.open.iter().map(|[start, end]| format!("{start}-{end}")));
        write!(f, "{} every {}", spans.join(", "), self.every)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In hours. A week begins on Thursday.
    fn shifts(text: &str, dial: Dial) -> Result<Option<Shifts>> {
        Hours::read(text)?.shifts(Clock { unit: Unit::Hour, decimals: 0, dial })
    }

    #[test]
    fn hours_are_read_as_people_write_them() {
        let thursday_and_friday = vec![(8, 12), (13, 17), (32, 36), (37, 41)];
        for (text, spans, every) in [
            ("08:00-12:00, 13:00 – 17:00", vec![(8, 12), (13, 17)], 24),
            ("daily 8am to 5 PM", vec![(8, 17)], 24),
            ("22:00-06:00", vec![(0, 6), (22, 24)], 24),
            ("0:00-24:00", vec![(0, 24)], 24),
            ("Thu-Fri 08:00-12:00, 13:00-17:00", thursday_and_friday.clone(), 168),
            ("Thurs., Friday: 8.00-12.00 & 13.00-17.00", thursday_and_friday, 168),
            (
                "Wed 22:00-06:00; Sa-Mo 9:00-10:00",
                vec![(0, 6), (57, 58), (81, 82), (105, 106), (166, 168)],
                168,
            ),
            ("4-8, 20-26 every 24", vec![(0, 2), (4, 8), (20, 24)], 24),
        ] {
            assert_eq!(shifts(text, Dial::Local).unwrap(), Some((spans, every)), "{text}");
        }
        assert_eq!(shifts("Always", Dial::Zoned).unwrap(), None);
    }

    #[test]
    fn hours_with_an_offset_are_laid_on_utc() {
        for (text, span) in [
            ("08:00-12:00 +01:00", (7, 11)),
            ("8am-12pm UTC-05", (13, 17)),
            ("08:00-12:00Z", (8, 12)),
        ] {
            assert_eq!(shifts(text, Dial::Zoned).unwrap(), Some((vec![span], 24)), "{text}");
        }
    }

    #[test]
    fn hours_that_make_no_sense_are_refused_with_the_reason() {
        for (text, dial, reason) in [
            ("08:00-08:00", Dial::Local, "is empty"),
            ("08:00-13:00, 12:00-17:00", Dial::Local, "overlap"),
            ("Mon 22:00-06:00; Tue 05:00-09:00", Dial::Local, "overlap"),
            ("5-5 every 9", Dial::Counted, "is empty"),
            ("0-10 every 9", Dial::Counted, "overlap"),
            ("0-1 every 0", Dial::Counted, "not within"),
            ("08:00-25:00", Dial::Local, "no time of day"),
            ("Mon-Fry 08:00-12:00", Dial::Local, "\"fry\" is no day"),
            ("08:00-12:00 Mon-Fri", Dial::Local, "no times of day"),
            ("08:00-12:00, Sat 09:00-10:00", Dial::Local, "no days"),
            ("8-17", Dial::Local, "write them as"),
            ("", Dial::Local, "write them as"),
            ("Mon 08:00-12:00", Dial::TimeOfDay, "need dates"),
            ("08:00-12:00", Dial::Zoned, "offset"),
            ("08:00-12:00 UTC", Dial::Local, "no zone"),
        ] {
            let error = shifts(text, dial).unwrap_err().to_string();
            assert!(error.contains(reason), "{text}: {error}");
        }
    }
}
