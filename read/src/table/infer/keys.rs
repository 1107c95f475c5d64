//! One way in which links may name rows: by the cells of a column, or by counting.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::context::Table;
use crate::table::grid::cells::whole_number;
use crate::table::grid::rows::Grid;
use crate::table::infer::values::references::{self, Reference};

/// A task is known by the first of its rows.
pub(crate) struct Keys<'a> {
    grid: &'a Grid,
    /// `None` for row numbers.
    pub(crate) column: Option<usize>,
    /// The column of cases, if a name means another task in each.
    pub(crate) scope: Option<usize>,
    pub(crate) task_of_row: Vec<usize>,
    by_name: HashMap<Cow<'a, str>, usize>,
    by_number: HashMap<u64, usize>,
}

/// What a column names, if it is read with some keys.
#[derive(Default)]
pub(crate) struct Mentions {
    /// The task that is named, and that of the row.
    pub(crate) links: Vec<(usize, usize)>,
    pub(crate) lines_with_lag: Vec<usize>,
    /// With their rows.
    pub(crate) faults: Vec<(usize, Reference)>,
}

impl Mentions {
    /// How often a task is named, with whatever kind of link.
    pub(crate) fn hits(&self) -> usize {
        self.links.len()
            + self
                .faults
                .iter()
                .filter(|(_, fault)| matches!(fault, Reference::OtherKind(..)))
                .count()
    }
}

impl<'a> Keys<'a> {
    pub(crate) fn of_column(table: &Table<'a>, column: usize) -> Self {
        let plain = Self::new(table.grid, Some(column), None);
        let grid = table.grid;
        let is_scope = |&case: &usize| {
            let in_other_case =
                |row: usize| grid.cell(row, case) != grid.cell(plain.task_of_row[row], case);
            // A column that counts the rows holds no cases, even if it is headed "order".
            let mut seen = HashSet::new();
            case != column
                && grid.all_rows().any(in_other_case)
                && !grid.filled(case).all(|(_, cell)| seen.insert(cell))
        };
        match table.case.filter(is_scope) {
            Some(case) => Self::new(grid, Some(column), Some(case)),
            None => plain,
        }
    }

    pub(crate) fn of_row_numbers(grid: &'a Grid) -> Self {
        Self::new(grid, None, None)
    }

    fn new(grid: &'a Grid, column: Option<usize>, scope: Option<usize>) -> Self {
        let (by_name, by_number) = Default::default();
        let mut keys = Self { grid, column, scope, task_of_row: Vec::new(), by_name, by_number };
        for row in grid.all_rows() {
            let name = keys.name(row);
            if let Some(number) = whole_number(&name).filter(|_| scope.is_none()) {
                keys.by_number.entry(number).or_insert(row);
            }
            let task = if name.is_empty() { row } else { *keys.by_name.entry(name).or_insert(row) };
            keys.task_of_row.push(task);
        }
        keys
    }

    /// Empty if the row has none.
    pub(crate) fn name(&self, row: usize) -> Cow<'a, str> {
        let Some(column) = self.column else { return (row + 1).to_string().into() };
        let cell = self.grid.cell(row, column);
        if cell.is_empty() { cell } else { self.within_case(cell, row) }
    }

    fn within_case<'n>(&self, name: Cow<'n, str>, row: usize) -> Cow<'n, str> {
        match self.scope {
            Some(case) => format!("{}.{name}", self.grid.cell(row, case)).into(),
            None => name,
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = Cow<'a, str>> {
        self.grid.all_rows().map(|row| self.name(row))
    }

    pub(crate) fn has_a_row_a_task(&self) -> bool {
        self.scope.is_none() && self.by_name.len() == self.task_of_row.len()
    }

    /// The task that `name` means on this row.
    pub(crate) fn find(&self, name: &str, row: usize) -> Option<usize> {
        let number = whole_number(name);
        let exact = |name: &str| self.by_name.get(name);
        let in_case = |name: Cow<str>| exact(&self.scope.map(|_| self.within_case(name, row))?);
        let found = in_case(name.into()).or_else(|| exact(name));
        found
            .or_else(|| self.by_number.get(&number?))
            .or_else(|| in_case(number?.to_string().into()))
            .copied()
    }

    /// Gives up after `patience` faults.
    pub(crate) fn mentions(&self, column: usize, patience: usize) -> Mentions {
        let grid = self.grid;
        // Names that were typed without quotes run on into further cells.
        let count = if grid.delimiter.is_some() && column + 1 == grid.headers.width() {
            usize::MAX
        } else {
            1
        };
        let mut mentions = Mentions::default();
        for row in grid.all_rows() {
            let cells = grid.rows[row]
                .cells
                .iter()
                .skip(column)
                .take(count)
                .filter(|cell| !cell.is_empty());
            for reference in
                cells.flat_map(|cell| references::of(cell, &|name| self.find(name, row)))
            {
                match reference {
                    Reference::Task(task, has_lag) => {
                        mentions.links.push((task, self.task_of_row[row]));
                        mentions.lines_with_lag.extend(has_lag.then(|| grid.line(row)));
                    }
                    // Beside row numbers, a 0 would say that they are counted from it.
                    Reference::Unknown(name) if name == "0" && self.column.is_some() => {}
                    fault => mentions.faults.push((row, fault)),
                }
            }
            if mentions.faults.len() > patience {
                break;
            }
        }
        mentions
    }
}
