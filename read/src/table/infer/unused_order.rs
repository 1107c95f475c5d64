//! Looks for another order of the cases in the columns that a reading leaves out.

use anyhow::Result;

use super::ordering::{Order, Routes, Sorter, sorted, time_of_day};
use crate::table::grid::vocabulary::{FURTHER_STEP, LENGTH_HINTS, MEASURE_HINTS, STEP};
use crate::table::infer::values::moments::Reading;
use crate::table::infer::values::numbers::ONE;
use crate::table::infer::values::timestamps::Kind;

/// How much a column has to say against the order that was chosen.
enum Weight {
    /// As much.
    Full,
    /// Only where that has ties, which the order of the file would settle.
    Ties,
}

pub(crate) fn refuse(sorter: &Sorter, order: &Order, used: &[usize]) -> Result<()> {
    let (grid, headers) = (sorter.table.grid, sorter.table.headers);
    let usual = sorter.usual_columns();
    let is_tie = |pair: &[usize]| {
        order.values[pair[0]] == order.values[pair[1]]
            && sorter.agent_of_row[pair[0]] != sorter.agent_of_row[pair[1]]
    };
    let has_ties = order.routes.iter().any(|rows| rows.windows(2).any(is_tie));
    let unused =
        (0..headers.width()).filter(|column| !used.contains(column)).map(|column| vec![column]);
    for columns in usual.iter().filter(|&columns| *columns != order.columns).cloned().chain(unused)
    {
        let is_usual = usual.contains(&columns);
        let is_headed = is_usual
            || headers.is(columns[0], STEP)
            || headers.is(columns[0], FURTHER_STEP)
            || headers.is(columns[0], "order");
        let has_digit =
            |&row: &usize| grid.raw(row, columns[0]).contains(|digit: char| digit.is_ascii_digit());
        if !(is_headed || has_ties) || !sorter.routes.iter().flatten().all(has_digit) {
            continue;
        }
        for reading in sorter.readings(&columns).unwrap_or_default() {
            let by_column = || sorted(&order.routes, &reading.values);
            match weight(sorter, order, columns[0], &reading, is_usual) {
                Some(Weight::Full) => sorter.ensure_same(order, &columns, &by_column())?,
                Some(Weight::Ties) => {
                    let both = [order.columns.as_slice(), &columns].concat();
                    sorter.ensure_same(order, &both, &sorted(&by_column(), &order.values))?;
                }
                None => {}
            }
        }
    }
    Ok(())
}

fn weight(
    sorter: &Sorter,
    order: &Order,
    column: usize,
    reading: &Reading,
    is_usual: bool,
) -> Option<Weight> {
    let (headers, kind, values) = (sorter.table.headers, reading.kind, &reading.values);
    let is_by_rows = order
        .routes
        .iter()
        .all(|rows| rows.iter().all(|&row| order.values[row] == order.values[rows[0]]));
    let has_clock =
        order.kind != Kind::Number && order.values.iter().any(|&value| time_of_day(value) != 0);
    let is_vague = headers.keys[column] == "time" || kind == Kind::TimeOfDay;
    match kind {
        _ if headers.is(column, STEP) => Some(Weight::Full),
        // Where an event's start and end disagree, the events overlap, and either order is true.
        _ if is_usual && !is_vague && (order.kind == Kind::Number || is_by_rows) => {
            Some(Weight::Full)
        }
        Kind::Number if headers.is(column, FURTHER_STEP) || headers.is(column, "order") => {
            (is_by_rows || counts_steps(sorter.routes, values, false)).then_some(Weight::Full)
        }
        Kind::Number if headers.hints_at(column, MEASURE_HINTS) => None,
        Kind::Number => {
            let counts_rows =
                is_by_rows && counts_steps(&vec![sorter.routes.concat()], values, true);
            (counts_rows || counts_steps(sorter.routes, values, true)).then_some(Weight::Ties)
        }
        Kind::TimeOfDay if headers.hints_at(column, LENGTH_HINTS) => None,
        _ => (is_by_rows || !has_clock).then_some(Weight::Ties),
    }
}

/// Whether each route is numbered from its start in even steps, as in 0, 1, 2 or 10, 20, 30.
fn counts_steps(routes: &Routes, values: &[i128], must_differ: bool) -> bool {
    let counts = |step: i128, first: i128| {
        routes.iter().all(|rows| {
            let mut numbers: Vec<_> = rows.iter().map(|&row| values[row]).collect();
            numbers.sort_unstable();
            if !must_differ {
                numbers.dedup();
            }
            (0..).zip(numbers).all(|(place, number)| number == (first + place) * step * ONE)
        })
    };
    [1, 5, 10, 100].into_iter().any(|step| counts(step, 0) || counts(step, 1))
}
