//! The columns of links in a task table, and which column they name the tasks by.

use anyhow::{Context, Result};

use super::Inference;
use crate::flag::{CASE_COLUMN, TASK_COLUMN};
use crate::messages::{Doubt, Reply};
use crate::options::{EmptyRows, FirstRow, Options};
use crate::table::build::keys::{Keys, Mentions};
use crate::table::context::Table;
use crate::table::grid::cells::whole_number;
use crate::table::grid::link_columns::LinkColumn;
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{OUTLINE_CODE, OUTLINE_LEVEL};
use crate::table::reading::Reading;
use crate::table::values::references::{self, FINISH_TO_START, Reference, kinds_of_links};
use crate::text::{is_digits, quoted};

/// So many cells that name nothing settle that a column is read with the wrong keys.
pub(super) const PATIENCE: usize = 1_000;

/// The main columns of links, read with one choice of keys.
struct Attempt<'a> {
    keys: Keys<'a>,
    mentions: Vec<Mentions>,
}

impl<'a> Attempt<'a> {
    fn new(grid: &'a Grid, reading: &Reading, column: Option<usize>) -> Self {
        let keys = Keys::new(grid, reading, column);
        Self {
            mentions: reading
                .links
                .iter()
                .map(|link| keys.mentions(link.column, PATIENCE))
                .collect(),
            keys,
        }
    }

    fn hits(&self) -> usize {
        self.mentions.iter().map(Mentions::hits).sum()
    }

    fn names_only_tasks(&self) -> bool {
        let mut faults = self.mentions.iter().flat_map(|mentions| &mentions.faults);
        !faults.any(|(_, fault)| matches!(fault, Reference::Unknown(_)))
    }

    fn links(&self) -> Vec<(usize, usize)> {
        self.mentions.iter().flat_map(|mentions| self.keys.pairs(mentions)).collect()
    }
}

/// Whether a column holds more than ways to say "none".
pub(super) fn names_anything(grid: &Grid, column: usize) -> bool {
    grid.filled(column).any(|(_, cell)| !references::of(cell, &|_| None).is_empty())
}

impl<'a> Inference<'a> {
    /// `columns` must not be empty.
    pub(super) fn choose_links(&mut self, columns: &[LinkColumn]) -> Result<()> {
        let Table { grid, headers, .. } = self.table;
        let lead =
            columns.iter().find(|link| names_anything(grid, link.column)).unwrap_or(&columns[0]);
        let (main, others): (Vec<LinkColumn>, Vec<_>) =
            columns.iter().partition(|link| link.family == lead.family);
        self.reading.links = main;
        let keys = self.choose_keys()?;
        self.reading.links.extend(others.into_iter().filter(|link| {
            self.given.names_links() || keys.mentions(link.column, usize::MAX).hits() > 0
        }));
        // Row numbers change when a row is put in, so tasks that are linked by them go by their names, if those differ.
        let is_unique =
            |&column: &usize| Keys::new(grid, &self.reading, Some(column)).has_a_row_a_task();
        let names = keys.column.or_else(|| self.key_columns().concat().into_iter().find(is_unique));
        (self.reading.keys, self.reading.names) = (keys.column, names);
        let mut others = (0..headers.width())
            .filter(|&column| column != self.reading.agent && Some(column) != names);
        self.reading.link_kinds = others.find(|&column| {
            let kinds = grid
                .filled(column)
                .map(|(_, cell)| kinds_of_links(cell))
                .collect::<Option<Vec<_>>>()
                .unwrap_or_default()
                .concat();
            // SS and FF may be somebody's initials.
            kinds.contains(&FINISH_TO_START)
                || (!kinds.is_empty() && headers.hints_at(column, "type kind rel link dep"))
        });
        Ok(())
    }

    /// The columns that could name the tasks: the likely ones, and the others.
    pub(super) fn key_columns(&self) -> [Vec<usize>; 2] {
        let headers = self.table.headers;
        let (mut columns, mut taken) = (headers.task_columns(), self.taken());
        // The names may be their own labels.
        let label = self.given.label_column.as_ref().and_then(|name| headers.named(name));
        taken.retain(|&column| Some(column) != label);
        columns.iter_mut().for_each(|tier| tier.retain(|column| !taken.contains(column)));
        match self.options.task_column.as_ref().and_then(|name| headers.named(name)) {
            _ if self.options.numbers_tasks() => return Default::default(),
            Some(wanted) => return [vec![wanted], Vec::new()],
            // Each job may be a task.
            None if columns.iter().all(Vec::is_empty) => columns[1].extend(self.reading.case),
            None => {}
        }
        columns
    }

    /// Links that are all whole numbers name the top rows of an outline by their codes, or else any rows by their places.
    /// Says whether it asks.
    fn weigh_row_numbers(&mut self, Attempt { keys, mentions }: &Attempt) -> Result<bool> {
        let (grid, mut named) =
            (self.table.grid, mentions.iter().flat_map(|mentions| &mentions.links));
        let is_code = |name: &str| {
            name.contains('.') && name.split('.').all(is_digits) && whole_number(name).is_none()
        };
        let Some(column) = keys.column.filter(|_| {
            self.given.task_column.is_none() && keys.names.iter().any(|name| is_code(name))
        }) else {
            return Ok(false);
        };
        if named.any(|link| whole_number(&keys.names[link.0]).is_none())
            || !Attempt::new(grid, &self.reading, None).names_only_tasks()
        {
            return Ok(false);
        }
        let choices = [Some(column), None].map(|column| {
            self.reading.with(|reading| (reading.keys, reading.names) = (column, column))
        });
        let name = self.table.headers.quoted(column);
        self.weigh(choices, |[row, _]| {
            format!(
                "line {}: the links may be codes of {name}, or the numbers of rows",
                grid.line(row)
            )
        })
    }

