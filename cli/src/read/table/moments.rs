//! Orders the events of each case by a column of steps, dates or times.
//!
//! The whole column is read in each way that it could be meant. If the ways that fit every cell
//! disagree about an order, the user must choose.

use std::sync::LazyLock;

use anyhow::{Result, anyhow, bail};
use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use regex_lite::Regex;

use super::options::DateOrder;
use crate::text::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// Steps, and times counted as spreadsheets and Unix do. Carries the decimal mark.
    Number(char),
    Date(DateOrder),
}

/// What a cell tells, since cells that tell different things cannot be compared.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    TimeOfDay,
    Local,
    Zoned,
}

type Routes = Vec<Vec<usize>>;

/// Sorts each route's events by their `(line, cell)` in `stamps`. Ties keep the order of the file.
pub(super) fn sort(
    routes: &Routes,
    stamps: &[(usize, String)],
    order: Option<DateOrder>,
) -> Result<Routes> {
    let cells: Vec<_> = stamps.iter().map(|(_, cell)| cell.as_str()).collect();
    let fitting = fitting_readings(&cells, order).map_err(|furthest| {
        let (line, cell) = &stamps[furthest];
        anyhow!(
            "line {line}: {} is no step, date or time{}; write it as 3 or 2024-02-01 13:45, or name \
             another column with --order-column (\"\" for the order of the file)",
            quoted(cell),
            if furthest > 0 { " like those above it" } else { "" },
        )
    })?;
    let mut fitting: Vec<_> =
        fitting.iter().map(|(reading, values)| (reading, sorted(routes, values))).collect();
    if let [(reading, one), (_, other)] = &fitting[..] {
        let mut events = one.iter().flatten().zip(other.iter().flatten());
        if let Some((&one, &other)) = events.find(|(one, other)| one != other) {
            let [(line, cell), (other_line, other_cell)] =
                [one.min(other), one.max(other)].map(|at| &stamps[at]);
            let cause = match reading {
                Reading::Date(_) => {
                    "whether the day or the month is first; give --date-order dmy or --date-order mdy"
                }
                Reading::Number(_) => {
                    "whether the mark parts thousands or decimals; write the numbers without thousands marks"
                }
            };
            bail!(
                "line {line}: whether {} comes before {} on line {other_line} depends on {cause}",
                quoted(cell),
                quoted(other_cell)
            );
        }
    }
    Ok(fitting.pop().map(|(_, routes)| routes).unwrap_or_default())
}

/// What each cell of a column means, if there is only one way to read it.
pub(crate) fn stamp_values(cells: &[&str]) -> Option<Vec<i128>> {
    let mut values =
        Vec::from_iter(fitting_readings(cells, None).ok()?.into_iter().map(|(_, values)| values));
    values.dedup();
    values.pop().filter(|_| values.is_empty())
}

/// Why the times between starts and ends are not known.
pub(super) enum Lapse {
    /// The place of a cell.
    Unreadable(usize),
    /// The place of a pair.
    Ambiguous(usize),
}

/// For cells that are a start and an end in turns, the time between each two, and whether they are
/// bare numbers. It is in billionths of those, or else of seconds.
pub(super) fn lapses(cells: &[&str], order: Option<DateOrder>) -> Result<(Vec<i128>, bool), Lapse> {
    let fitting = fitting_readings(cells, order).map_err(Lapse::Unreadable)?;
    let between = |values: &[i128]| Vec::from_iter(values.chunks(2).map(|pair| pair[1] - pair[0]));
    let (lapses, other) = (between(&fitting[0].1), between(&fitting[fitting.len() - 1].1));
    match (0..lapses.len()).find(|&pair| lapses[pair] != other[pair]) {
        Some(pair) => Err(Lapse::Ambiguous(pair)),
        None => Ok((lapses, matches!(fitting[0].0, Reading::Number(_)))),
    }
}

/// The likeliest readings that fit every cell, with their values. Fails with the furthest cell
/// that any reading got to.
fn fitting_readings(
    cells: &[&str],
    order: Option<DateOrder>,
) -> Result<Vec<(Reading, Vec<i128>)>, usize> {
    let numbers = [Reading::Number('.'), Reading::Number(',')];
    let groups = match order {
        Some(order) => vec![numbers.to_vec(), vec![Reading::Date(order)]],
        // Two-digit years come last, unless nothing else fits.
        None => vec![
            numbers.to_vec(),
            vec![Reading::Date(DateOrder::Dmy), Reading::Date(DateOrder::Mdy)],
            vec![Reading::Date(DateOrder::Ymd)],
        ],
    };
    let mut furthest = 0;
    for readings in groups {
        let mut fitting = Vec::new();
        for reading in readings {
            match read_column(cells, reading, order.is_some()) {
                Ok(values) => fitting.push((reading, values)),
                Err(event) => furthest = furthest.max(event),
            }
        }
        if !fitting.is_empty() {
            return Ok(fitting);
        }
    }
    Err(furthest)
}

fn sorted(routes: &Routes, values: &[i128]) -> Routes {
    let mut routes = routes.clone();
    routes.iter_mut().for_each(|events| events.sort_by_key(|&event| values[event]));
    routes
}

