//! The spans in which an agent is closed, as a cell lists them.

use anyhow::{Context, Result};

use crate::text::quoted;
use crate::time::columns::dates;
use crate::time::{Amount, DateOrder, Dial, Moment};

/// Reads `600-660`, `10:00-11:00`, `2026-03-17 10:00-12:00`, two whole moments, or whole days, as
/// `2026-12-24` and `2026-12-24 to 2026-12-26` are.
pub(super) fn closures(cell: &str, date_order: Option<DateOrder>) -> Result<Vec<(Moment, Moment)>> {
    let items = cell.split([',', ';', '\n']).map(str::trim).filter(|item| !item.is_empty());
    let read = |item| {
        span(item, date_order).with_context(|| {
            format!(
                "{} is no span; write it as 600-660, 10:00-11:00, 2026-03-17 10:00-12:00 or 2026-12-24 to 2026-12-26",
                quoted(item)
            )
        })
    };
    items.map(read).collect()
}

fn span(text: &str, date_order: Option<DateOrder>) -> Option<(Moment, Moment)> {
    const LONGEST: usize = 100;
    let moment = |text: &str| {
        let counted = Amount::read(text).ok().map(|amount| Moment::written(text, amount));
        counted.or_else(|| dates(&[text.trim()], date_order).ok()??.pop())
    };
    let is_day = |text: &str, moment: Moment| moment.dial == Dial::Local && !text.contains(':');
    let ends = |first: &str, last: &str| {
        let (start, end) = (moment(first)?, moment(last)?);
        match (start.dial, end.dial) {
            (Dial::Local, _) if is_day(last, end) => Some((start, end.days_later(1))),
            (Dial::Local, Dial::TimeOfDay) => Some((start, start.next_at(end))),
            (Dial::TimeOfDay, Dial::TimeOfDay) if end.nanoseconds() < start.nanoseconds() => {
                Some((start, end.days_later(1)))
            }
            (one, other) => (one == other).then_some((start, end)),
        }
    };
    (text.len() <= LONGEST).then_some(())?;
    let whole_day =
        moment(text).filter(|&day| is_day(text, day)).map(|day| (day, day.days_later(1)));
    let mut cuts =
        [" to ", "..", "–", " - ", "-"].into_iter().flat_map(|mark| text.match_indices(mark));
    whole_day.or_else(|| cuts.find_map(|(at, mark)| ends(&text[..at], &text[at + mark.len()..])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_read_in_each_kind_of_time() {
        for (cell, expected) in [
            ("600-660; 1.5h to 2h", "600 to 660, 1.5 h to 2 h"),
            ("10:00 - 11:00, 23:00-01:00", "10:00 to 11:00, 23:00 to 25:00"),
            ("2026-03-17 10:00-12:00", "2026-03-17 10:00 to 2026-03-17 12:00"),
            ("2026-03-17 22:00 - 06:00", "2026-03-17 22:00 to 2026-03-18 06:00"),
            ("2026-03-17 10:00-2026-03-19 08:00", "2026-03-17 10:00 to 2026-03-19 08:00"),
            ("2026-12-24", "2026-12-24 00:00 to 2026-12-25 00:00"),
            ("24.12.2026 to 26.12.2026", "2026-12-24 00:00 to 2026-12-27 00:00"),
            (
                "2026-03-17T10:00-05:00 to 2026-03-17T11:00-05:00",
                "2026-03-17 15:00Z to 2026-03-17 16:00Z",
            ),
        ] {
            let spans = closures(cell, None)
                .unwrap()
                .into_iter()
                .map(|(start, end)| format!("{start} to {end}"));
            assert_eq!(Vec::from_iter(spans).join(", "), expected);
        }
        for cell in ["600", "10:00", "2026-03-17 10:00", "10:00-660", "01/02/2026", "Christmas"] {
            assert!(closures(cell, None).is_err(), "{cell}");
        }
    }
}
