//! Asks for the columns whose headers are not known, and lists those that the cells do not rule out.

use std::collections::HashSet;

use anyhow::Result;

use super::Inference;
use super::doubt::SOME_FLAGS;
use super::other_links::could_be_links;
use crate::flag::{AFTER_COLUMN, AGENT_COLUMN, BEFORE_COLUMN, CASE_COLUMN, Flag, TASK_COLUMN};
use crate::messages::{Doubt, Question, Reply};
use crate::table::build::keys::Keys;
use crate::table::context::Table;
use crate::table::grid::header_line::Found;
use crate::table::grid::link_columns;
use crate::table::grid::vocabulary::{
    AGENT, CASE, DESCRIPTIONS, FURTHER_AGENT, MEASURES, TASK_LABEL,
};
use crate::time::timestamps::Kind;
use crate::time::{Amount, decimal};

/// Each pair of columns may be tried.
const MOST_COLUMNS: usize = 64;
/// Among so many rows, agents or cases come more than once.
const ROWS_WITH_REPEATS: usize = 8;

fn blank(flag: Flag) -> Reply {
    flag.blank().map_or(Reply::None, Reply::Blank)
}

impl Inference<'_> {
    pub(super) fn ask_about_unknown_headers(&self) -> Result<()> {
        let Table { headers, .. } = self.table;
        self.options.main_headers().try_for_each(|wanted| headers.required(wanted).map(drop))?;
        let found = Found::new(headers, &self.options);
        let mut taken =
            Vec::from_iter(self.options.main_headers().filter_map(|name| headers.named(name)));
        let agents = headers.all(AGENT).chain(headers.all(FURTHER_AGENT));
        taken.extend(agents.take(1).filter(|_| self.options.agent_column.is_none()));
        taken.extend(headers.first(CASE, &taken).filter(|_| found.cases));
        taken.extend(link_columns::find(headers, &self.options).iter().map(|link| link.column));
        let groups = self.groupings(&taken);
        let doubts = [
            (!found.agents).then(|| self.ask_for_agents(&groups)),
            (!found.cases && found.links && !found.tasks).then(|| self.ask_for_names(&taken)),
            (!found.cases && !found.links).then(|| self.ask_for_links(&groups, &taken)),
        ];
        let doubts = Vec::from_iter(doubts.into_iter().flatten());
        if doubts.is_empty() {
            Ok(())
        } else {
            Err(Question { doubts, ..Question::default() }.into())
        }
    }

    fn candidates<'t>(&'t self, taken: &'t [usize]) -> impl Iterator<Item = usize> + Clone + 't {
        let Table { grid, headers, .. } = self.table;
        (0..headers.width().min(MOST_COLUMNS))
            .filter(move |column| grid.is_filled(*column) && !taken.contains(column))
    }

    pub(super) fn has_repeats(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        self.table.grid.filled(column).any(|(_, cell)| !seen.insert(cell))
    }

    /// The columns that could put the rows into groups, as agents and cases do. Times, amounts and descriptions cannot.
    pub(super) fn groupings(&self, taken: &[usize]) -> Vec<usize> {
        let Table { grid, headers, .. } = self.table;
        let could_group = |&column: &usize| {
            let rows = || grid.filled(column).map(|(row, _)| row);
            let is_time = self
                .table
                .moments(&self.reading, &[column], rows())
                .is_ok_and(|ways| ways[0].kind != Kind::Number);
            let is_amount = |cell: &str| {
                let has_more_than_digits =
                    cell.trim_end_matches(".0").contains(|letter: char| !letter.is_ascii_digit());
                has_more_than_digits
                    && Amount::parse(&cell.trim_end_matches('%').replace(',', "."), decimal)
                        .is_some()
            };
            let is_described =
                headers.mentions(column, DESCRIPTIONS) || headers.is(column, MEASURES);
            let is_name = !self.has_repeats(column)
                && (rows().count() >= ROWS_WITH_REPEATS.max(grid.len() / 2 + 1)
                    || headers.is(column, TASK_LABEL)
                    || headers.task_columns().concat().contains(&column));
            !(is_time
                || is_described
                || is_name
                || grid.filled(column).all(|(_, cell)| is_amount(cell)))
        };
        self.candidates(taken).filter(could_group).collect()
    }

    fn lack(&self, what: &str) -> String {
        let headers = self.table.headers;
        format!("line {}: found no column of {what} among {}", headers.line, headers.all_names())
    }

    fn ask_for_agents(&self, groups: &[usize]) -> Doubt {
        let (lack, samples) =
            (self.lack("agents"), self.table.grid.samples(groups.iter().copied()));
        match groups {
            [] => Doubt(
                format!(
                    "{lack}. The file has no agents, and without them there is nothing to coordinate; add a column that says who does each task, or name one with {AGENT_COLUMN}"
                ),
                Reply::None,
            ),
            _ => Doubt(
                format!(
                    "{lack}; name the one that says who does each task with {AGENT_COLUMN}. If none does, the file has no agents{samples}"
                ),
                blank(AGENT_COLUMN),
            ),
        }
    }

    /// The columns of names, each with those of `links` that name tasks by it. `None` is for the numbers of the rows.
    fn linked(
        &self,
        taken: &[usize],
        links: &[usize],
        are_headed: bool,
    ) -> Vec<(Option<usize>, Vec<usize>)> {
        let Table { grid, headers, .. } = self.table;
        let keys = match &self.options.task_column {
            Some(name) => vec![headers.named(name).filter(|_| !name.is_empty())],
            None => self
                .candidates(taken)
                .filter(|&key| !self.has_repeats(key))
                .map(Some)
                .chain([None])
                .collect(),
        };
        let fitting = keys.into_iter().map(|key| {
            let keys = Keys::new(grid, &self.reading, key);
            (
                key,
                Vec::from_iter(
                    links
                        .iter()
                        .copied()
                        .filter(|&link| could_be_links(grid, &keys, link, are_headed).is_some()),
                ),
            )
        });
        fitting.filter(|(_, links)| !links.is_empty()).collect()
    }

    fn ask_for_names(&self, taken: &[usize]) -> Doubt {
        let links = Vec::from_iter(
            link_columns::find(self.table.headers, &self.options).iter().map(|link| link.column),
        );
        let keys = self.linked(taken, &links, true).into_iter().filter_map(|(key, _)| key);
        let (lack, samples) = (self.lack("task names"), self.table.grid.samples(keys));
        Doubt(
            format!(
                "{lack}; name it with {TASK_COLUMN}, or give {TASK_COLUMN} \"\" if the links are row numbers{samples}"
            ),
            blank(TASK_COLUMN),
        )
    }

    fn ask_for_links(&self, groups: &[usize], taken: &[usize]) -> Doubt {
        let Table { grid, headers, .. } = self.table;
        let others =
            Vec::from_iter(self.candidates(taken).filter(|&column| !headers.is(column, MEASURES)));
        let linked = if self.options.asks_for_routes() {
            Vec::new()
        } else {
            self.linked(taken, &others, false)
        };
        let mut cases = groups.to_vec();
        cases.retain(|&column| {
            !self.options.asks_for_tasks()
                && (self.has_repeats(column) || grid.filled(column).count() < grid.len())
                && linked.iter().all(|(_, links)| !links.contains(&column))
        });
        let as_routes = format!(
            "If the rows are steps of cases, such as patients or jobs, name those with {CASE_COLUMN}"
        );
        let as_tasks = format!(
            "If a column names other tasks, give {TASK_COLUMN} for the names, and {AFTER_COLUMN} if it has the predecessors or {BEFORE_COLUMN} if it has the successors"
        );
        let has_names = Found::new(headers, &self.options).tasks;
        let lack = self.lack(if has_names && !self.options.asks_for_routes() {
            "predecessors"
        } else {
            "cases"
        });
        let samples = grid.samples(indexmap::IndexSet::<_>::from_iter(
            linked.iter().flat_map(|(key, links)| key.iter().chain(links)).chain(&cases).copied(),
        ));
        let direction = format!("\"<{AFTER_COLUMN}|{BEFORE_COLUMN}>\"");
        match (&linked[..], cases.is_empty()) {
            ([], true) => Doubt(
                format!(
                    "{lack}. The file has no links, so no task waits for another and nothing can deadlock; if a column has them after all, name it with {AFTER_COLUMN}, {BEFORE_COLUMN} or {CASE_COLUMN}"
                ),
                Reply::None,
            ),
            ([], false) => Doubt(
                format!(
                    "{lack}. {as_routes}. If they are not, the file has no links for {AFTER_COLUMN}{samples}"
                ),
                blank(CASE_COLUMN),
            ),
            ([(key, links)], true) if links.len() == 1 => {
                let names =
                    TASK_COLUMN.with(&key.map_or(String::new(), |key| headers.name_for_flag(key)));
                let link = crate::text::shell_word(&headers.name_for_flag(links[0]));
                Doubt(
                    format!("{lack}. {as_tasks}{samples}"),
                    Reply::Blank(format!("{names} {direction} {link}")),
                )
            }
            (_, true) => Doubt(
                format!("{lack}. {as_tasks}{samples}"),
                Reply::Blank(format!("{TASK_COLUMN} \"<COLUMN>\" {direction} \"<COLUMN>\"")),
            ),
            (_, false) => Doubt(
                format!("{lack}. {as_tasks}. {as_routes}{samples}"),
                Reply::Blank(SOME_FLAGS.into()),
            ),
        }
    }
}
