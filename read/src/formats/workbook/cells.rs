//! The cells of a sheet as the text that a person sees in them.

use std::collections::BTreeMap;
use std::io::Cursor;

use anyhow::{Context, Result};
use calamine::{DataRef, ExcelDateTime, Xlsx, XlsxError};

use super::DAMAGED;
use super::marks::Marks;
use crate::input::ensure_unpacks_to;
use crate::table::{Grid, UNCOMPUTED, ensure_within_limits};

/// An indent becomes spaces, and the levels of grouped rows become a last column. `size` counts the text
/// of all sheets, since cells can share one long string.
pub(super) fn grid(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    marks: &Marks,
    size: &mut u64,
) -> Result<Grid> {
    let mut cells = marks.errors.clone();
    let mut count = |text: &str| {
        const UPKEEP_OF_A_CELL: u64 = 16;
        *size += UPKEEP_OF_A_CELL + text.len() as u64;
        ensure_unpacks_to(*size)
    };
    let mut reader = workbook.worksheet_cells_reader(name).context(DAMAGED)?;
    loop {
        let cell = match reader.next_cell_with_formula_metadata() {
            Ok(Some(cell)) => cell,
            Ok(None) => break,
            // An error that the parser does not know, such as #SPILL!, is among the marks.
            Err(XlsxError::CellError(_)) => continue,
            Err(error) => return Err(error).context(DAMAGED),
        };
        let has_no_result = cell.value == DataRef::Empty;
        let text = match text_of(cell.value) {
            // A program that cannot compute leaves 0 for each result, and asks for all to be computed on opening.
            text if cell.formula.is_some()
                && (has_no_result
                    || marks.is_uncomputed && ["", "0", "00:00"].contains(&&*text)) =>
            {
                UNCOMPUTED.into()
            }
            text if text.is_empty() => continue,
            text => "  ".repeat(marks.indents.get(&cell.pos).copied().unwrap_or(0).into()) + &text,
        };
        count(&text)?;
        cells.insert(cell.pos, text);
    }
    drop(reader);
    // A cell that is merged downward holds for each of its rows.
    for area in workbook.merge_cells_by_sheet_name(name).context(DAMAGED)? {
        let Some(text) = cells.get(&area.start).cloned() else { continue };
        for row in area.start.0..=area.end.0 {
            count(&text)?;
            cells.insert((row, area.start.1), text.clone());
        }
    }
    rows_of(cells, marks)
}

fn rows_of(cells: BTreeMap<(u32, u32), String>, marks: &Marks) -> Result<Grid> {
    let width = cells.keys().map(|&(_, column)| column as usize + 1).max().unwrap_or(0);
    let (mut grid, mut cells, mut count) = (Grid::default(), cells.into_iter().peekable(), 0);
    while let Some(&((row, _), _)) = cells.peek() {
        let (line, mut texts) = (row as usize + 1, Vec::new());
        while let Some(((_, column), text)) = cells.next_if(|((other, _), _)| *other == row) {
            ensure_within_limits(0, count + column as usize)?;
            texts.resize(column as usize, String::new());
            texts.push(text);
        }
        if !marks.levels.is_empty() {
            ensure_within_limits(0, count + width)?;
            texts.resize(width, String::new());
            texts.push(marks.levels.get(&line).unwrap_or(&0).to_string());
        }
        count += texts.len();
        grid.push(line, texts)?;
    }
    Ok(grid)
}

fn text_of(value: DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet shows 15 digits, and the rest is the noise of its sums.
        DataRef::Float(number) => format!("{number:.14e}").parse().unwrap_or(number).to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        DataRef::SharedString(text) => text.into(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => moment_text(&moment),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn moment_text(moment: &ExcelDateTime) -> String {
    /// The day after 31 December 9999.
    const END_OF_DAYS: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if !(0.0..END_OF_DAYS).contains(&days) {
        return days.to_string();
    }
    let clock = |milliseconds: u64| {
        let (minutes, seconds) = (milliseconds / 60_000, milliseconds / 1_000 % 60);
        let time = format!("{:02}:{:02}", minutes / 60, minutes % 60);
        match milliseconds % 1_000 {
            0 if seconds == 0 => time,
            0 => format!("{time}:{seconds:02}"),
            fraction => format!("{time}:{seconds:02}.{fraction:03}"),
        }
    };
    // A format such as h:mm hides the days of a length, and nobody means a date in the year 1900.
    if moment.is_duration() || days < 366.0 {
        return clock((days * 86_400_000.0).round() as u64);
    }
    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let seconds = (u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second);
    match 1_000 * seconds + u64::from(millisecond) {
        0 => date,
        time => format!("{date} {}", clock(time)),
    }
}
