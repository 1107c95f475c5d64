//! The second stage: what each column means.
//!
//! Each step takes the meaning that the headers suggest, and hands the others that fit the cells to `doubt`.

mod agent;
mod date_parts;
mod doubt;
mod lengths;
mod lifecycle;
mod links;
mod order;
mod other_links;
mod other_orders;
mod outline;
mod repeats;
mod shape;
mod unknown;

use std::collections::HashSet;

use anyhow::Result;

use super::context::Table;
use super::grid::cells::whole_number;
use super::grid::vocabulary::CASE;
use super::grid::{link_columns, stray_quotes};
use super::reading::{Length, Reading};
use crate::messages::{Doubt, Remarks, at_lines};
use crate::options::{EmptyCases, Options};

#[derive(Clone)]
struct Inference<'a> {
    /// Its remarks are dropped, since they are about readings that are only tried.
    table: Table<'a>,
    remarks: &'a Remarks,
    /// What is beyond doubt.
    given: &'a Options,
    /// That, and what is tried first.
    options: Options,
    reading: Reading,
    doubts: Vec<Doubt>,
}

pub(super) fn reading(table: Table, given: &Options, preferred: &Options) -> Result<Reading> {
    let (given, silence) = (&given.or(&table.grid.implied), Remarks::default());
    let mut inference = Inference {
        table: Table { remarks: &silence, ..table },
        remarks: table.remarks,
        given,
        options: given.or(preferred),
        reading: Reading { cells: given.clone(), ..Reading::default() },
        doubts: Vec::new(),
    };
    inference.ask_about_unknown_headers()?;
    let outcome = inference.run();
    let links =
        link_columns::find(table.headers, given).into_iter().filter(|_| !given.asks_for_routes());
    let (grid, reading) = (table.grid, &inference.reading);
    // A row without an agent, such as one of totals, is there only for its links.
    let of_any_row = Vec::from_iter(
        links
            .map(|link| link.column)
            .chain(reading.with(|reading| reading.length = Length::Absent).columns()),
    );
    grid.ensure_computed(&of_any_row, |_| true)?;
    grid.ensure_computed(&reading.length.columns(), |row| {
        !grid.cell(row, reading.agent).is_empty()
    })?;
    inference.conclude(outcome)
}

impl Inference<'_> {
    fn run(&mut self) -> Result<()> {
        let (Table { grid, headers, .. }, options) = (self.table, &self.options);
        let taken = Vec::from_iter(options.main_headers().filter_map(|name| headers.named(name)));
        let usual = || {
            headers
                .first(CASE, &taken)
                .filter(|_| !options.asks_for_tasks() || options.names_order())
        };
        self.reading.case = headers.flagged(&options.case_column, usual)?;
        self.reading.data = headers.flagged(&options.data_column, || None)?;
        self.reading.release = headers.flagged(&options.release_column, || None)?;
        self.reading.due = headers.flagged(&options.due_column, || None)?;
        self.reading.lag = headers.flagged(&options.lag_column, || None)?;
        self.reading.setup = headers.flagged(&options.setup_column, || None)?;
        self.reading.quantity = headers.flagged(&options.quantity_column, || None)?;
        self.choose_agents(&taken)?;
        stray_quotes::refuse(grid, self.reading.agent)?;
        self.choose_shape()
    }

    /// The columns that have a meaning already, among them all that flags name.
    fn taken(&self) -> Vec<usize> {
        let Options {
            duration_column,
            label_column,
            lifecycle_column,
            outline_column,
            data_column,
            ..
        } = self.given;
        let further =
            [duration_column, label_column, lifecycle_column, outline_column, data_column];
        let named = self.options.main_headers().chain(further.into_iter().flatten());
        let named =
            named.filter(|name| !name.is_empty()).filter_map(|name| self.table.headers.named(name));
        named.chain([self.reading.agent]).chain(self.reading.case).collect()
    }

    fn unused(&self) -> Vec<usize> {
        let used = [self.taken(), self.reading.columns()].concat();
        (0..self.table.headers.width()).filter(|column| !used.contains(column)).collect()
    }

    /// The column of the flag, or else the first with one of these headers, words before numbers.
    fn label(&self, stems: &str, free: &[usize]) -> Result<Option<usize>> {
        let Table { grid, headers, .. } = self.table;
        let has_words =
            |&column: &usize| grid.filled(column).any(|(_, cell)| whole_number(cell).is_none());
        let usual =
            || headers.all(stems).filter(|column| free.contains(column) && grid.is_filled(*column));
        headers.flagged(&self.options.label_column, || {
            usual().find(has_words).or_else(|| usual().next())
        })
    }

    /// Routings often name a case on its first row only. If any case is named again, they do not.
    fn fill_cases_down(&mut self) {
        let (grid, mut seen) = (self.table.grid, HashSet::new());
        let Some(case) = self.reading.case.filter(|_| self.given.empty_cases.is_none()) else {
            return;
        };
        let lacks_case =
            |row| grid.cell(row, case).is_empty() && !grid.cell(row, self.reading.agent).is_empty();
        let lines = grid.lines_where(lacks_case);
        let first_named = grid.filled(case).next().map(|(row, _)| grid.line(row));
        if first_named.is_some()
            && first_named.as_ref() < lines.first()
            && grid.filled(case).all(|(_, name)| seen.insert(name))
        {
            self.reading.cells.empty_cases = Some(EmptyCases::Above);
            let (name, rows) = (self.table.headers.quoted(case), at_lines("row", &lines));
            self.remarks
                .note(format!("an empty {name} is taken to be that of the row above, in {rows}"));
        }
    }
}
