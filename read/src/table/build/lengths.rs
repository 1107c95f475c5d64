//! Reads how long each task takes: from a column of durations, or from starts and ends.
//!
//! Nothing here fails the reading of a table, since its rules need no durations.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use crate::flag::{DATE_ORDER, DAY_LENGTH, DOTS, DURATION_COLUMN, END_COLUMN, START_COLUMN};
use crate::messages::at_lines;
use crate::table::context::Table;
use crate::table::grid::cells::is_given;
use crate::table::reading::{Length, Reading};
use crate::text::quoted;
use crate::time::columns::{self, HOUR, Hints, is_serial_date, serial_date, time_of_day};
use crate::time::timestamps::Kind;
use crate::time::{Amount, BILLION, Dots, Durations, Unit, numbers};

const NO_DURATION: &str = "is no duration; write it as 90, 1.5 h, 2d or 1:30";

/// Each task takes as long as its parts together. A part has its task, its row, and the rows that
/// have its start and its end.
pub(super) fn summed(
    table: Table,
    reading: &Reading,
    parts: impl Iterator<Item = (usize, usize, [Option<usize>; 2])>,
) -> Durations {
    let grid = table.grid;
    let (mut tasks, mut rows, mut cells) = (Vec::new(), Vec::new(), Vec::<Cow<str>>::new());
    for (task, row, ends) in
        parts.take_while(|_| !matches!(reading.length, Length::Absent | Length::Undecided(_)))
    {
        tasks.push(task);
        rows.push(ends[0].unwrap_or(row));
        match reading.length {
            Length::Lifecycle => cells.extend(
                ends.map(|row| row.map_or("".into(), |row| grid.joined(row, reading.order()))),
            ),
            Length::Between(start, end) => cells
                .extend([start, end].map(|column| grid.cell(rows[rows.len() - 1], column).into())),
            _ => {}
        }
    }
    let amounts = match reading.length {
        Length::Absent => return Durations::Absent,
        Length::Undecided(column) => Err(undecided(table, column)),
        Length::Column(column) => written(table, reading, column, &rows)
            .and_then(|runs| with_set_ups(table, reading, runs, &rows)),
        Length::Between(..) | Length::Lifecycle => elapsed(table, reading, cells, &rows),
    };
    let sums = amounts.and_then(|amounts| {
        let mut sums = Vec::<Amount>::new();
        for ((amount, task), row) in amounts.into_iter().zip(tasks).zip(rows) {
            let amount = amount
                .ok_or_else(|| format!("line {}: the duration is missing", grid.line(row)))?;
            match sums.get_mut(task) {
                Some(sum) => {
                    *sum = sum.plus(amount).ok_or("some durations have a unit and some do not")?
                }
                None => sums.push(amount),
            }
        }
        Durations::of(&sums)
    });
    sums.unwrap_or_else(Durations::Unusable)
}

/// The set-up, and the run time for each of the quantity. Where a cell is empty, those are 0 and 1.
fn with_set_ups(
    table: Table,
    reading: &Reading,
    mut runs: Vec<Option<Amount>>,
    rows: &[usize],
) -> Result<Vec<Option<Amount>>, String> {
    let fault = |at: usize, fault| format!("line {}: {fault}", table.grid.line(rows[at]));
    if let Some(column) = reading.quantity {
        let cells = Vec::from_iter(rows.iter().map(|&row| (row, table.grid.cell(row, column))));
        let quantities = amounts(table, reading, Unit::Unnamed, &cells)
            .map_err(|reason| reason.replace(NO_DURATION, "is no quantity"))?;
        for (at, (run, quantity)) in runs.iter_mut().zip(quantities).enumerate() {
            if let Some((run, quantity)) = run.as_mut().zip(quantity) {
                (!quantity.has_unit())
                    .then_some(())
                    .ok_or_else(|| fault(at, "a quantity has no unit"))?;
                let product = run.billionths.checked_mul(quantity.billionths);
                run.billionths = product.map_or(u128::MAX, |product| product.div_ceil(BILLION));
            }
        }
    }
    let set_ups = reading.setup.map(|column| written(table, reading, column, rows)).transpose()?;
    for (at, set_up) in set_ups.into_iter().flatten().enumerate() {
        if let Some((run, set_up)) = runs[at].zip(set_up) {
            let mixed = || fault(at, "of the set-up time and the run time, only one has a unit");
            runs[at] = Some(run.plus(set_up).ok_or_else(mixed)?);
        }
    }
    Ok(runs)
}

