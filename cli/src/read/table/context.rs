//! What every step of reading a table needs.

use anyhow::Result;

use super::agent_column::AgentColumn;
use super::grid::Grid;
use super::headers::Headers;
use super::options::TableOptions;
use super::stray_quotes;
use super::vocabulary::CASE;
use crate::read::remarks::Remarks;

pub(super) struct Table<'a> {
    pub(super) grid: &'a Grid,
    pub(super) headers: &'a Headers,
    pub(super) options: &'a TableOptions,
    pub(super) remarks: &'a Remarks,
    pub(super) agent: AgentColumn,
    pub(super) case: Option<usize>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        grid: &'a Grid,
        options: &'a TableOptions,
        remarks: &'a Remarks,
    ) -> Result<Self> {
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

    /// The columns that have a meaning already, among them all that flags name.
    pub(super) fn taken(&self) -> Vec<usize> {
        let TableOptions {
            duration_column, label_column, lifecycle_column, outline_column, ..
        } = self.options;
        let further =
            [duration_column, label_column, lifecycle_column, outline_column].into_iter().flatten();
        let named = self.options.main_headers().chain(further).filter(|name| !name.is_empty());
        named
            .filter_map(|name| self.headers.named(name))
            .chain([self.agent.column])
            .chain(self.case)
            .collect()
    }
}
