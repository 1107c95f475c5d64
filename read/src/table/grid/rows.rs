//! A header and the rows below it, from whatever kind of file.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Result, bail, ensure};
use csv::StringRecord;

use super::cells::tidy;
use super::headers::Headers;
use crate::text::quoted;

pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) cells: StringRecord,
}

/// Rows and columns are known by their positions.
pub(crate) struct Grid {
    pub(crate) headers: Headers,
    pub(crate) rows: Vec<Row>,
    /// If the cells were cut from text.
    pub(crate) delimiter: Option<char>,
}

/// For formats that do not spend a byte on each empty cell.
pub(crate) fn ensure_few_cells(count: usize) -> Result<()> {
    const MAX_CELLS: usize = 1 << 27;
    ensure!(count <= MAX_CELLS, "the table has more than the limit of {MAX_CELLS} cells");
    Ok(())
}

impl Grid {
    /// Keeps the rows that hold data: not the empty ones, nor the header again where files were joined.
    pub(crate) fn new(header: &Row, mut rows: Vec<Row>) -> Self {
        let headers = Headers::new(header.line, &header.cells);
        let names = &headers.names[..headers.width()];
        rows.retain(|row| {
            let cells = || row.cells.iter().map(tidy);
            cells().any(|cell| !cell.is_empty())
                && !cells().take(names.len()).eq(names.iter().map(Cow::from))
        });
        Self { headers, rows, delimiter: None }
    }

    pub(crate) fn all_rows(&self) -> Range<usize> {
        0..self.rows.len()
    }

    pub(crate) fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    pub(crate) fn lines_where(&self, holds: impl Fn(usize) -> bool) -> Vec<usize> {
        self.all_rows().filter(|&row| holds(row)).map(|row| self.line(row)).collect()
    }

    pub(crate) fn raw(&self, row: usize, column: usize) -> &str {
        self.rows[row].cells.get(column).unwrap_or("")
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> Cow<'_, str> {
        tidy(self.raw(row, column))
    }

    /// The cells of a column that are not empty, with their rows.
    pub(crate) fn filled(&self, column: usize) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
        self.all_rows()
            .map(move |row| (row, self.cell(row, column)))
            .filter(|(_, cell)| !cell.is_empty())
    }

    pub(crate) fn is_filled(&self, column: usize) -> bool {
        self.filled(column).next().is_some()
    }

    pub(crate) fn required(&self, row: usize, column: usize) -> Result<Cow<'_, str>> {
        let cell = self.cell(row, column);
        ensure!(
            !cell.is_empty(),
            "line {}: column {} is empty",
            self.line(row),
            self.headers.quoted(column)
        );
        Ok(cell)
    }

    /// Whether something that is no row of data stands above one that is.
    pub(crate) fn has_gaps(&self) -> bool {
        let mut next = self.headers.line + 1;
        self.rows.iter().any(|row| {
            let breaks = self.delimiter.map_or(0, |_| row.cells.as_slice().matches('\n').count());
            std::mem::replace(&mut next, row.line + 1 + breaks) != row.line
        })
    }

    pub(crate) fn ensure_headed_once(&self, columns: &[usize]) -> Result<()> {
        let Headers { line, names, .. } = &self.headers;
        for name in columns.iter().map(|&column| &names[column]).filter(|name| !name.is_empty()) {
            let count = names.iter().filter(|&other| other == name).count();
            ensure!(
                count == 1,
                "line {line}: {count} columns are headed {}; rename all but one",
                quoted(name)
            );
        }
        Ok(())
    }

    /// A delimiter in a cell without quotes pushes the cells after it into the wrong columns.
    pub(crate) fn ensure_no_surplus(&self) -> Result<()> {
        let Some(delimiter) = self.delimiter else { return Ok(()) };
        for Row { line, cells } in &self.rows {
            let mut surplus = cells.iter().skip(self.headers.names.len()).map(tidy);
            if let Some(cell) = surplus.find(|cell| !cell.is_empty()) {
                let cell = quoted(&cell);
                bail!(
                    "line {line}: {cell} has no column; put quotes around a cell that holds {delimiter:?}"
                );
            }
        }
        Ok(())
    }
}
