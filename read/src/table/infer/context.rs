//! What every step of reading a table needs.

use anyhow::Result;

use super::agent_column::AgentColumn;
use crate::options::Options;
use crate::remarks::Remarks;
use crate::table::grid::headers::Headers;
use crate::table::grid::rows::Grid;
use crate::table::grid::stray_quotes;
use crate::table::grid::vocabulary::CASE;

pub(crate) struct Table<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) headers: &'a Headers,
    pub(crate) options: &'a Options,
    pub(crate) remarks: &'a Remarks,
    pub(crate) agent: AgentColumn,
    pub(crate) case: Option<usize>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(grid: &'a Grid, options: &'a Options, remarks: &'a Remarks) -> Result<Self> {
        let headers = &grid.headers;
        let taken: Vec<_> = options.main_headers().filter_map(|name| headers.named(name)).collect();
        let usual = || {
            headers
                .first(CASE, &taken)
                .filter(|_| !options.asks_for_tasks() || options.names_order())
        };
        let case = headers.flagged(&options.case_column, usual)?;
        let agent = AgentColumn::find(grid, case, options)?;
        stray_quotes::refuse(grid, agent.column)?;
        Ok(Self { grid, headers, options, remarks, agent, case })
    }

    /// Only a flag names it.
    pub(crate) fn data_column(&self) -> Result<Option<usize>> {
        self.headers.flagged(&self.options.data_column, || None)
    }

    /// Those of release times and due times. A log may be ordered by them too.
    pub(crate) fn time_columns(&self) -> Vec<usize> {
        let named = [&self.options.release_column, &self.options.due_column].into_iter().flatten();
        named.filter(|name| !name.is_empty()).filter_map(|name| self.headers.named(name)).collect()
    }

    /// The columns that have a meaning already, among them all others that flags name.
    pub(crate) fn taken(&self) -> Vec<usize> {
        let Options {
            duration_column,
            label_column,
            lifecycle_column,
            outline_column,
            data_column,
            ..
        } = self.options;
        let further =
            [duration_column, label_column, lifecycle_column, outline_column, data_column]
                .into_iter()
                .flatten();
        let named = self.options.main_headers().chain(further).filter(|name| !name.is_empty());
        named
            .filter_map(|name| self.headers.named(name))
            .chain([self.agent.column])
            .chain(self.case)
            .collect()
    }
}
