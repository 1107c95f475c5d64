//! Tells the header from the titles above it, or says which column it lacks.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail};

use super::headers::Headers;
use super::link_columns;
use super::rows::Grid;
use super::vocabulary::{AGENT, CASE, FURTHER_AGENT, LAST_AGENT};
use crate::options::Options;
use crate::text::quoted;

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
    let mut nearest = None;
    for (at, headers) in candidates.enumerate() {
        if headers.ensure_enough(options).is_ok() {
            return Ok(at);
        }
        let width = headers.names.iter().filter(|name| !name.is_empty()).count();
        nearest = nearest.max(Some((
            width > 1,
            Found::new(&headers, options).count(),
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
        let names = self.names.iter().filter(|name| !name.is_empty()).take(40);
        let names = Vec::from_iter(names.map(|name| quoted(name))).join(", ");
        let (lack, remedy) = lack(&found, options);
        bail!("line {}: found no column of {lack} among {names}; {remedy}", self.line)
    }
}

fn lack(found: &Found, options: &Options) -> (&'static str, &'static str) {
    match found {
        Found { agents: false, cases: true, .. }
        | Found { agents: false, tasks: true, links: true, .. } => {
            ("agents", "name the one that says who does each task with --agent-column")
        }
        Found { agents: false, .. } => (
            "agents, nor of predecessors or cases,",
            "a task table has task, agent and after, and routes have case and agent. Name yours \
             with --agent-column and either --task-column and --after-column, or --case-column",
        ),
        Found { links: true, .. } => ("task names", "name it with --task-column"),
        _ if options.asks_for_routes() => ("cases", "name it with --case-column"),
        Found { tasks: true, .. } => (
            "predecessors",
            "name it with --after-column, or if the rows are steps of cases, give --case-column",
        ),
        _ => (
            "cases",
            "name it with --case-column, or for a task table give --task-column and --after-column",
        ),
    }
}
