//! Looks for the rest of a moment in the columns that a reading leaves out: the day beside a time of
//! day, the hour beside a date, or a year, a month and a day in a column each.

use anyhow::Result;

use super::ordering::{Order, Sorter, ranks, sorted};
use crate::table::grid::vocabulary::{CLOCK_PARTS, DAY_PARTS, LENGTH_HINTS, STEP};
use crate::table::infer::values::numbers::ONE;
use crate::table::infer::values::timestamps::Kind;

/// Numbers up to this may be times of day, as 2330 is.
const MOST_CLOCK_NUMBER: i128 = 2_400 * ONE;

/// A column, and its values by row.
type Part = (usize, Vec<i128>);

pub(crate) fn refuse(sorter: &Sorter, order: &Order, used: &[usize]) -> Result<()> {
    let headers = sorter.table.headers;
    let read = |column: usize, is_fit: &dyn Fn(Kind) -> bool| -> Option<Part> {
        let by_digits = || {
            let first = sorter.readings(&[column]).ok()?.into_iter().next()?;
            is_fit(first.kind).then_some(first.values)
        };
        let is_unused = !used.contains(&column);
        Some((column, is_unused.then(|| sorter.calendar_names(column).or_else(by_digits))??))
    };
    let headed =
        |stems| Vec::from_iter(headers.all(stems).filter_map(|column| read(column, &|_| true)));
    let hinted = |hint, kind| {
        let columns = (0..headers.width()).filter(|&column| {
            headers.hints_at(column, hint) && !headers.hints_at(column, LENGTH_HINTS)
        });
        columns
            .filter_map(|column| read(column, &|found| found == kind))
            .find(|part| varies(sorter, part))
    };

    let (mut days, mut clock) = (Vec::new(), headed(CLOCK_PARTS));
    if may_begin_anew_each_day(sorter, order) {
        days = headed(DAY_PARTS);
        if days.is_empty() && (order.columns.is_empty() || order.kind == Kind::TimeOfDay) {
            days.extend(hinted("date day", Kind::Local));
        }
    }
    if clock.is_empty() && !days.is_empty() && order.columns.is_empty() {
        clock.extend(hinted("time", Kind::TimeOfDay));
    }
    if days.is_empty() && clock.is_empty() {
        return Ok(());
    }
    let (mut columns, mut parts): (Vec<_>, Vec<_>) = days.into_iter().unzip();
    columns.extend(&order.columns);
    parts.push(order.values.clone());
    for (column, values) in clock {
        columns.push(column);
        parts.push(values);
    }
    sorter.ensure_same(order, &columns, &sorted(sorter.routes, &ranks(&parts, order.values.len())))
}

fn varies(sorter: &Sorter, (_, values): &Part) -> bool {
    sorter.routes.iter().any(|rows| rows.iter().any(|&row| values[row] != values[rows[0]]))
}

/// A date cannot, and nor can steps that each come once in their case.
fn may_begin_anew_each_day(sorter: &Sorter, order: &Order) -> bool {
    let is_repeat = |pair: &[usize]| order.values[pair[0]] == order.values[pair[1]];
    match (order.kind, order.columns.first()) {
        (Kind::Local | Kind::Zoned, _) => false,
        (Kind::TimeOfDay, _) => true,
        (Kind::Number, Some(&column)) if sorter.table.headers.is(column, STEP) => {
            order.routes.iter().any(|rows| rows.windows(2).any(is_repeat))
        }
        (Kind::Number, _) => order.values.iter().all(|&value| value <= MOST_CLOCK_NUMBER),
    }
}