    /// Planning tools give the summary of the whole project the number 0. It has the level 0, and no agent.
    fn ask_about_row_zero(&mut self) {
        let Table { grid, headers, .. } = self.table;
        let is_only_zero = |column| {
            grid.filled(column).filter(|(_, cell)| *cell == "0").map(|(row, _)| row).eq([0])
        };
        let outlines =
            [OUTLINE_LEVEL, OUTLINE_CODE, "level outline"].map(|stems| headers.all(stems));
        let outlines = Vec::from_iter(outlines.into_iter().flatten());
        let may_be_summary = match outlines.is_empty() {
            true => grid.filled(self.reading.agent).next().is_some_and(|(row, _)| row > 0),
            false => outlines.into_iter().any(is_only_zero),
        };
        let choices = [FirstRow::Zero, FirstRow::One]
            .map(|first| self.reading.with(|reading| reading.cells.first_row = Some(first)));
        let from_zero = || Attempt::new(grid, &choices[0], None);
        let fits = |attempt: Attempt| {
            attempt.hits() > 0
                && attempt.names_only_tasks()
                && attempt.links().iter().all(|(named, own)| named != own)
        };
        if self.given.first_row.is_none() && may_be_summary && fits(from_zero()) {
            self.ask(&choices, &format!("line {}: the links are row numbers, and this row may be a project's summary with the number 0", grid.line(0)));
        }
    }

    /// The keys under which all links name tasks, or else those under which most do.
    fn choose_keys(&mut self) -> Result<Keys<'a>> {
        let (Table { grid, headers, .. }, mut failed) = (self.table, Vec::new());
        for tier in self.key_columns() {
            let attempts =
                tier.iter().map(|&column| Attempt::new(grid, &self.reading, Some(column)));
            let (mut fitting, others): (Vec<_>, Vec<_>) =
                attempts.partition(Attempt::names_only_tasks);
            failed.extend(others);
            let Some(first) = fitting.first() else { continue };
            if let Some(other) = fitting.iter().find(|other| other.links() != first.links()) {
                let columns = [first, other].map(|attempt| attempt.keys.column);
                let choices = columns.map(|column| {
                    self.reading.with(|reading| (reading.keys, reading.names) = (column, column))
                });
                let both = headers.listed(columns.into_iter().flatten());
                self.weigh(choices, |[row, _]| {
                    format!(
                        "line {}: the links name tasks both by {both}, and not the same ones",
                        grid.line(row)
                    )
                })?;
            }
            self.weigh_row_numbers(first)?;
            // A task takes several rows only to list its links.
            let is_unique =
                |attempt: &Attempt| attempt.hits() == 0 && attempt.keys.has_a_row_a_task();
            return Ok(fitting.swap_remove(fitting.iter().position(is_unique).unwrap_or(0)).keys);
        }

        for attempt in &failed {
            if self.weigh_row_numbers(attempt)? {
                return Ok(Keys::new(grid, &self.reading, None));
            }
        }

        // Beside numbers of the table's own, an unknown number is a row that was filtered out.
        let is_numbered = |attempt: &Attempt| {
            attempt.hits() > 0 || attempt.keys.names.iter().any(|name| whole_number(name).is_some())
        };
        let is_told = self.options.numbers_tasks();
        if is_told || (!failed.is_empty() && !failed.iter().any(is_numbered)) {
            let choices = [EmptyRows::Count, EmptyRows::Skip]
                .map(|way| self.reading.with(|reading| reading.cells.empty_rows = Some(way)));
            let fits = choices
                .each_ref()
                .map(|reading| Attempt::new(grid, reading, None).names_only_tasks());
            if fits.contains(&true)
                && self.given.empty_rows.is_none()
                && !grid.places().eq(1..=grid.len())
            {
                let doubt = format!(
                    "line {}: the links are row numbers, and it is unclear whether the empty rows count",
                    headers.line
                );
                self.ask(&choices, &doubt);
            }
            self.ask_about_row_zero();
            let by_row = Attempt::new(grid, &self.reading, None);
            if is_told || by_row.hits() > 0 {
                return Ok(by_row.keys);
            }
        }
        let is_key = |attempt: &Attempt| attempt.hits() > 0 && attempt.names_only_tasks();
        let others =
            self.unused().into_iter().map(|column| Attempt::new(grid, &self.reading, Some(column)));
        let mut fitting = Vec::from_iter(others.filter(is_key).map(|attempt| attempt.keys));
        if !fitting.is_empty() && self.given.task_column.is_none() {
            let (line, name) =
                (headers.line, headers.name_for_flag(fitting[0].column.unwrap_or(0)));
            let answer = Options { task_column: Some(name.clone()), ..Options::default() };
            self.doubts.push(match fitting.len() {
                1 => Doubt(format!("line {line}: the links fit only {}; give {answer}", quoted(&name)), Reply::Sure(answer.into())),
                _ => {
                    let samples = grid.samples(fitting.iter().filter_map(|keys| keys.column));
                    Doubt(format!("line {line}: the links fit several columns; name one with {TASK_COLUMN}{samples}"), Reply::blank(&answer))
                }
            });
            return Ok(fitting.swap_remove(0));
        }
        let best = failed.into_iter().rev().max_by_key(Attempt::hits).map(|attempt| attempt.keys);
        best.with_context(|| format!(
            "line {}: found no column of task names for the links to name; name it with {TASK_COLUMN}, or give \
             {CASE_COLUMN} to leave them out",
            headers.line
        ))
    }
}
