//! Reads how long each row's work takes: from a column of durations, or from starts and ends.
//!
//! Nothing here fails the reading of a table, since its rules need no durations.

use super::header::Header;
use super::length_columns::Length;
use super::moments::{self, Lapse};
use super::options::DateOrder;
use super::rows::Row;
use crate::durations::{Amount, BILLION, Durations, Unit};
use crate::text::quoted;

/// The cells about time of the rows read so far.
pub(super) struct Lengths<'a> {
    header: &'a Header<'a>,
    lines: Vec<usize>,
    /// One a row, or a start and an end.
    cells: Vec<String>,
}

impl<'a> Lengths<'a> {
    pub(super) fn new(header: &'a Header) -> Self {
        Self { header, lines: Vec::new(), cells: Vec::new() }
    }

    /// Returns the row's number.
    pub(super) fn push(&mut self, row: &Row) -> usize {
        self.cells.extend(self.header.length.columns().into_iter().map(|column| row.cell(column)));
        self.lines.push(row.line);
        self.lines.len() - 1
    }

    /// Each task takes as long as its rows together.
    pub(super) fn summed(
        &self,
        rows_of_task: &[Vec<usize>],
        order: Option<DateOrder>,
    ) -> Durations {
        self.durations(rows_of_task, order, |rows, amounts| {
            rows.iter().map(|&row| amounts[row].ok_or_else(|| self.lack(row))).collect()
        })
    }

    /// A task's rows repeat its duration, or leave it out.
    pub(super) fn repeated(&self, rows_of_task: &[Vec<usize>]) -> Durations {
        self.durations(rows_of_task, None, |rows, amounts| {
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
        order: Option<DateOrder>,
        of_task: impl Fn(&[usize], &[Option<Amount>]) -> Result<Vec<Amount>, String>,
    ) -> Durations {
        let amounts = match self.header.length {
            Length::Absent => return Durations::Absent,
            Length::Column(_, unit) => self.written(unit),
            Length::Between(..) => self.elapsed(order),
        };
        let tasks = amounts.and_then(|amounts| {
            rows_of_task.iter().map(|rows| of_task(rows, &amounts)).collect::<Result<Vec<_>, _>>()
        });
        tasks.and_then(|tasks| Durations::of(&tasks)).unwrap_or_else(Durations::Unusable)
    }

    /// The column is read with a decimal point and with a decimal comma. If both fit, they must agree.
    fn written(&self, unit: Unit) -> Result<Vec<Option<Amount>>, String> {
        let [with_point, with_comma] = ['.', ','].map(|mark| {
            let number = |digits: &str| {
                let digits = if digits.starts_with(mark) { &format!("0{digits}") } else { digits };
                moments::number(digits, mark)?.try_into().ok()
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

    fn elapsed(&self, order: Option<DateOrder>) -> Result<Vec<Option<Amount>>, String> {
        let cells: Vec<_> = self.cells.iter().map(String::as_str).collect();
        if let Some(at) = cells.iter().position(|cell| cell.is_empty()) {
            return Err(format!("line {}: the start or the end is missing", self.lines[at / 2]));
        }
        let (lapses, are_numbers) = moments::lapses(&cells, order).map_err(|fault| match fault {
            Lapse::Unreadable(at) => format!("line {}: {} is no start or end like the others", self.lines[at / 2], quoted(cells[at])),
            Lapse::Ambiguous(row) => format!("line {}: the time from start to end can be read in two ways; for dates, give --date-order", self.lines[row]),
        })?;
        if let Some(row) = lapses.iter().position(|&lapse| lapse < 0) {
            return Err(format!("line {}: the end is before the start", self.lines[row]));
        }
        let (unit, seconds) =
            match lapses.iter().all(|&lapse| (lapse as u128).is_multiple_of(60 * BILLION)) {
                _ if are_numbers => (Unit::Unnamed, 1),
                true => (Unit::Minute, 60),
                false => (Unit::Second, 1),
            };
        Ok(lapses
            .into_iter()
            .map(|lapse| Some(Amount { billionths: lapse as u128 / seconds, unit }))
            .collect())
    }
}
