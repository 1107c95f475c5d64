//! The date or time in one cell.

use std::sync::LazyLock;

use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::rfc2822;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use regex_lite::Regex;

use super::numbers::{ONE, billionths};
use super::spelling::DateOrder;
use super::zones;
use crate::text::is_digits;

/// What a cell tells, since cells that tell different things cannot be compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number,
    TimeOfDay,
    Local,
    Zoned,
}

#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    pub(crate) kind: Kind,
    /// In billionths of a number or of a second.
    pub(crate) value: i128,
    /// The zone's name, or "".
    pub(crate) zone: &'static str,
}

impl Stamp {
    pub(crate) fn of_number(value: i128) -> Self {
        Self { kind: Kind::Number, value, zone: "" }
    }

    fn new(kind: Kind, moment: DateTime, offset: Offset, zone: &'static str) -> Option<Self> {
        Some(Self { kind, value: offset.to_timestamp(moment).ok()?.as_nanosecond(), zone })
    }
}

pub(crate) fn moment(cell: &str, order: DateOrder, is_forced: bool) -> Option<Stamp> {
    standard(cell)
        .or_else(|| past_midnight(cell))
        .or_else(|| informal(&cell.to_lowercase(), order, is_forced))
}

/// If a cell ends with a plain time, and `day` can read the rest as a date.
pub(crate) fn on_day<'a>(
    cell: &'a str,
    day: impl FnOnce(&'a str) -> Option<Stamp>,
) -> Option<Stamp> {
    let is_plain = |time: &str| {
        time.get(2..3) == Some(":") && time.bytes().all(|byte| b"0123456789:.".contains(&byte))
    };
    let (date, time) = cell
        .rsplit_once(' ')
        .filter(|(date, time)| !date.contains([':', 'T']) && is_plain(time))?;
    let since_midnight = time.parse::<Time>().ok()?.duration_since(Time::midnight()).as_nanos();
    day(date)
        .filter(|day| day.kind == Kind::Local)
        .map(|day| Stamp { value: day.value + since_midnight, ..day })
}

/// A time of day that runs on, as 25:30 does in timetables and workbooks.
fn past_midnight(cell: &str) -> Option<Stamp> {
    let (hours, rest) = cell.split_once(':')?;
    let hours = hours.parse::<u16>().ok().filter(|&hours| hours >= 24)?;
    let stamp = informal(&format!("0:{rest}"), DateOrder::Ymd, false)
        .filter(|stamp| stamp.kind == Kind::TimeOfDay)?;
    Some(Stamp { value: stamp.value + i128::from(hours) * 3_600 * ONE, ..stamp })
}

/// ISO 8601, RFC 9557 and RFC 2822.
fn standard(cell: &str) -> Option<Stamp> {
    let Ok(pieces) = Pieces::parse(cell) else {
        // That standard takes any zone that it does not know for UTC.
        let has_offset = cell.rsplit(' ').next().is_some_and(|zone| zone.starts_with(['+', '-']));
        let moment = has_offset.then(|| rfc2822::parse(cell).ok())??;
        return Stamp::new(Kind::Zoned, moment.datetime(), moment.offset(), "");
    };
    let moment = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
    match pieces.to_numeric_offset() {
        Some(Offset::UTC) => Stamp::new(Kind::Zoned, moment, Offset::UTC, "utc"),
        Some(offset) => Stamp::new(Kind::Zoned, moment, offset, ""),
        // The rules of a place are not at hand, and bare digits may have the day first.
        None if pieces.time_zone_annotation().is_some() || is_digits(cell) => None,
        None => Stamp::new(Kind::Local, moment, Offset::UTC, ""),
    }
}

/// A time of day with its zone, at the start of a cell or after the date.
static TIME: LazyLock<Regex> = LazyLock::new(|| {
    let clock = r"(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?";
    let offset = r"(?<utc>z|utc|gmt)?(?:(?<sign>[+-])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?)?";
    let name = format!(r"(?: ?\(?(?<zone>{}|utc|gmt)\)?)?", zones::pattern());
    Regex::new(&format!(r"(?:^|[ t_]){clock} ?(?:(?<half>[ap])\.?m\.?)? ?{offset}{name}(?:$|,? )"))
        .expect("a valid pattern")
});
/// A date and a time without punctuation.
static COMPACT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^(\d{8})[ t_]?(\d\d)(\d\d)(\d\d)?").expect("a valid pattern"));