/// A task's rows repeat its duration, or leave it out.
pub(super) fn repeated(table: Table, reading: &Reading, rows_of_task: &[Vec<usize>]) -> Durations {
    let (grid, columns) = (table.grid, reading.length.columns());
    let mut firsts = Vec::new();
    for rows in rows_of_task {
        let mut given =
            rows.iter().copied().filter(|&row| !grid.joined(row, &columns).trim().is_empty());
        let first = given.next().unwrap_or(rows[0]);
        let amount = |row| {
            columns
                .iter()
                .map(|&column| {
                    written(
                        Table { remarks: &Default::default(), ..table },
                        reading,
                        column,
                        &[row],
                    )
                    .ok()
                })
                .collect::<Option<Vec<_>>>()
        };
        let differs = |&row: &usize| {
            grid.joined(row, &columns) != grid.joined(first, &columns)
                && (amount(row).is_none() || amount(row) != amount(first))
        };
        if let Some(row) = given.find(differs) {
            return Durations::Unusable(format!(
                "line {}: the task has another duration on line {}",
                grid.line(row),
                grid.line(first)
            ));
        }
        firsts.push(first);
    }
    summed(
        table,
        reading,
        firsts.into_iter().enumerate().map(|(task, row)| (task, row, [Some(row); 2])),
    )
}

fn undecided(table: Table, column: usize) -> String {
    format!(
        "{} may say how long the tasks take; give {}, or {START_COLUMN} and {END_COLUMN}, or {DURATION_COLUMN} \"\" to count each task as 1",
        table.headers.quoted(column),
        table.headers.flag(DURATION_COLUMN, column)
    )
}

/// The lengths in these rows. Bare numbers take the unit of their row, or else of their header.
fn written(
    table: Table,
    reading: &Reading,
    column: usize,
    rows: &[usize],
) -> Result<Vec<Option<Amount>>, String> {
    let Table { grid, headers, .. } = table;
    let unit = headers.unit(column);
    // A column of set-up times may have its own units beside it.
    let has_own = |units: &usize| {
        Some(column) == reading.setup && headers.hints_at(*units, "unit uom einheit")
    };
    let units = reading.units.map(|units| {
        Some(column + 1).filter(|&next| next < headers.width()).filter(has_own).unwrap_or(units)
    });
    let unit_of = |row| units.map_or("", |units| grid.cell(row, units));
    let is_below_hours = |unit| [Unit::Minute, Unit::Second].contains(&unit);
    let name = headers.names[column].to_lowercase();
    let has_no_hours = (is_below_hours(unit)
        || name.contains(":ss")
        || headers.mentions(column, "minutes seconds"))
        && !name.contains("h:")
        && !headers.mentions(column, "hour hrs");
    let is_clock = |row| {
        let cell = grid.cell(row, column);
        cell.matches(':').count() == 1
            && !cell.contains(char::is_alphabetic)
            && Unit::of_cell(unit_of(row)).map_or(has_no_hours, is_below_hours)
    };
    let text = |row| match (grid.cell(row, column), unit_of(row)) {
        (cell, _) if is_clock(row) => format!("{} s", cell.replace(':', " min ")).into(),
        (cell, unit)
            if unit.is_empty()
                || cell.is_empty()
                || cell.contains(|letter: char| letter.is_alphabetic() || letter == ':') =>
        {
            cell.into()
        }
        (cell, unit) => format!("{cell} {}", unit.trim_end_matches('.')).into(),
    };
    if let Some(&row) = rows.iter().find(|&&row| is_clock(row)) {
        let (cell, name) = (quoted(grid.cell(row, column)), headers.quoted(column));
        table.remarks.note(format!(
            "{cell} under {name} is read as minutes and seconds; for hours, write 1:30:00"
        ));
    }
    let texts = Vec::<Cow<str>>::from_iter(rows.iter().map(|&row| text(row)));
    amounts(
        table,
        reading,
        unit,
        &Vec::from_iter(rows.iter().copied().zip(texts.iter().map(|text| &**text))),
    )
}

