//! Finds the columns that say how long the work of a row takes.

use anyhow::{Result, ensure};

use super::Inference;
use crate::flag::{DURATION_COLUMN, QUANTITY_COLUMN, SETUP_COLUMN};
use crate::table::build::order::Order;
use crate::table::context::Table;
use crate::table::grid::vocabulary::{
    DATE, END, END_HINTS, LAG, LENGTH_HINTS, START, START_HINTS, TIME, TIMESTAMP,
};
use crate::table::reading::Length;
use crate::time::timestamps::Kind;
use crate::time::{Amount, Unit, decimal};

impl Inference<'_> {
    /// Unless flags say so, only events take as long as from their start to their end.
    pub(super) fn choose_lengths(&mut self, events: Option<&Order>) -> Result<()> {
        let (Table { grid, headers, .. }, options, reading) =
            (self.table, &self.options, &self.reading);
        let usual = |stems| headers.first(stems, &[reading.agent]).filter(|_| events.is_some());
        let start =
            headers.flagged(&options.start_column, || reading.start.or_else(|| usual(START)))?;
        let end = headers.flagged(&options.end_column, || {
            usual(END).or(reading.start.and(reading.order().first().copied()))
        })?;
        let is_timed = |order: &Order| {
            order.kind() != Kind::Number
                || reading
                    .order()
                    .iter()
                    .any(|&column| headers.is(column, TIMESTAMP) || headers.is(column, TIME))
        };
        let usual = || self.usual_duration().filter(|_| self.given.end_column.is_none());
        self.reading.length =
            match (headers.flagged(&options.duration_column, usual)?, start.zip(end)) {
                _ if reading.length != Length::Absent => reading.length,
                (Some(column), _) => Length::Column(column),
                _ if options.duration_column.is_some() => Length::Absent,
                (_, Some((start, end))) => {
                    self.other_end_date(end).map_or(Length::Between(start, end), Length::Undecided)
                }
                _ if reading.lifecycle.is_some() && events.is_some_and(is_timed) => {
                    Length::Lifecycle
                }
                _ => {
                    let has_digits = |column| {
                        grid.filled(column)
                            .any(|(_, cell)| cell.contains(|digit: char| digit.is_ascii_digit()))
                    };
                    let hinted = |hints| {
                        (0..headers.width()).find(|&column| {
                            headers.hints_at(column, hints)
                                && has_digits(column)
                                && column != reading.agent
                        })
                    };
                    let mut unused = self.unused().into_iter();
                    let lengths = unused.find(|&column| {
                        self.holds_amounts(column, headers.hints_at(column, LENGTH_HINTS))
                    });
                    lengths
                        .or(hinted(END_HINTS).and(hinted(START_HINTS)))
                        .map_or(Length::Absent, Length::Undecided)
                }
            };
        ensure!(
            self.reading.setup.or(self.reading.quantity).is_none()
                || matches!(self.reading.length, Length::Column(_)),
            "{SETUP_COLUMN} and {QUANTITY_COLUMN} need a column of run times; name it with {DURATION_COLUMN}"
        );
        self.reading.units = self.column_of_units();
        if events.is_none() && self.options.lag_column.is_none() {
            let is_usual = |&column: &usize| {
                headers.unit_after(column, LAG).is_some() && grid.is_filled(column)
            };
            self.reading.lag = self.unused().into_iter().find(is_usual);
        }
        Ok(())
    }

    /// Routings give the unit of each duration in a column of its own. The further that is from being headed so,
    /// or from being the next one, the more its cells must show.
    fn column_of_units(&self) -> Option<usize> {
        let (Table { grid, headers, .. }, Length::Column(durations)) =
            (self.table, self.reading.length)
        else {
            return None;
        };
        let has_units = |&column: &usize| {
            let cells = || grid.filled(column).map(|(_, cell)| cell);
            // That may be metres.
            let is_time =
                |cell: &str| !cell.eq_ignore_ascii_case("m") && Unit::of_cell(cell).is_some();
            // "H", "HR", "day" and "second" have other meanings too.
            let is_only_time = |cell: &str| {
                cell.len() > 2 && matches!(Unit::of_cell(cell), Some(Unit::Minute | Unit::Hour))
            };
            let all_fit = || grid.is_filled(column) && cells().all(is_time);
            match column == durations + 1 {
                _ if headers.hints_at(column, "unit uom einheit") => cells().any(is_time),
                true => all_fit() || cells().any(is_only_time),
                false => all_fit() && cells().any(is_only_time),
            }
        };
        let has_bare_numbers =
            grid.filled(durations).any(|(_, cell)| !cell.contains(char::is_alphabetic));
        self.unused()
            .into_iter()
            .filter(|_| has_bare_numbers)
            .filter(has_units)
            .min_by_key(|&column| column.wrapping_sub(durations))
    }

    /// Times of day alone would make a task that ends on a later day too short.
    fn other_end_date(&self, end: usize) -> Option<usize> {
        let Table { grid, headers, .. } = self.table;
        let (first, last) =
            headers.first(DATE, &[]).zip(headers.first("enddate finishdate", &[end]))?;
        let is_clock = grid.filled(end).all(|(_, cell)| !cell.contains(['-', '/']));
        (is_clock && grid.filled(last).any(|(row, date)| date != grid.cell(row, first)))
            .then_some(last)
    }

    pub(super) fn usual_duration(&self) -> Option<usize> {
        let (headers, mut used) = (self.table.headers, self.reading.columns());
        used.retain(|&column| {
            Some(column) != self.reading.label && Some(column) != self.reading.data
        });
        let free = || (0..headers.width()).filter(|column| !used.contains(column));
        let is_unit = |&column: &usize| {
            ["seconds", "minutes", "hours", "days"].contains(&headers.keys[column].as_str())
        };
        free()
            .find(|&column| headers.unit_after_duration(column).is_some())
            .or_else(|| free().find(is_unit))
            .or_else(|| self.column_of_lengths())
    }

    /// A column "Time" of cells such as "2 h".
    pub(super) fn column_of_lengths(&self) -> Option<usize> {
        self.table.headers.named("time").filter(|&column| self.holds_amounts(column, false))
    }

    /// Bare numbers and `1:30` can be anything, and count only if they `may_be_bare`.
    fn holds_amounts(&self, column: usize, may_be_bare: bool) -> bool {
        const MOST_CELLS: usize = 1_000;
        let is_amount = |cell: &str| {
            let amount = Amount::parse(&cell.replace(',', "."), decimal);
            amount.is_some_and(|amount| {
                may_be_bare || (amount.unit != Unit::Unnamed && !cell.contains(':'))
            })
        };
        self.table.grid.is_filled(column)
            && self.table.grid.filled(column).take(MOST_CELLS).all(|(_, cell)| is_amount(cell))
    }
}
