//! Reads a whole column of steps, dates or times, in each way that it could be meant.

use std::collections::HashMap;

use super::amount::{Amount, BILLION};
use super::moment::{Dial, Moment};
use super::numbers::{ONE, levels, number};
use super::spelling::{DateOrder, Dots};
use super::timestamps::{Kind, Stamp, moment, on_day};
use super::zones::is_unclear_beside;
use crate::flag::DATE_ORDER;
use crate::text::is_digits;

/// In nanoseconds.
pub(crate) const HOUR: i128 = 3_600 * ONE;
const YEAR: i128 = 366 * 24 * HOUR;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Way {
    /// Steps, and times counted as spreadsheets and Unix do. Carries the decimal mark.
    Number(char),
    Levels,
    Date(DateOrder),
}

/// A column in one way of reading it.
pub(crate) struct Spelt {
    pub(crate) way: Way,
    pub(crate) kind: Kind,
    /// By cell.
    pub(crate) values: Vec<i128>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Heading {
    Steps,
    Dates,
    #[default]
    Other,
}

/// What the header and the user say of a column.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Hints {
    pub(crate) heading: Heading,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) dots: Option<Dots>,
}

/// The furthest cell that any way of reading got to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Misfit {
    pub(crate) at: usize,
    pub(crate) cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    Unreadable,
    /// Of this cell and the first, only one has a zone.
    ZoneLacking,
    /// Several countries give this cell's zone its name.
    ZoneUnclear,
}

/// The likely readings that fit every cell. There is at least one, and no two are the same.
pub(crate) fn readings(cells: &[impl AsRef<str>], hints: Hints) -> Result<Vec<Spelt>, Misfit> {
    let cells = &without_common_word(cells, hints);
    let mut furthest = Misfit { at: 0, cause: Cause::Unreadable };
    for ways in ways(cells, hints) {
        let mut fitting = Vec::<Spelt>::new();
        for way in ways {
            match read_column(cells, way, hints.date_order.is_some()) {
                Ok(reading) if fitting.iter().any(|other| other.values == reading.values) => {}
                Ok(reading) => fitting.push(reading),
                Err(misfit) => furthest = furthest.max(misfit),
            }
        }
        drop_far_fetched_years(&mut fitting, cells);
        if !fitting.is_empty() {
            return Ok(fitting);
        }
    }
    Err(furthest)
}

/// Steps such as "Op 10" and "Op 20" as their numbers.
fn without_common_word<'a>(cells: &'a [impl AsRef<str>], hints: Hints) -> Vec<&'a str> {
    let cells = Vec::from_iter(cells.iter().map(AsRef::as_ref));
    let word =
        cells.first().and_then(|cell| cell.split(|digit: char| digit.is_ascii_digit()).next());
    let word = word
        .filter(|word| hints.heading == Heading::Steps && word.starts_with(char::is_alphabetic));
    let bare = |cell: &&'a str| cell.strip_prefix(word?).filter(|rest| levels(rest).is_some());
    cells.iter().map(bare).collect::<Option<_>>().unwrap_or(cells)
}