/// Each text has its row. They are read with a decimal point and with a decimal comma, and if both fit,
/// they must agree.
pub(super) fn amounts(
    table: Table,
    reading: &Reading,
    unit: Unit,
    cells: &[(usize, &str)],
) -> Result<Vec<Option<Amount>>, String> {
    let mut units = BTreeSet::new();
    let [with_point, with_comma] = ['.', ','].map(|mark| {
        let number = |digits: &str| {
            let digits = if digits.starts_with(mark) { &format!("0{digits}") } else { digits };
            numbers::number(digits, mark)?.try_into().ok()
        };
        let mut read = |cell: &str| {
            let with_exponent = || Amount::of_float(cell).filter(|_| cell.contains(['e', 'E']));
            let parts = Amount::parts(cell, number).or_else(|| Some(vec![with_exponent()?]))?;
            let parts = parts.into_iter().map(|part| {
                if part.unit == Unit::Unnamed { Amount { unit, ..part } } else { part }
            });
            Amount::sum(parts.map(|part| match Amount::is_elapsed(cell) {
                true => part,
                false if reading.has_weekends => part.with_weekends(),
                false => {
                    units.insert(part.unit);
                    part.at_work(reading.cells.day_length)
                }
            }))
        };
        let mut known = HashMap::from([("", None)]);
        for &(row, cell) in cells {
            if !known.contains_key(cell) {
                known.insert(cell, Some(read(cell).ok_or((row, cell))?));
            }
        }
        Ok::<_, (usize, &str)>(known)
    });
    let fault = |(row, cell): (usize, &str), fault: &str| {
        Err(format!("line {}: {} {fault}", table.grid.line(row), quoted(cell)))
    };
    let known = match (with_point, with_comma, reading.cells.dots) {
        (Ok(_), Ok(only), Some(Dots::Thousands)) | (Ok(only), Ok(_), Some(Dots::Decimal)) => only,
        (Ok(one), Ok(other), _) => match cells.iter().find(|(_, cell)| one[cell] != other[cell]) {
            Some(&cell) => {
                return fault(
                    cell,
                    &format!(
                        "may have thousands or decimals; give {DOTS} decimal or {DOTS} thousands"
                    ),
                );
            }
            None => one,
        },
        (Ok(only), Err(_), _) | (Err(_), Ok(only), _) => only,
        (Err(one), Err(other), _) => {
            return fault(one.max(other), NO_DURATION);
        }
    };
    if units.len() > 1 && units.last() >= Some(&Unit::Day) && reading.cells.day_length.is_none() {
        table.remarks.note(format!(
            "a day counts as 24 hours, and a week as 7 days; for working days, give {DAY_LENGTH} 8h"
        ));
    }
    Ok(cells.iter().map(|(_, cell)| known[cell]).collect())
}

