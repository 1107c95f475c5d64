//! The rows of each case.

use anyhow::Result;
use indexmap::IndexMap;

use super::agents::Agents;
use super::spellings::Spellings;
use crate::flag::EMPTY_CASES;
use crate::messages::{ask, at_lines};
use crate::options::EmptyCases;
use crate::table::context::Table;
use crate::table::grid::cells::is_placeholder;
use crate::table::grid::rows::Grid;
use crate::table::reading::Reading;
use crate::text::quoted;

/// The rows of each case.
pub(crate) type Routes = Vec<Vec<usize>>;

pub(crate) struct Cases<'a> {
    pub(crate) agents: Agents<'a>,
    pub(crate) names: Vec<&'a str>,
    /// In the order of the file.
    pub(crate) routes: Routes,
}

/// By row. It is empty for a row that belongs to none.
pub(crate) fn case_names<'a>(
    grid: &'a Grid,
    reading: &Reading,
) -> impl Iterator<Item = &'a str> + use<'a> {
    let (column, goes_on, mut above) =
        (reading.case, reading.cells.empty_cases == Some(EmptyCases::Above), "");
    grid.all_rows().map(move |row| {
        let cell = column.map_or("", |column| grid.cell(row, column));
        above = if cell.is_empty() && goes_on { above } else { cell };
        above
    })
}

impl<'a> Cases<'a> {
    /// An event needs an agent.
    pub(crate) fn of_events(table: Table<'a>, reading: &Reading) -> Result<Self> {
        table.grid.ensure_no_surplus()?;
        let agents = Agents::read(table, reading, |_| true)?;
        let mut rows = case_names(table.grid, reading).zip(&agents.of_row);
        let lacking = rows.position(|(case, agent)| case.is_empty() && agent.is_some());
        if let Some(row) = lacking.filter(|_| reading.cells.empty_cases.is_none()) {
            let doubt = format!(
                "line {}: the case is empty; fill it in, or give {EMPTY_CASES} above if the row belongs to the \
                 case above it, or {EMPTY_CASES} skip to leave it out",
                table.grid.line(row)
            );
            return Err(ask(doubt, |answer| answer.empty_cases = Some(EmptyCases::Skip)));
        }
        Self::of_rows(table, reading, agents, |agents, row| agents.of_row[row].is_some())
    }

    pub(crate) fn of_rows(
        table: Table<'a>,
        reading: &Reading,
        agents: Agents<'a>,
        is_step: impl Fn(&Agents, usize) -> bool,
    ) -> Result<Self> {
        let mut spellings = Spellings::of("case", reading.cells.letter_case);
        let mut rows_of_case = IndexMap::<&str, Vec<usize>>::new();
        let rows = case_names(table.grid, reading).enumerate();
        for (row, case) in rows.filter(|&(row, case)| !case.is_empty() && is_step(&agents, row)) {
            let case = if rows_of_case.contains_key(case) {
                case
            } else {
                spellings.settle(case, table.grid.line(row))?
            };
            rows_of_case.entry(case).or_default().push(row);
        }
        let (names, routes) = rows_of_case.into_iter().unzip();
        Ok(Self { agents, names, routes })
    }

    /// Two rows that change places, if a case meets its agents in another order in `other`.
    pub(crate) fn difference(&self, one: &Routes, other: &Routes) -> Option<[usize; 2]> {
        let mut rows =
            one.iter().flatten().zip(other.iter().flatten()).map(|(&one, &other)| [one, other]);
        rows.find(|&[one, other]| self.agents.of_row[one] != self.agents.of_row[other])
    }

    pub(super) fn warn_of_placeholders(&self, table: Table) {
        // Cases that are lettered from A to ZZZ include a real NA and TBA.
        let is_code = |case: &str| case.bytes().all(|byte| byte.is_ascii_uppercase());
        let is_in_series = |case: &str| {
            let is_alike =
                |other: &str| other.len() == case.len() && is_code(other) && !is_placeholder(other);
            is_code(case) && self.names.iter().any(|other| is_alike(other))
        };
        let cases = self.names.iter().zip(&self.routes);
        for (case, rows) in cases.filter(|(case, _)| is_placeholder(case) && !is_in_series(case)) {
            let lines = Vec::from_iter(rows.iter().map(|&row| table.grid.line(row)));
            table.remarks.warn(format!(
                "{} is read as a case, in {}; if it stands for a missing one, fill that in, since a \
                 route that lacks a step can hide a deadlock",
                quoted(case),
                at_lines("row", &lines)
            ));
        }
    }
}