/// Groups of ways that are about as likely, the likeliest group first.
fn ways(cells: &[&str], hints: Hints) -> Vec<Vec<Way>> {
    let has_year_first = |cell: &&str| {
        cell.split(['-', '/', '.']).next().is_some_and(|year| year.len() == 4 && is_digits(year))
    };
    let dates = match hints.date_order {
        Some(order) => vec![Way::Date(order)],
        None if cells.iter().all(has_year_first) => vec![Way::Date(DateOrder::Ymd)],
        None => [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(Way::Date).into(),
    };
    let (point, comma) = (Way::Number('.'), Way::Number(','));
    let numbers = vec![point, comma];
    if hints.heading != Heading::Steps && cells.iter().all(|cell| is_digits(cell)) {
        // Five digits are a spreadsheet's count of days.
        return match cells.iter().map(|cell| cell.len()).max().unwrap_or(0) {
            6 if hints.date_order.is_some() => vec![dates, numbers],
            6 if hints.heading == Heading::Dates && hints.dots.is_none() => {
                vec![[dates, numbers].concat()]
            }
            7.. if cells.iter().all(|cell| cell.len() > 6) => vec![dates, numbers],
            _ => vec![numbers],
        };
    }
    match hints.dots {
        Some(Dots::Levels) => vec![vec![Way::Levels], numbers, dates],
        Some(Dots::Decimal) => vec![vec![point], vec![comma], dates],
        Some(Dots::Thousands) => vec![vec![comma], vec![point], dates],
        None if could_be_levels(cells, hints.heading) => {
            vec![[numbers, vec![Way::Levels]].concat(), dates]
        }
        None => vec![numbers, dates],
    }
}

pub(crate) fn time_of_day(value: i128) -> i128 {
    value.rem_euclid(24 * HOUR)
}

fn could_be_levels(cells: &[&str], heading: Heading) -> bool {
    let is_count = |part: &str| part.len() <= 3 && (part == "0" || !part.starts_with('0'));
    let decimals = || cells.iter().filter_map(|cell| Some(cell.split_once('.')?.1));
    // Whoever writes the decimal 1.10 also writes 1.90.
    let is_unlike_decimals = decimals().any(|digits| digits.len() == 2 && digits.ends_with('0'))
        && decimals().any(|digits| digits.len() == 1);
    decimals().next().is_some()
        && cells.iter().all(|cell| cell.split('.').all(is_count))
        && (heading == Heading::Steps || is_unlike_decimals)
}

/// With two digits, year and day can pass for each other. But then a month of days becomes thirty years.
fn drop_far_fetched_years(fitting: &mut Vec<Spelt>, cells: &[&str]) {
    let span = |reading: &Spelt| {
        reading
            .values
            .iter()
            .max()
            .zip(reading.values.iter().min())
            .map_or(0, |(last, first)| last - first)
    };
    let is_year_first = |reading: &Spelt| reading.way == Way::Date(DateOrder::Ymd);
    let least_span = |wanted: bool| {
        let dates = fitting.iter().filter(|reading| reading.kind != Kind::Number);
        dates.filter(|reading| is_year_first(reading) == wanted).map(span).min()
    };
    let Some((year_first, year_last)) = least_span(true).zip(least_span(false)) else { return };
    // The year is seldom first before a slash or a dot.
    let factor = if cells[0].split(' ').next().is_some_and(|date| date.contains(['/', '.'])) {
        1
    } else {
        10
    };
    if year_first > YEAR.max(factor * year_last) {
        fitting.retain(|reading| !is_year_first(reading));
    } else if year_last > YEAR.max(10 * year_first) {
        fitting.retain(is_year_first);
    }
}

fn read_column(cells: &[&str], way: Way, is_forced: bool) -> Result<Spelt, Misfit> {
    let (mut kind, mut values, mut zones) = (None, Vec::new(), Vec::<(&str, usize)>::new());
    let mut days = HashMap::new();
    for (at, cell) in cells.iter().enumerate() {
        let stamp = match way {
            Way::Number(mark) => number(cell, mark).map(Stamp::of_number),
            Way::Levels => levels(cell).map(Stamp::of_number),
            Way::Date(order) => {
                // A log has few days, and they are slow to read.
                let day =
                    |date| *days.entry(date).or_insert_with(|| moment(date, order, is_forced));
                on_day(cell, day).or_else(|| moment(cell, order, is_forced))
            }
        };
        let stamp = stamp.ok_or(Misfit { at, cause: Cause::Unreadable })?;
        match (*kind.get_or_insert(stamp.kind), stamp.kind) {
            (first, this) if first == this => values.push(stamp.value),
            (Kind::Local, Kind::Zoned) | (Kind::Zoned, Kind::Local) => {
                return Err(Misfit { at, cause: Cause::ZoneLacking });
            }
            _ => return Err(Misfit { at, cause: Cause::Unreadable }),
        }
        if zones.iter().all(|&(zone, _)| zone != stamp.zone) {
            zones.push((stamp.zone, at));
        }
    }
    match zones
        .iter()
        .find(|(zone, _)| zones.iter().any(|(other, _)| is_unclear_beside(zone, other)))
    {
        Some(&(_, at)) => Err(Misfit { at, cause: Cause::ZoneUnclear }),
        None => Ok(Spelt { way, kind: kind.unwrap_or(Kind::Number), values }),
    }
}

fn only_reading(cells: &[&str], date_order: Option<DateOrder>) -> Option<Spelt> {
    let mut all = readings(cells, Hints { date_order, ..Hints::default() }).ok()?;
    all.pop().filter(|_| all.is_empty())
}

/// What each cell of a column means, if there is only one way to read it.
pub fn stamp_values(cells: &[&str]) -> Option<Vec<i128>> {
    only_reading(cells, None).map(|reading| reading.values)
}

/// The cells as dates or times of day, unless they are neither. The error has the place of a cell, and
/// what is wrong with it.
pub(crate) fn dates(
    cells: &[&str],
    date_order: Option<DateOrder>,
) -> Result<Option<Vec<Moment>>, (usize, String)> {
    let all = readings(cells, Hints { date_order, ..Hints::default() })
        .map_err(|misfit| (misfit.at, "is no time like the others".into()))?;
    let Spelt { kind, values, .. } = &all[0];
    let (dial, zero) = match kind {
        Kind::Number => return Ok(None),
        Kind::TimeOfDay => (
            Dial::TimeOfDay,
            moment("0:00", DateOrder::Ymd, false).map_or(0, |midnight| midnight.value),
        ),
        Kind::Local => (Dial::Local, 0),
        Kind::Zoned => (Dial::Zoned, 0),
    };
    let read = |(at, value): (usize, &i128)| match u128::try_from(value - zero) {
        _ if all.iter().any(|other| other.values[at] != *value) => {
            Err((at, format!("can be read in two ways; give {DATE_ORDER}")))
        }
        Ok(nanoseconds) => Ok(Moment::on(dial, nanoseconds)),
        Err(_) => Err((at, "is before 1970".into())),
    };
    values.iter().enumerate().map(read).collect::<Result<_, _>>().map(Some)
}

/// Whether a bare number is a day from 2000 to 2060 in a spreadsheet's count.
pub(crate) fn is_serial_date(amount: &Amount) -> bool {
    !amount.has_unit() && (36_526..58_441).contains(&(amount.billionths / BILLION))
}

/// To the nearest second.
pub(crate) fn serial_date(days: Amount) -> Moment {
    const BEGINNING_OF_1970: u128 = 25_569 * BILLION;
    let seconds = ((days.billionths - BEGINNING_OF_1970) * 86_400 + BILLION / 2) / BILLION;
    Moment::on(Dial::Local, seconds * BILLION)
}

/// What each cell means in seconds, if the cells are dates.
pub(crate) fn instants(cells: &[&str], date_order: Option<DateOrder>) -> Option<Vec<i64>> {
    let reading = only_reading(cells, date_order)
        .filter(|reading| matches!(reading.kind, Kind::Local | Kind::Zoned))?;
    Some(reading.values.iter().map(|value| (value / ONE) as i64).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ways_of(cells: &[&str], heading: Heading) -> Vec<Way> {
        let all = readings(cells, Hints { heading, ..Hints::default() }).unwrap();
        all.iter().map(|reading| reading.way).collect()
    }

    #[test]
    fn a_column_keeps_every_likely_reading_and_no_other() {
        let [dmy, mdy, ymd] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(Way::Date);
        let decimal = Way::Number('.');
        for (cells, heading, expected) in [
            (&["25-01-30", "25-02-03"], Heading::Dates, &[ymd][..]),
            (&["30/01/25", "03/02/25"], Heading::Dates, &[dmy]),
            (&["24-12-05", "25-01-05"], Heading::Dates, &[dmy, ymd]),
            (&["31012024", "1022024"], Heading::Other, &[dmy]),
            (&["01022024", "02012024"], Heading::Other, &[dmy, mdy]),
            (&["310120242330", "010220240015"], Heading::Other, &[dmy]),
            (&["310124", "010224"], Heading::Dates, &[dmy, decimal]),
            (&["1706745600", "1706745601"], Heading::Dates, &[decimal]),
            (&["45322.5", "45322.25"], Heading::Steps, &[decimal]),
            (&["1.5", "1.25"], Heading::Other, &[decimal]),
            (&["1.9", "1.10"], Heading::Other, &[decimal, Way::Levels]),
            (&["1.1.9", "1.1.10"], Heading::Steps, &[Way::Levels]),
            (&["Op 20", "Op 100"], Heading::Steps, &[decimal]),
        ] {
            assert_eq!(ways_of(cells, heading), expected, "{cells:?}");
        }
    }

    #[test]
    fn a_zone_that_countries_share_needs_company_that_tells_which() {
        let misfit = |zones: [&str; 2]| {
            let cells = zones.map(|zone| format!("2025-01-01 10:00 {zone}"));
            readings(&cells.each_ref().map(|cell| cell.trim()), Hints::default()).err()
        };
        assert_eq!([["IST", "IST"], ["CST", "EDT"], ["GMT", "BST"]].map(misfit), [None; 3]);
        assert_eq!(misfit(["JST", "CST"]), Some(Misfit { at: 1, cause: Cause::ZoneUnclear }));
        assert_eq!(misfit(["CET", ""]), Some(Misfit { at: 1, cause: Cause::ZoneLacking }));
    }
}
