//! Reads the columns of release times and due times, which only flags name.

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail};

use super::lengths::amounts;
use crate::instance::{Instance, Timeframe};
use crate::messages::at_lines;
use crate::table::context::Table;
use crate::table::reading::Reading;
use crate::text::quoted;
use crate::time::columns::{dates, is_serial_date, serial_date};
use crate::time::{Clock, Dial, Moment, Unit};

/// A task of several rows has the last of their release times, and the first of their due times.
pub(super) fn set(
    instance: &mut Instance,
    table: Table,
    reading: &Reading,
    rows_of_task: impl Iterator<Item = Vec<usize>>,
) -> Result<()> {
    let read = |column: Option<usize>| {
        column.map_or(Ok(Vec::new()), |column| times(table, reading, column, instance.clock()))
    };
    let (releases, dues) = (read(reading.release)?, read(reading.due)?);
    if releases.is_empty() && dues.is_empty() {
        return Ok(());
    }
    let (clock, rows_of_task) = (instance.clock(), Vec::from_iter(rows_of_task));
    let of = |times: &[Option<Moment>], rows: &[usize]| {
        let mut own = Vec::from_iter(rows.iter().filter_map(|&row| *times.get(row)?));
        own.sort_by_key(|time| {
            (clock.ticks(time.since_zero), time.nanoseconds(), time.since_zero.billionths)
        });
        own
    };
    let timeframe = |rows: &Vec<usize>| Timeframe {
        release: of(&releases, rows).pop(),
        due: of(&dues, rows).first().copied(),
    };
    instance.take_timeframes(rows_of_task.iter().map(timeframe).collect())?;

    let used = HashSet::<_>::from_iter(rows_of_task.iter().flatten());
    let has_time = |row| !of(&releases, &[row]).is_empty() || !of(&dues, &[row]).is_empty();
    let lost = table.grid.lines_where(|row| !used.contains(&row) && has_time(row));
    if !lost.is_empty() {
        table.remarks.warn(format!(
            "the times of {} are not kept, since those are no tasks; give them to the tasks",
            at_lines("row", &lost)
        ));
    }
    Ok(())
}

/// By row. Bare numbers take the unit of their header, if it has one.
fn times(
    table: Table,
    reading: &Reading,
    column: usize,
    clock: Clock,
) -> Result<Vec<Option<Moment>>> {
    let (rows, cells): (Vec<_>, Vec<_>) = table.grid.filled(column).unzip();
    let (name, unit) = (table.headers.quoted(column), table.headers.unit(column));
    let written = amounts(table, reading, unit, &Vec::from_iter(table.grid.filled(column)));
    let may_be_serial = written
        .as_ref()
        .is_ok_and(|amounts| !amounts.is_empty() && amounts.iter().flatten().all(is_serial_date));
    let times = match (dates(&cells, reading.cells.date_order), written) {
        (Ok(Some(dates)), _) => {
            if Some(column) == reading.due
                && let Some(at) = cells
                    .iter()
                    .position(|cell| !cell.contains(':'))
                    .filter(|&at| dates[at].dial >= Dial::Local)
            {
                table.remarks.warn(format!("line {}: {} is due as that day begins; to allow the whole day, give a time or the next date", table.grid.line(rows[at]), quoted(cells[at])));
            }
            dates
        }
        // Among lengths in seconds, such numbers would be usual.
        (_, Ok(amounts)) if clock.unit >= Unit::Minute && may_be_serial => {
            let dates = Vec::from_iter(amounts.into_iter().flatten().map(serial_date));
            table.remarks.warn(format!("the numbers in {name} are read as a spreadsheet's dates, so {} is {}; if they are lengths of time, give them a unit", cells[0], dates[0]));
            dates
        }
        (_, Ok(amounts)) => {
            if may_be_serial {
                table.remarks.warn(format!("the numbers in {name} are counted like the durations; if they are a spreadsheet's dates, write them as dates"));
            }
            let both = cells.iter().zip(amounts.into_iter().flatten());
            both.map(|(cell, amount)| Moment::written(cell, amount)).collect()
        }
        (Err((at, fault)), _) => {
            bail!("line {}: {} {fault}", table.grid.line(rows[at]), quoted(cells[at]))
        }
        (_, Err(reason)) => {
            return Err(anyhow!(reason).context(format!("column {}", name)));
        }
    };
    let mut by_row = vec![None; table.grid.len()];
    rows.into_iter().zip(times).for_each(|(row, time)| by_row[row] = Some(time));
    Ok(by_row)
}