/// `cells` has a start and an end for each row. An event that only ends takes no time.
fn elapsed(
    table: Table,
    reading: &Reading,
    mut cells: Vec<Cow<str>>,
    rows: &[usize],
) -> Result<Vec<Option<Amount>>, String> {
    let (line, mut instant) = (|at: usize| table.grid.line(rows[at]), Vec::new());
    for (at, pair) in cells.chunks_mut(2).enumerate() {
        if pair[1].is_empty() {
            return Err(format!("line {}: the start or the end is missing", line(at)));
        } else if !is_given(&pair[0]) {
            pair[0] = pair[1].clone();
            instant.push(line(at));
        }
    }
    if !instant.is_empty() && (instant.len() == rows.len() || !reading.is_of_events()) {
        return Err(format!("line {}: the start or the end is missing", instant[0]));
    }
    let hints = Hints {
        date_order: reading.cells.date_order,
        dots: reading.cells.dots,
        ..Hints::default()
    };
    let ways = columns::readings(&cells, hints).map_err(|misfit| {
        format!(
            "line {}: {} is no start or end like the others",
            line(misfit.at / 2),
            quoted(&cells[misfit.at])
        )
    })?;
    // A plan's finish date is the last day of the work. In a log that shows only if some event ends on the day of its start.
    let has_only_dates =
        ways[0].kind == Kind::Local && cells.iter().all(|cell| !cell.contains(':'));
    let has_last_days = has_only_dates
        && (!reading.is_of_events()
            || instant.is_empty() && cells.chunks(2).any(|pair| pair[0] == pair[1]));
    drop(cells);
    let lapse = |way: usize, at: usize| ways[way].values[2 * at + 1] - ways[way].values[2 * at];
    for at in 0..rows.len() {
        if (1..ways.len()).any(|way| lapse(way, at) != lapse(0, at)) {
            return Err(format!(
                "line {}: the time from start to end can be read in two ways; for dates, give {DATE_ORDER}",
                line(at)
            ));
        }
    }
    // Whole numbers of that size may as well be seconds.
    let as_amount =
        |&value: &i128| Amount { billionths: value.max(0) as u128, unit: Unit::Unnamed };
    let values = || ways[0].values.iter().map(as_amount);
    let may_be_serial =
        ways[0].kind == Kind::Number && values().all(|value| is_serial_date(&value));
    let are_serial = may_be_serial && values().any(|value| value.billionths % BILLION > 0);
    let are_midnights = matches!(ways[0].kind, Kind::Local | Kind::Zoned)
        && ways[0].values.iter().all(|&value| time_of_day(value) == 0);
    if are_serial {
        table.remarks.warn("the starts and ends are read as a spreadsheet's dates".into());
    } else if (may_be_serial || are_midnights) && !has_last_days && !reading.is_of_events() {
        table.remarks.warn(
            "each task is taken to last from its start to its end; if the ends are the last days of the work, write \
             them and the starts as dates without a time, such as 2026-03-17"
                .into(),
        );
    }
    let moment = |at: usize| serial_date(as_amount(&ways[0].values[at])).nanoseconds() as i128;
    let lapses = (0..rows.len())
        .map(|at| if are_serial { moment(2 * at + 1) - moment(2 * at) } else { lapse(0, at) });
    if let Some(at) = lapses.clone().position(|lapse| lapse < 0) {
        return Err(format!("line {}: the end is before the start", line(at)));
    }
    let lapses = lapses.map(|lapse| lapse + if has_last_days { 24 * HOUR } else { 0 });
    if has_last_days {
        table.remarks.note(
            "the ends are dates without a time, so each task takes the whole of its last day"
                .into(),
        );
    }
    let (unit, seconds) =
        match lapses.clone().all(|lapse| (lapse as u128).is_multiple_of(60 * BILLION)) {
            _ if ways[0].kind == Kind::Number && !are_serial => (Unit::Unnamed, 1),
            true => (Unit::Minute, 60),
            false => (Unit::Second, 1),
        };
    if !instant.is_empty() {
        table.remarks.note(format!(
            "no time is counted for {} with an end and no start",
            at_lines("event", &instant)
        ));
    }
    Ok(lapses.map(|lapse| Some(Amount { billionths: lapse as u128 / seconds, unit })).collect())
}
