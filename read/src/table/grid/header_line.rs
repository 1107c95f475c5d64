//! Tells the header from the titles above it, or says which column it lacks.

use anyhow::{Result, bail};

use super::headers::Headers;
use super::link_columns;
use super::rows::Row;
use super::vocabulary::{AGENT, CASE, FURTHER_AGENT};
use crate::options::Options;
use crate::text::quoted;

pub(crate) const MOST_TITLE_LINES: usize = 100;

/// The kinds of column that a line has headers for.
struct Found {
    agents: bool,
    tasks: bool,
    links: bool,
    cases: bool,
}

impl Found {
    fn new(headers: &Headers, options: &Options) -> Self {
        let has = |flag: &Option<String>, is_usual: bool| match flag {
            Some(wanted) => !wanted.is_empty() && headers.named(wanted).is_some(),
            None => is_usual,
        };
        let any = |stems| headers.first(stems, &[]).is_some();
        Self {
            agents: has(&options.agent_column, any(AGENT) || any(FURTHER_AGENT)),
            tasks: has(&options.task_column, !headers.task_columns().concat().is_empty()),
            links: !options.asks_for_routes() && !link_columns::find(headers, options).is_empty(),
            cases: !options.asks_for_tasks() && has(&options.case_column, any(CASE)),
        }
    }

    fn is_enough(&self) -> bool {
        self.agents && (self.cases || (self.tasks && self.links))
    }

    fn count(&self) -> usize {
        [self.agents, self.tasks, self.links, self.cases].map(usize::from).iter().sum()
    }
}

/// The place of the first candidate that is a header.
pub(crate) fn find(candidates: impl Iterator<Item = Headers>, options: &Options) -> Result<usize> {
    let mut nearest = None::<(_, Headers, Found)>;
    for (at, headers) in candidates.enumerate() {
        let found = Found::new(&headers, options);
        if found.is_enough() && options.main_headers().all(|wanted| headers.named(wanted).is_some())
        {
            return Ok(at);
        }
        let width = headers.names.iter().filter(|name| !name.is_empty()).count();
        let merit = (width > 1, found.count(), width);
        if nearest.as_ref().is_none_or(|(best, ..)| merit > *best) {
            nearest = Some((merit, headers, found));
        }
    }
    let Some((_, headers, found)) = nearest else { bail!("there is no header") };
    for wanted in options.main_headers() {
        headers.required(wanted)?;
    }
    let names = headers.names.iter().filter(|name| !name.is_empty()).take(40);
    let names = Vec::from_iter(names.map(|name| quoted(name))).join(", ");
    let (lack, remedy) = lack(&found, options);
    bail!("line {}: found no column of {lack} among {names}; {remedy}", headers.line)
}

pub(crate) fn find_header(rows: &[Row], options: &Options) -> Result<usize> {
    find(rows.iter().take(MOST_TITLE_LINES).map(|row| Headers::new(row.line, &row.cells)), options)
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
