//! A header and the rows below it, from whatever kind of file.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::cells::tidy;
use super::headers::Headers;
use crate::options::Options;
use crate::text::quoted;

/// The text of a formula that has no result.
pub(crate) const UNCOMPUTED: &str = "#UNCOMPUTED!";
/// The header over the levels of a workbook's grouped rows.
pub(crate) const ROW_GROUP: &str = "row group";
const MAX_ROWS: usize = 1 << 23;
const MAX_CELLS: usize = 1 << 27;

/// Rows and columns are known by their positions.
#[derive(Default)]
pub(crate) struct Grid {
    pub(crate) headers: Headers,
    /// If the cells were cut from text.
    pub(crate) delimiter: Option<char>,
    /// What the format says of the columns.
    pub(crate) implied: Options,
    /// Each row's line, and the numbers of its cells.
    rows: Vec<(u32, Range<u32>)>,
    /// All cells, tidied, and where each ends.
    text: String,
    ends: Vec<u32>,
    /// By number, the cells whose indent or line breaks were tidied away.
    untidy: HashMap<usize, Box<str>>,
}

pub(crate) fn ensure_within_limits(rows: usize, cells: usize) -> Result<()> {
    ensure!(rows <= MAX_ROWS, "the table has more than the limit of {MAX_ROWS} rows");
    ensure!(cells <= MAX_CELLS, "the table has more than the limit of {MAX_CELLS} cells");
    Ok(())
}

impl Grid {
    /// An empty row is left out.
    pub(crate) fn push(
        &mut self,
        line: usize,
        cells: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<()> {
        let (first, length) = (self.ends.len(), self.text.len());
        for cell in cells {
            let (cell, start) = (cell.as_ref(), self.text.len());
            self.text += &tidy(cell);
            if self.text.len() > start && (cell.starts_with("  ") || cell.contains('\n')) {
                self.untidy.insert(self.ends.len(), cell.into());
            }
            self.ends.push(self.text.len().try_into()?);
            ensure_within_limits(self.rows.len(), self.ends.len())?;
        }
        match self.text.len() == length {
            true => self.ends.truncate(first),
            false => self.rows.push((line as u32, first as u32..self.ends.len() as u32)),
        }
        Ok(())
    }

    /// Keeps only the rows below this one, and not the header again where files were joined.
    pub(crate) fn take_header(&mut self, row: usize) {
        self.headers = Headers::new(self.line(row), self.cells(row));
        let names = &self.headers.names[..self.headers.width()];
        let is_data = |other| other > row && !self.cells(other).take(names.len()).eq(names);
        let mut is_kept = Vec::from_iter(self.all_rows().map(is_data)).into_iter();
        self.rows.retain(|_| is_kept.next() == Some(true));
    }

    pub(crate) fn name_last_column(&mut self, name: &str) {
        let others = self.headers.names.split_last().map_or(&[][..], |(_, others)| others);
        self.headers =
            Headers::new(self.headers.line, others.iter().map(String::as_str).chain([name]));
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn all_rows(&self) -> Range<usize> {
        0..self.rows.len()
    }

    pub(crate) fn line(&self, row: usize) -> usize {
        self.rows[row].0 as usize
    }

    pub(crate) fn lines_where(&self, holds: impl Fn(usize) -> bool) -> Vec<usize> {
        self.all_rows().filter(|&row| holds(row)).map(|row| self.line(row)).collect()
    }

    pub(crate) fn width(&self, row: usize) -> usize {
        self.rows[row].1.len()
    }

    fn number(&self, row: usize, column: usize) -> Option<usize> {
        self.rows[row].1.clone().nth(column).map(|number| number as usize)
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        let start =
            |number: usize| number.checked_sub(1).map_or(0, |last| self.ends[last] as usize);
        self.number(row, column).map_or("", |number| &self.text[start(number)..start(number + 1)])
    }

    /// With its indent and its line breaks.
    pub(crate) fn raw(&self, row: usize, column: usize) -> &str {
        let untidy = self.number(row, column).and_then(|number| self.untidy.get(&number));
        untidy.map_or(self.cell(row, column), AsRef::as_ref)
    }

    pub(crate) fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    pub(crate) fn joined(&self, row: usize, columns: &[usize]) -> Cow<'_, str> {
        match *columns {
            [only] => self.cell(row, only).into(),
            _ => Vec::from_iter(columns.iter().map(|&column| self.cell(row, column)))
                .join(" ")
                .into(),
        }
    }

    /// The cells of a column that are not empty, with their rows.
    pub(crate) fn filled(&self, column: usize) -> impl Iterator<Item = (usize, &str)> {
        self.all_rows()
            .map(move |row| (row, self.cell(row, column)))
            .filter(|(_, cell)| !cell.is_empty())
    }

    pub(crate) fn is_filled(&self, column: usize) -> bool {
        self.filled(column).next().is_some()
    }

    /// A line for each column, with a few of its values, to follow a question about them.
    pub(crate) fn samples(&self, columns: impl IntoIterator<Item = usize>) -> String {
        const VALUES: usize = 3;
        const LETTERS: usize = 30;
        let line = |column| {
            let mut seen = HashSet::new();
            let values = self
                .filled(column)
                .map(|(_, cell)| cell)
                .filter(|cell| seen.insert(*cell))
                .take(VALUES);
            let values = Vec::from_iter(
                values.map(|cell| quoted(&String::from_iter(cell.chars().take(LETTERS)))),
            );
            format!(
                "\n    {} has {}",
                quoted(&self.headers.name_for_flag(column)),
                values.join(", ")
            )
        };
        columns.into_iter().filter(|&column| self.is_filled(column)).map(line).collect()
    }

    /// The number of each row from 1, if the empty rows count too.
    pub(crate) fn places(&self) -> impl Iterator<Item = usize> {
        let mut above = self.headers.line;
        self.all_rows().map(move |row| {
            let place = self.line(row).saturating_sub(above);
            let breaks =
                (0..self.width(row)).map(|column| self.raw(row, column).matches('\n').count());
            above += self.delimiter.map_or(0, |_| breaks.sum());
            place
        })
    }

    /// Taken as empty or as 0, such a formula could lose a link.
    pub(crate) fn ensure_computed(
        &self,
        columns: &[usize],
        counts: impl Fn(usize) -> bool,
    ) -> Result<()> {
        for &column in columns.iter().filter(|_| self.delimiter.is_none()) {
            if let Some((row, _)) =
                self.filled(column).find(|&(row, cell)| cell == UNCOMPUTED && counts(row))
            {
                let (line, name) = (self.line(row), self.headers.quoted(column));
                bail!(
                    "line {line}: a formula has no stored result, in column {name}; open the workbook in a spreadsheet and save it"
                );
            }
        }
        Ok(())
    }

    /// A delimiter in a cell without quotes pushes the cells after it into the wrong columns.
    pub(crate) fn ensure_no_surplus(&self) -> Result<()> {
        let Some(delimiter) = self.delimiter else { return Ok(()) };
        for row in self.all_rows() {
            let mut surplus =
                (self.headers.names.len()..self.width(row)).map(|column| self.cell(row, column));
            if let Some(cell) = surplus.find(|cell| !cell.is_empty()) {
                let (line, cell) = (self.line(row), quoted(cell));
                bail!(
                    "line {line}: {cell} has no column; put quotes around a cell that holds {delimiter:?}"
                );
            }
        }
        Ok(())
    }
}
