//! Tells the header from the titles above it, or says which column it lacks.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail};

use super::headers::Headers;
use super::link_columns;
use super::rows::Grid;
use super::vocabulary::{AGENT, CASE, FURTHER_AGENT, LAST_AGENT};
use crate::flag::{AFTER_COLUMN, AGENT_COLUMN, CASE_COLUMN};
use crate::options::Options;

pub(crate) const MOST_TITLE_LINES: usize = 100;

/// The kinds of column that a line has headers for.
pub(crate) struct Found {
    pub(crate) agents: bool,
    pub(crate) tasks: bool,
    pub(crate) links: bool,
    pub(crate) cases: bool,
}

impl Found {
    pub(crate) fn new(headers: &Headers, options: &Options) -> Self {
        let has = |flag: &Option<String>, is_usual: bool| match flag {
            Some(wanted) => !wanted.is_empty() && headers.named(wanted).is_some(),
            None => is_usual,
        };
        let any = |stems| headers.first(stems, &[]).is_some();
        Self {
            agents: has(
                &options.agent_column,
                [AGENT, FURTHER_AGENT, LAST_AGENT].into_iter().any(any),
            ),
            tasks: has(&options.task_column, !headers.task_columns().concat().is_empty())
                || options.numbers_tasks(),
            links: !options.asks_for_routes() && !link_columns::find(headers, options).is_empty(),
            cases: !options.asks_for_tasks() && has(&options.case_column, any(CASE)),
        }
    }

    fn count(&self) -> usize {
        [self.agents, self.tasks, self.links, self.cases].map(usize::from).iter().sum()
    }
}

/// The place of the first candidate that is a header, or else of the one that comes nearest.
pub(crate) fn find(candidates: impl Iterator<Item = Headers>, options: &Options) -> Result<usize> {
    let (mut nearest, mut widest_above, mut is_in_table) = (None, 0, false);
    for (at, headers) in candidates.enumerate() {
        if headers.ensure_enough(options).is_ok() {
            return Ok(at);
        }
        let width = headers.names.iter().filter(|name| !name.is_empty()).count();
        // A row of data has numbers or gaps, or the rows have begun below a line of as many words.
        // It may have one word that is a known header by chance.
        let has_number =
            headers.names.iter().any(|name| name.starts_with(|digit: char| digit.is_ascii_digit()));
        let has_gap = headers.names.first().is_some_and(String::is_empty);
        is_in_table |= width > 1 && width == widest_above;
        let may_be_data = has_number || has_gap || is_in_table;
        widest_above = widest_above.max(if has_number { 0 } else { width });
        nearest = nearest.max(Some((
            width > 1,
            Found::new(&headers, options).count().saturating_sub(may_be_data.into()),
            !has_number,
            width,
            Reverse(at),
        )));
    }
    nearest.map(|(.., at)| at.0).context("there is no header")
}

pub(crate) fn find_header(grid: &Grid, options: &Options) -> Result<usize> {
    let rows = grid.all_rows().take(MOST_TITLE_LINES);
    find(rows.map(|row| Headers::new(grid.line(row), grid.cells(row))), options)
}

impl Headers {
    pub(crate) fn ensure_enough(&self, options: &Options) -> Result<()> {
        options.main_headers().try_for_each(|wanted| self.required(wanted).map(drop))?;
        let found = Found::new(self, options);
        if found.agents && (found.cases || (found.tasks && found.links)) {
            return Ok(());
        }
        bail!(
            "line {}: found no columns of agents and of links or cases among {}; name them with {AGENT_COLUMN} and with {AFTER_COLUMN} or {CASE_COLUMN}",
            self.line,
            self.all_names()
        )
    }
}