/// The cell must be in lower case.
fn informal(cell: &str, order: DateOrder, is_forced: bool) -> Option<Stamp> {
    let cell = COMPACT.replace(cell, |found: &regex_lite::Captures| {
        let seconds = found.get(4).map_or("00", |seconds| seconds.as_str());
        format!("{} {}:{}:{seconds}", &found[1], &found[2], &found[3])
    });
    let (mut time, mut zone, mut date_text) = (Time::midnight(), None, cell.to_string());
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
        let seconds = i32::from(value("hours")?) * 3600 + i32::from(value("minutes")?) * 60;
        zone = match (part("sign"), part("zone").or(part("utc"))) {
            (Some(sign), _) => Some(("", if sign == "-" { -seconds } else { seconds })),
            (None, name) => name.map(|name| zones::named(name).unwrap_or(("utc", 0))),
        };
        date_text.replace_range(found.get(0)?.range(), " ");
    }
    let (kind, date) = match date_text.trim() {
        "" if cell.is_empty() => return None,
        "" => (Kind::TimeOfDay, Date::ZERO),
        text => (zone.map_or(Kind::Local, |_| Kind::Zoned), date(text, order, is_forced)?),
    };
    let (name, seconds) = zone.unwrap_or(("", 0));
    Stamp::new(kind, date.to_datetime(time), Offset::from_seconds(seconds).ok()?, name)
}

/// Six or eight digits, of which a spreadsheet may have dropped a first 0.
fn bare_date(digits: &str, order: DateOrder) -> Option<Date> {
    let (year, width) = match digits.len() {
        5 | 6 => ("%y", 6),
        7 | 8 => ("%Y", 8),
        _ => return None,
    };
    let format = match order {
        DateOrder::Dmy => format!("%d%m{year}"),
        DateOrder::Mdy => format!("%m%d{year}"),
        DateOrder::Ymd => format!("{year}%m%d"),
    };
    let date = Date::strptime(format, format!("{digits:0>width$}")).ok();
    date.filter(|date| (1900..2100).contains(&date.year()))
}

fn date(text: &str, order: DateOrder, is_forced: bool) -> Option<Date> {
    const FILLERS: [&str; 9] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun", "at", "of"];
    let is_filler = |word: &&str| FILLERS.iter().any(|filler| word.starts_with(filler));
    let words =
        text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let words: Vec<_> = words.filter(|word| !is_filler(word)).map(plain_word).collect();
    let is_name = |word: &str| word.starts_with(char::is_alphabetic);
    let format = match words[..] {
        [digits] if digits.len() == 8 => {
            return bare_date(digits, order).or_else(|| bare_date(digits, DateOrder::Ymd));
        }
        [digits] => return bare_date(digits, order),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_instant_has_one_value_however_its_zone_is_written() {
        let value =
            |cell| moment(cell, DateOrder::Dmy, false).map(|stamp| (stamp.kind, stamp.value));
        for cell in [
            "2025-10-26T02:40:00+02:00[Europe/Amsterdam]",
            "2025-10-26 02:40:00 CEST",
            "2025-10-26 02:40:00 +0200 CEST",
            "26/10/2025 1:40 (CET)",
            "Sun Oct 26 02:40:00 CEST 2025",
            "Sat, 25 Oct 2025 19:40:00 -0500",
            "Sun, 26 Oct 2025 01:40:00 CET",
            "Oct 25, 2025 7:40 PM EST",
            "20251026T004000Z",
        ] {
            assert_eq!(value(cell), Some((Kind::Zoned, 1_761_439_200_000_000_000)), "{cell}");
        }
        for cell in ["", "2025-10-26 02:40 XYZ", "2025-10-26T02:40[Europe/Amsterdam]"] {
            assert_eq!(value(cell), None, "{cell}");
        }
    }
}
