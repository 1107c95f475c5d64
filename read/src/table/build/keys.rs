//! One way in which links may name rows: by the cells of a column, or by counting.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::cases::case_names;
use crate::options::{EmptyRows, FirstRow, SameId};
use crate::table::grid::cells::whole_number;
use crate::table::grid::rows::Grid;
use crate::table::reading::Reading;
use crate::table::values::references::{self, Reference};

/// A task is known by the first of its rows.
pub(crate) struct Keys<'a> {
    grid: &'a Grid,
    /// `None` for row numbers.
    pub(crate) column: Option<usize>,
    /// By row, if a name means another task in each case.
    pub(crate) scope: Option<Vec<&'a str>>,
    /// By row. It is empty if the row has none.
    pub(crate) names: Vec<Cow<'a, str>>,
    pub(crate) task_of_row: Vec<usize>,
    by_name: HashMap<Cow<'a, str>, usize>,
    by_number: HashMap<u64, usize>,
    /// The later tasks that have the same ID as one, where those are split.
    namesakes: HashMap<usize, Vec<usize>>,
}

/// What a column names, if it is read with some keys.
#[derive(Default)]
pub(crate) struct Mentions {
    /// The task that is named, and the row that names it.
    pub(crate) links: Vec<(usize, usize)>,
    /// By such link, where one follows it.
    pub(crate) lags: HashMap<(usize, usize), Vec<String>>,
    /// The rows that name a range of tasks.
    pub(crate) ranges: Vec<usize>,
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
    /// Without a column, the rows are numbered.
    pub(crate) fn new(grid: &'a Grid, reading: &Reading, column: Option<usize>) -> Self {
        let number = |place: usize| {
            place
                .saturating_sub((reading.cells.first_row == Some(FirstRow::Zero)).into())
                .to_string()
                .into()
        };
        let names: Vec<Cow<str>> = match (column, reading.cells.empty_rows) {
            (Some(column), _) => grid.all_rows().map(|row| grid.cell(row, column).into()).collect(),
            (None, Some(EmptyRows::Count)) => grid.places().map(number).collect(),
            (None, _) => (1..=grid.len()).map(number).collect(),
        };
        let mut keys = Self::of_names(grid, column, names, None);
        let (cases, mut seen) = (Vec::from_iter(case_names(grid, reading)), HashSet::new());
        // A column that counts the rows holds no cases, even if it is headed "order".
        if reading.case != column
            && grid.all_rows().any(|row| cases[row] != cases[keys.task_of_row[row]])
            && !cases.iter().all(|case| case.is_empty() || seen.insert(case))
        {
            let within = |(name, case): (Cow<'a, str>, _)| {
                if name.is_empty() { name } else { format!("{case}.{name}").into() }
            };
            keys = Self::of_names(
                grid,
                column,
                keys.names.into_iter().zip(&cases).map(within).collect(),
                Some(cases),
            );
        }
        for row in grid.all_rows().filter(|_| reading.cells.same_id == Some(SameId::Split)) {
            let first = std::mem::replace(&mut keys.task_of_row[row], row);
            if first != row {
                let later = keys.namesakes.entry(first).or_default();
                later.push(row);
                keys.names[row] = format!("{}#{}", keys.names[row], later.len() + 1).into();
            }
        }
        keys
    }

    fn of_names(
        grid: &'a Grid,
        column: Option<usize>,
        names: Vec<Cow<'a, str>>,
        scope: Option<Vec<&'a str>>,
    ) -> Self {
        let (mut by_name, mut by_number, mut task_of_row) =
            (HashMap::new(), HashMap::new(), Vec::new());
        for (row, name) in names.iter().enumerate() {
            if let Some(number) = whole_number(name).filter(|_| scope.is_none()) {
                by_number.entry(number).or_insert(row);
            }
            task_of_row.push(if name.is_empty() {
                row
            } else {
                *by_name.entry(name.clone()).or_insert(row)
            });
        }
        Self {
            grid,
            column,
            scope,
            names,
            task_of_row,
            by_name,
            by_number,
            namesakes: HashMap::new(),
        }
    }

    pub(crate) fn has_a_row_a_task(&self) -> bool {
        self.scope.is_none() && self.by_name.len() == self.task_of_row.len()
    }

    /// As pairs of tasks.
    pub(crate) fn pairs(&self, mentions: &Mentions) -> Vec<(usize, usize)> {
        mentions.links.iter().map(|&(named, row)| (named, self.task_of_row[row])).collect()
    }

    /// The task that `name` means on this row.
    pub(crate) fn find(&self, name: &str, row: usize) -> Option<usize> {
        let number = whole_number(name);
        let exact = |name: &str| self.by_name.get(name);
        let in_case = |name: &str| exact(&format!("{}.{name}", self.scope.as_ref()?[row]));
        let found = in_case(name).or_else(|| exact(name));
        found
            .or_else(|| self.by_number.get(&number?))
            .or_else(|| in_case(&number?.to_string()))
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
            let cells = (column..grid.width(row))
                .take(count)
                .map(|column| grid.raw(row, column))
                .filter(|cell| !cell.is_empty());
            for reference in
                cells.flat_map(|cell| references::of(cell, &|name| self.find(name, row)))
            {
                match reference {
                    Reference::Task(task, lag) => {
                        let later = self
                            .namesakes
                            .get(&task)
                            .into_iter()
                            .flatten()
                            .filter(|&&other| other != row);
                        for link in [&task].into_iter().chain(later).map(|&task| (task, row)) {
                            mentions.links.push(link);
                            if let Some(lag) = &lag {
                                mentions.lags.entry(link).or_default().push(lag.clone());
                            }
                        }
                    }
                    Reference::Range(tasks) => {
                        mentions.ranges.push(row);
                        mentions.links.extend(tasks.into_iter().map(|task| (task, row)));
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
