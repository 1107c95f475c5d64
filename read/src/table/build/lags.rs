//! Reads the times that pass between tasks: after a link, in a column of their own, or as the duration
//! of a row without an agent.
//!
//! Nothing here fails the reading of a table. What cannot be counted becomes a question about its time.

use std::cell::{OnceCell, RefCell};

use anyhow::Result;

use super::lengths::{amounts, summed};
use crate::instance::Instance;
use crate::messages::{Remarks, at_lines};
use crate::table::context::Table;
use crate::table::grid::cells::is_placeholder;
use crate::table::reading::{Length, Reading};
use crate::text::quoted;
use crate::time::{Amount, BILLION, Dial, Durations, Unit, decimal, names_days};

pub(super) struct Lags<'a> {
    table: Table<'a>,
    /// With the days that lags have.
    reading: Reading,
    /// That of a bare number.
    usual_unit: OnceCell<Unit>,
    notes: RefCell<Notes>,
}

#[derive(Default)]
struct Notes {
    question: Option<String>,
    /// These are lines.
    negative: Vec<usize>,
    stretched: Vec<usize>,
    unused: Vec<usize>,
    stated: Vec<usize>,
}

impl<'a> Lags<'a> {
    /// The instance must have its timeframes.
    pub(super) fn new(table: Table<'a>, reading: &Reading, instance: &Instance) -> Self {
        // Lags pass on the common clock. Where that has nights and weekends, so do working days.
        let is_on_calendar = reading.has_hours || instance.clock().dial >= Dial::Local;
        let has_weekends = is_on_calendar && reading.cells.day_length.is_some();
        let reading = Reading { has_weekends, ..reading.clone() };
        Self { table, reading, usual_unit: OnceCell::new(), notes: RefCell::default() }
    }

    pub(super) fn ask(&self, question: String) {
        self.notes.borrow_mut().question.get_or_insert(question);
    }

    /// The largest that the durations name, which errs on the safe side.
    fn usual_unit(&self) -> Unit {
        *self.usual_unit.get_or_init(|| {
            let Length::Column(column) = self.reading.length else { return Unit::Unnamed };
            let cells = self.table.grid.filled(column).map(|(_, cell)| cell.replace(',', "."));
            let parts = cells.flat_map(|cell| Amount::parts(&cell, decimal).unwrap_or_default());
            parts.map(|part| part.unit).fold(self.table.headers.unit(column), Unit::max)
        })
    }

    fn note_days(&self, row: usize, text: &str, unit: Unit) {
        let has_days = names_days(text) || unit >= Unit::Day && !text.contains(char::is_alphabetic);
        if self.reading.has_weekends && has_days && !Amount::is_elapsed(text) {
            self.notes.borrow_mut().stretched.push(self.table.grid.line(row));
        }
    }

    /// A lag as a row has it, with any sign. A percentage is of `whole`.
    pub(super) fn read(
        &self,
        row: usize,
        text: &str,
        unit: Unit,
        whole: Option<Amount>,
    ) -> Option<Amount> {
        let line = self.table.grid.line(row);
        text.contains(|digit| ('1'..='9').contains(&digit)).then_some(())?;
        if text.contains(['-', '−']) {
            self.notes.borrow_mut().negative.push(line);
            return None;
        }
        let text = text.trim_start_matches([' ', '+', '=', '>']);
        let (number, unit) = match text.strip_suffix('%') {
            Some(percent) => (percent, Unit::Unnamed),
            None => (text, if unit == Unit::Unnamed { self.usual_unit() } else { unit }),
        };
        self.notes.borrow_mut().stated.push(line);
        self.note_days(row, text, unit);
        let silent = Table { remarks: &Remarks::default(), ..self.table };
        let read = amounts(silent, &self.reading, unit, &[(row, number)])
            .ok()
            .and_then(|mut read| read.pop()?);
        let lag = match text.ends_with('%') {
            true => read.zip(whole).map(|(percent, whole)| Amount {
                billionths: percent
                    .billionths
                    .saturating_mul(whole.billionths)
                    .div_ceil(100 * BILLION),
                ..whole
            }),
            false => read,
        };
        if lag.is_none() {
            self.ask(format!(
                "line {line}: the lag {} cannot be counted; write it as 90 min, 1.5 h or 2 edays",
                quoted(text)
            ));
        }
        lag
    }

    /// The lags in a row's cell of their column: one, or a list of them.
    pub(super) fn in_column(&self, row: usize) -> Vec<Option<Amount>> {
        let Some(column) = self.reading.lag else { return Vec::new() };
        let cell = self.table.grid.cell(row, column).trim_matches(['[', ']']);
        let items =
            cell.split([';', '|']).flat_map(|part| part.split(", ")).filter(|_| !cell.is_empty());
        items
            .map(|item| self.read(row, item.trim(), self.table.headers.unit(column), None))
            .collect()
    }

    /// Whether that column has the time after a row's task, and not before it.
    pub(super) fn follows_its_row(&self) -> bool {
        let Reading { lag, links, .. } = &self.reading;
        lag.is_some_and(|column| self.table.headers.hints_at(column, "after next succ"))
            || !links.is_empty() && links.iter().all(|link| link.holds_successors)
    }

    /// The duration of a row that has no agent.
    pub(super) fn of_row(&self, row: usize) -> Option<Amount> {
        let cell = self.table.grid.joined(row, &self.reading.length.columns());
        (!cell.trim().is_empty() && !is_placeholder(&cell)).then_some(())?;
        let silent = Table { remarks: &Remarks::default(), ..self.table };
        match summed(silent, &self.reading, [(0, row, [Some(row); 2])].into_iter()) {
            Durations::Given(ticks, clock) if ticks[0] > 0 => {
                self.note_days(row, &cell, self.usual_unit());
                return Some(clock.amount(ticks[0]));
            }
            Durations::Unusable(reason) => self.ask(reason),
            _ => {}
        }
        None
    }

    /// One lag after another.
    pub(super) fn sum(&self, one: Option<Amount>, other: Option<Amount>) -> Option<Amount> {
        let Some((one, other)) = one.zip(other) else { return one.or(other) };
        let sum = one.plus(other);
        if sum.is_none() {
            self.ask(format!("of the lags {one} and {other}, only one has a unit"));
        }
        sum
    }

    /// For a lag that stands between no two tasks.
    pub(super) fn leave_out(&self, row: usize) {
        self.notes.borrow_mut().unused.push(self.table.grid.line(row));
    }

    pub(super) fn close(
        self,
        instance: &mut Instance,
        lags: Vec<((usize, usize), Amount)>,
    ) -> Result<()> {
        let Notes { question, negative, stretched, unused, mut stated } = self.notes.into_inner();
        instance.caveats.questions.extend(question);
        stated.retain(|_| !instance.has_durations());
        for (mut lines, what) in [
            (stated, "without durations, lags are not used"),
            (negative, "a negative lag counts as none"),
            (
                stretched,
                "a lag of working days counts with the most weekends that it can meet; write edays for exact ones",
            ),
            (unused, "a lag that stands between no two tasks is not counted"),
        ] {
            lines.sort_unstable();
            lines.dedup();
            if !lines.is_empty() {
                self.table.remarks.note(format!("{what}, in {}", at_lines("row", &lines)));
            }
        }
        instance.take_lags(lags)
    }
}

/// The longer of two lags.
pub(super) fn longer(one: Option<Amount>, other: Option<Amount>) -> Option<Amount> {
    let length = |lag: &Amount| lag.billionths_of(Unit::Millisecond).unwrap_or(lag.billionths);
    one.into_iter().chain(other).max_by_key(length)
}
