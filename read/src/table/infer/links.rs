//! The columns of links in a task table, and which column they name the tasks by.

use anyhow::{Context, Result};

use super::Inference;
use super::doubt::Likelier;
use crate::options::EmptyRows;
use crate::table::build::keys::{Keys, Mentions};
use crate::table::context::Table;
use crate::table::grid::cells::whole_number;
use crate::table::grid::link_columns::LinkColumn;
use crate::table::grid::rows::Grid;
use crate::table::reading::Reading;
use crate::table::values::references::{self, FINISH_TO_START, Reference, kinds_of_links};
use crate::text::{flag, quoted};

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
        self.reading.links.extend(
            others.into_iter().filter(|link| keys.mentions(link.column, usize::MAX).hits() > 0),
        );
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
                self.weigh(choices, Likelier::First, |[row, _]| {
                    format!(
                        "line {}: the links name tasks both by {both}, and not the same ones",
                        grid.line(row)
                    )
                })?;
            }
            // A task takes several rows only to list its links.
            let is_unique =
                |attempt: &Attempt| attempt.hits() == 0 && attempt.keys.has_a_row_a_task();
            return Ok(fitting.swap_remove(fitting.iter().position(is_unique).unwrap_or(0)).keys);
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
                self.ask(choices, if fits[0] { Likelier::First } else { Likelier::Second }, &doubt);
            }
            let by_row = Attempt::new(grid, &self.reading, None);
            if is_told || by_row.hits() > 0 {
                return Ok(by_row.keys);
            }
        }
        let is_key = |attempt: &Attempt| attempt.hits() > 0 && attempt.names_only_tasks();
        let mut others =
            self.unused().into_iter().map(|column| Attempt::new(grid, &self.reading, Some(column)));
        if let Some(Attempt { keys, .. }) =
            others.find(is_key).filter(|_| self.given.task_column.is_none())
        {
            let name = headers.name_for_flag(keys.column.unwrap_or(0));
            self.doubts.push(format!(
                "line {}: the links fit only {}; give {}",
                headers.line,
                quoted(&name),
                flag("--task-column", &name)
            ));
            self.in_doubt.task_column = Some(name);
            return Ok(keys);
        }
        let best = failed.into_iter().rev().max_by_key(Attempt::hits).map(|attempt| attempt.keys);
        best.with_context(|| format!(
            "line {}: found no column of task names for the links to name; name it with --task-column, or give \
             --case-column to leave them out",
            headers.line
        ))
    }
}