/// Fails with the first event that does not fit.
fn read_column(cells: &[&str], reading: Reading, is_forced: bool) -> Result<Vec<i128>, usize> {
    let mut first_kind = None;
    let values = cells.iter().enumerate().map(|(event, cell)| {
        let read = match reading {
            Reading::Number(mark) => number(cell, mark).map(|value| (Kind::Number, value)),
            Reading::Date(order) => moment(&cell.to_lowercase(), order, is_forced),
        };
        read.filter(|&(kind, _)| *first_kind.get_or_insert(kind) == kind)
            .map(|(_, value)| value)
            .ok_or(event)
    });
    values.collect()
}

/// In billionths.
pub(super) fn number(cell: &str, decimal_mark: char) -> Option<i128> {
    let (sign, digits) = cell.strip_prefix('-').map_or((1, cell), |digits| (-1, digits));
    let (whole, fraction) = digits.split_once(decimal_mark).unwrap_or((digits, ""));
    let mut groups = whole.split(['.', ',', ' ', '\'']);
    let leading = groups.next()?;
    if !groups
        .clone()
        .all(|group| group.len() == 3 && (1..=3).contains(&leading.len()) && leading != "0")
    {
        return None;
    }
    let whole: u64 = [leading].into_iter().chain(groups).collect::<String>().parse().ok()?;
    Some(sign * (i128::from(whole) * 1_000_000_000 + i128::from(billionths(fraction)?)))
}

fn billionths(fraction: &str) -> Option<i32> {
    fraction
        .bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(|| format!("{fraction:0<9.9}").parse().ok())?
}

/// A time of day with its zone, at the start of a cell or after the date.
static TIME: LazyLock<Regex> = LazyLock::new(|| {
    let clock = r"(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?";
    let zone = r"(?<utc>z|utc|gmt)?(?:(?<sign>[+-])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?)?";
    Regex::new(&format!(r"(?:^|[ t_]){clock} ?(?:(?<half>[ap])\.?m\.?)? ?{zone}(?:$|,? )"))
        .expect("a valid pattern")
});
/// ISO 8601's form without punctuation.
static COMPACT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(\d{4})(\d\d)(\d\d)[ t_](\d\d)(\d\d)(\d\d)").expect("a valid pattern")
});

/// In nanoseconds.
fn moment(cell: &str, order: DateOrder, is_forced: bool) -> Option<(Kind, i128)> {
    let cell = COMPACT.replace(cell, "$1-$2-$3 $4:$5:$6");
    let (mut kind, mut time, mut offset, mut date_text) =
        (Kind::Local, Time::midnight(), 0, cell.to_string());
    if let Some(found) = TIME.captures(&cell) {
        let part = |name| found.name(name).map(|part| part.as_str());
        let value = |name| part(name).map_or(Some(0), |digits| digits.parse::<i8>().ok());
        let hour = match (part("half"), value("hour")?) {
            (None, hour) => hour,
            (Some(half), hour @ 0..=12) => hour % 12 + if half == "p" { 12 } else { 0 },
            _ => return None,
        };
        let nanoseconds = billionths(part("fraction").unwrap_or(""))?;
        time = Time::new(hour, value("minute")?, value("second")?, nanoseconds).ok()?;
        if part("utc").or(part("sign")).is_some() {
            let seconds = i32::from(value("hours")?) * 3600 + i32::from(value("minutes")?) * 60;
            (kind, offset) =
                (Kind::Zoned, if part("sign") == Some("-") { -seconds } else { seconds });
        }
        date_text.replace_range(found.get(0)?.range(), " ");
    }
    let date = match date_text.trim() {
        "" => {
            kind = Kind::TimeOfDay;
            Date::ZERO
        }
        text => date(text, order, is_forced)?,
    };
    let instant = Offset::from_seconds(offset).ok()?.to_timestamp(date.to_datetime(time)).ok()?;
    Some((kind, instant.as_nanosecond()))
}

fn date(text: &str, order: DateOrder, is_forced: bool) -> Option<Date> {
    const FILLERS: [&str; 9] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun", "at", "of"];
    let is_filler = |word: &&str| FILLERS.iter().any(|filler| word.starts_with(filler));
    let words =
        text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let words: Vec<_> = words.filter(|word| !is_filler(word)).map(plain_word).collect();
    let is_name = |word: &str| word.starts_with(char::is_alphabetic);
    let format = match words[..] {
        [compact] if compact.len() == 8 => "%Y%m%d",
        [year, month, _] if year.len() == 4 => {
            if is_name(month) {
                "%Y %b %d"
            } else {
                "%Y %m %d"
            }
        }
        [month, _, _] if is_name(month) => "%b %d %Y",
        [_, month, _] if is_name(month) => "%d %b %Y",
        // Nobody writes the month first with dots.
        [_, _, _] if order == DateOrder::Mdy && text.contains('.') && !is_forced => return None,
        [_, _, _] => match order {
            DateOrder::Dmy => "%d %m %Y",
            DateOrder::Mdy => "%m %d %Y",
            DateOrder::Ymd => "%Y %m %d",
        },
        _ => return None,
    };
    let has_century = words.iter().any(|word| word.len() >= 4);
    let format = if has_century { format.into() } else { format.replace("%Y", "%y") };
    Date::strptime(format, words.join(" ")).ok()
}

/// "september" as "sep", and "3rd" as "3".
fn plain_word(word: &str) -> &str {
    if word.starts_with(char::is_alphabetic) {
        return word.get(..3).unwrap_or(word);
    }
    ["st", "nd", "rd", "th"].iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word)
}
