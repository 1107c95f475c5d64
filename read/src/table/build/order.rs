//! Orders the rows of each case by columns of steps, dates or times.

use std::rc::Rc;

use anyhow::{Error, Result, anyhow, bail};

use super::cases::Routes;
use crate::flag::{ORDER_COLUMN, START_COLUMN};
use crate::table::context::Table;
use crate::table::grid::cells::{folded, is_given};
use crate::table::grid::vocabulary::{MONTHS, TIME, WEEKDAYS};
use crate::table::reading::Reading;
use crate::text::quoted;
use crate::time::columns::{Cause, Misfit, Spelt, Way};
use crate::time::timestamps::Kind;

pub(crate) struct Order {
    /// By row, what the reading's `order` holds.
    pub(crate) stamps: Rc<Spelt>,
    /// By row, what the events go by.
    pub(crate) starts: Rc<Spelt>,
    /// Each way in which a column was read, beside another that fits it too.
    pub(crate) other_ways: Vec<[Way; 2]>,
    pub(crate) routes: Routes,
}

impl Order {
    /// Ties keep the order of the file.
    pub(crate) fn read(table: Table, reading: &Reading, routes: &Routes) -> Result<Self> {
        let (grid, columns, mut other_ways) = (table.grid, reading.order(), Vec::new());
        let mut first_of = |ways: Vec<Rc<Spelt>>| {
            other_ways.extend(ways[1..].iter().map(|other| [ways[0].way, other.way]));
            Rc::clone(&ways[0])
        };
        let is_clock = |column| {
            table.headers.is(column, TIME)
                || grid.filled(column).all(|(_, cell)| cell.contains(':'))
        };
        let whole = match *columns {
            [only] if calendar_names(table, routes, only).is_none() => {
                Some(steps(table, reading, routes, columns)?)
            }
            // Together these two are a moment, which can also give durations.
            [_, time] if is_clock(time) => steps(table, reading, routes, columns)
                .ok()
                .filter(|ways| ways[0].kind != Kind::Number),
            _ => None,
        };
        let (stamps, starts) = match (whole, reading.start) {
            (Some(mut ways), Some(start)) => {
                // Either column may show whether the day is first.
                let starts = Vec::from_iter(
                    ways.iter().map(|ends| beside(table, reading, routes, start, ends)),
                );
                let fitting = starts.iter().position(Result::is_ok).unwrap_or(0);
                ways.drain(..fitting);
                (first_of(ways), starts.into_iter().nth(fitting).transpose()?.map(Rc::new))
            }
            (Some(ways), None) => (first_of(ways), None),
            (None, _) => {
                let mut part = |&column: &usize| match calendar_names(table, routes, column) {
                    Some(values) => Ok(values),
                    None => steps(table, reading, routes, &[column])
                        .map(|ways| first_of(ways).values.clone()),
                };
                let values =
                    ranks(&columns.iter().map(&mut part).collect::<Result<Vec<_>>>()?, grid.len());
                (Rc::new(Spelt { way: Way::Levels, kind: Kind::Number, values }), None)
            }
        };
        let (starts, mut routes) = (starts.unwrap_or_else(|| Rc::clone(&stamps)), routes.clone());
        routes
            .iter_mut()
            .for_each(|rows| rows.sort_by_key(|&row| (starts.values[row], stamps.values[row])));
        Ok(Self { stamps, starts, other_ways, routes })
    }

    pub(crate) fn value(&self, row: usize) -> i128 {
        self.starts.values[row]
    }

    pub(crate) fn kind(&self) -> Kind {
        self.stamps.kind
    }
}

/// Each way to read these columns as one step or moment. There is at least one.
pub(crate) fn steps(
    table: Table,
    reading: &Reading,
    routes: &Routes,
    columns: &[usize],
) -> Result<Vec<Rc<Spelt>>> {
    let (grid, rows) = (table.grid, routes.iter().flatten().copied());
    for &column in columns {
        if let Some(row) = rows.clone().filter(|&row| grid.cell(row, column).is_empty()).min() {
            let (line, name) = (grid.line(row), table.headers.quoted(column));
            bail!(
                "line {line}: column {name} is empty; fill it in, or give {ORDER_COLUMN} \"\" for the order of the file"
            );
        }
    }
    let first = rows.clone().min().unwrap_or(0);
    table.moments(reading, columns, rows).map_err(|misfit| explain(table, misfit, first, columns))
}

/// The other ends of the events that have these moments. An event without one takes no time.
pub(crate) fn beside(
    table: Table,
    reading: &Reading,
    routes: &Routes,
    column: usize,
    known: &Spelt,
) -> Result<Spelt> {
    let (grid, mut values) = (table.grid, known.values.clone());
    let rows = routes.iter().flatten().copied().filter(|&row| is_given(grid.cell(row, column)));
    let unlike = |row| {
        let (line, cell) = (grid.line(row), quoted(grid.cell(row, column)));
        anyhow!(
            "line {line}: {cell} is no start like the others; correct it, or give {START_COLUMN} \"\""
        )
    };
    let alike = reading.with(|reading| reading.cells.settle(known.way));
    let ways =
        table.moments(&alike, &[column], rows.clone()).map_err(|misfit| unlike(misfit.at))?;
    for row in rows {
        values[row] =
            (ways[0].kind == known.kind).then(|| ways[0].values[row]).ok_or_else(|| unlike(row))?;
    }
    Ok(Spelt { values, ..*known })
}

/// By row, if the column names days of the week or months.
pub(crate) fn calendar_names(table: Table, routes: &Routes, column: usize) -> Option<Vec<i128>> {
    [WEEKDAYS, MONTHS].into_iter().find_map(|names| {
        let mut values = vec![0; table.grid.len()];
        for &row in routes.iter().flatten() {
            let cell = folded(table.grid.cell(row, column));
            let is_meant = |name: &str| cell.len() >= 3 && name.starts_with(&cell);
            values[row] = names.split(' ').position(is_meant)? as i128;
        }
        Some(values)
    })
}

/// One value for each row, which sorts as its values in all parts do, the first part first.
fn ranks(parts: &[Vec<i128>], rows: usize) -> Vec<i128> {
    let key = |row: usize| parts.iter().map(move |values| values[row]);
    let (mut by_key, mut ranks) = (Vec::from_iter(0..rows), vec![0; rows]);
    by_key.sort_by(|&one, &other| key(one).cmp(key(other)));
    for (rank, equals) in (0..).zip(by_key.chunk_by(|&one, &other| key(one).eq(key(other)))) {
        equals.iter().for_each(|&row| ranks[row] = rank);
    }
    ranks
}

fn explain(
    table: Table,
    Misfit { at, cause }: Misfit,
    first_row: usize,
    columns: &[usize],
) -> Error {
    let place = |row| (table.grid.line(row), quoted(&table.grid.joined(row, columns)));
    let [(line, cell), (first_line, first)] = [place(at), place(first_row)];
    let fault = match cause {
        Cause::ZoneLacking => format!(
            "of {cell} here and {first} on line {first_line}, only one has a time zone, so their order is not \
             known; give all times a zone or none"
        ),
        Cause::ZoneUnclear => format!(
            "several countries use the name of the time zone in {cell}; write it as an offset, such as +01:00"
        ),
        Cause::Unreadable => format!(
            "{cell} is no step, date or time{}; write it as 3 or 2024-02-01 13:45",
            if at > first_row { " like those above it" } else { "" },
        ),
    };
    anyhow!(
        "line {line}: {fault}, or name another column with {ORDER_COLUMN} (\"\" for the order of the file)"
    )
}
