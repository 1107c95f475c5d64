//! Reads how long each row's work takes: from a column of durations, or from starts and ends.
//!
//! Nothing here fails the reading of a table, since its rules need no durations.

use crate::durations::{Amount, BILLION, Durations, Unit};
use crate::table::infer::context::Table;
use crate::table::infer::length_columns::Length;
use crate::table::infer::values::moments::{self, Hints};
use crate::table::infer::values::numbers;
use crate::table::infer::values::timestamps::Kind;
use crate::text::quoted;

/// The cells about time of the rows given so far, which are known here by the order of their coming.
pub(crate) struct Lengths<'a> {
    table: &'a Table<'a>,
    length: Length,
    lines: Vec<usize>,
    /// One a row, or a start and an end.
    cells: Vec<String>,
}

impl<'a> Lengths<'a> {
    pub(crate) fn new(table: &'a Table, length: Length) -> Self {
        Self { table, length, lines: Vec::new(), cells: Vec::new() }
    }

    /// Takes a row of the table, and returns its number here.
    pub(crate) fn push(&mut self, row: usize) -> usize {
        let grid = self.table.grid;
        self.push_span(
            row,
            self.length.columns().into_iter().map(|column| grid.cell(row, column).into()),
        )
    }

    /// The same with a start and an end from elsewhere, for a table without columns of length.
    pub(crate) fn push_span(
        &mut self,
        row: usize,
        cells: impl IntoIterator<Item = String>,
    ) -> usize {
        self.cells.extend(cells);
        self.lines.push(self.table.grid.line(row));
        self.lines.len() - 1
    }

    /// Each task takes as long as its rows together.
    pub(crate) fn summed(&self, rows_of_task: &[Vec<usize>]) -> Durations {
        self.durations(rows_of_task, |rows, amounts| {
            rows.iter().map(|&row| amounts[row].ok_or_else(|| self.lack(row))).collect()
        })
    }

    /// A task's rows repeat its duration, or leave it out.
    pub(crate) fn repeated(&self, rows_of_task: &[Vec<usize>]) -> Durations {
        self.durations(rows_of_task, |rows, amounts| {
            let mut given = rows.iter().filter_map(|&row| Some((row, amounts[row]?)));
            let (first, amount) = given.next().ok_or_else(|| self.lack(rows[0]))?;
            match given.find(|&(_, other)| other != amount) {
                Some((row, _)) => Err(format!(
                    "line {}: the task has another duration on line {}",
                    self.lines[row], self.lines[first]
                )),
                None => Ok(vec![amount]),
            }
        })
    }

    fn lack(&self, row: usize) -> String {
        format!("line {}: the duration is missing", self.lines[row])
    }

    fn durations(
        &self,
        rows_of_task: &[Vec<usize>],
        of_task: impl Fn(&[usize], &[Option<Amount>]) -> Result<Vec<Amount>, String>,
    ) -> Durations {
        let amounts = match self.length {
            Length::Absent if self.cells.is_empty() => return Durations::Absent,
            Length::Column(_, unit) => self.written(unit),
            Length::Between(..) | Length::Absent => self.elapsed(),
        };
        let tasks = amounts.and_then(|amounts| {
            rows_of_task.iter().map(|rows| of_task(rows, &amounts)).collect::<Result<Vec<_>, _>>()
        });
        tasks.and_then(|tasks| Durations::of(&tasks)).unwrap_or_else(Durations::Unusable)
    }

    /// The column is read with a decimal point and with a decimal comma. If both fit, they must agree.
    pub(crate) fn written(&self, unit: Unit) -> Result<Vec<Option<Amount>>, String> {
        let [with_point, with_comma] = ['.', ','].map(|mark| {
            let number = |digits: &str| {
                let digits = if digits.starts_with(mark) { &format!("0{digits}") } else { digits };
                numbers::number(digits, mark)?.try_into().ok()
            };
            let with_exponent =
                |cell: &str| Amount::of_float(cell).filter(|_| cell.contains(['e', 'E']));
            let read = |(row, cell): (usize, &String)| match Amount::parse(cell, number)
                .or_else(|| with_exponent(cell))
            {
                _ if cell.is_empty() => Ok(None),
                Some(amount) if amount.unit == Unit::Unnamed => Ok(Some(Amount { unit, ..amount })),
                amount => amount.map(Some).ok_or(row),
            };
            self.cells.iter().enumerate().map(read).collect::<Result<Vec<_>, _>>()
        });
        let fault = |row: usize, fault| {
            Err(format!("line {}: {} {fault}", self.lines[row], quoted(&self.cells[row])))
        };
        match (with_point, with_comma) {
            (Ok(one), Ok(other)) => match (0..one.len()).find(|&row| one[row] != other[row]) {
                Some(row) => fault(
                    row,
                    "may have thousands or decimals; write it without a thousands mark, or with another number of decimals",
                ),
                None => Ok(one),
            },
            (Ok(only), Err(_)) | (Err(_), Ok(only)) => Ok(only),
            (Err(one), Err(other)) => {
                fault(one.max(other), "is no duration; write it as 90, 1.5 h, 2d or 1:30")
            }
        }
    }

    fn elapsed(&self) -> Result<Vec<Option<Amount>>, String> {
        let cells: Vec<_> = self.cells.iter().map(String::as_str).collect();
        if let Some(at) = cells.iter().position(|cell| cell.is_empty()) {
            return Err(format!("line {}: the start or the end is missing", self.lines[at / 2]));
        }
        let hints = Hints { date_order: self.table.options.date_order, ..Hints::default() };
        let readings = moments::readings(&cells, hints).map_err(|misfit| {
            let (line, cell) = (self.lines[misfit.at / 2], quoted(cells[misfit.at]));
            format!("line {line}: {cell} is no start or end like the others")
        })?;
        let lapse = |way: usize, row: usize| {
            readings[way].values[2 * row + 1] - readings[way].values[2 * row]
        };
        let rows = 0..self.lines.len();
        if let Some(row) = rows
            .clone()
            .find(|&row| (1..readings.len()).any(|way| lapse(way, row) != lapse(0, row)))
        {
            let line = self.lines[row];
            return Err(format!(
                "line {line}: the time from start to end can be read in two ways; for dates, give --date-order"
            ));
        }
        let lapses: Vec<_> = rows.map(|row| lapse(0, row)).collect();
        if let Some(row) = lapses.iter().position(|&lapse| lapse < 0) {
            return Err(format!("line {}: the end is before the start", self.lines[row]));
        }
        let (unit, seconds) =
            match lapses.iter().all(|&lapse| (lapse as u128).is_multiple_of(60 * BILLION)) {
                _ if readings[0].kind == Kind::Number => (Unit::Unnamed, 1),
                true => (Unit::Minute, 60),
                false => (Unit::Second, 1),
            };
        Ok(lapses
            .into_iter()
            .map(|lapse| Some(Amount { billionths: lapse as u128 / seconds, unit }))
            .collect())
    }
}
