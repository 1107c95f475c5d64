//! Proposes columns by their cells, where the headers are not known. A proposal is always asked about.

use std::cmp::Reverse;
use std::collections::HashSet;

use anyhow::Result;

use super::Inference;
use super::agent::{decides, is_words};
use super::other_links::could_be_links;
use crate::options::Options;
use crate::table::build::keys::Keys;
use crate::table::context::Table;
use crate::table::grid::header_line::Found;
use crate::table::grid::link_columns;
use crate::table::grid::vocabulary::{AGENT, AGENT_HINTS, CASE, CASE_HINTS, FURTHER_AGENT};
use crate::time::timestamps::Kind;

/// Each pair of columns may be tried.
const MOST_COLUMNS: usize = 64;

impl Inference<'_> {
    pub(super) fn guess_unknown_headers(&mut self) -> Result<()> {
        let headers = self.table.headers;
        let Err(lack) = headers.ensure_enough(&self.options) else { return Ok(()) };
        let (found, mut guess) = (Found::new(headers, &self.options), Options::default());
        let mut taken =
            Vec::from_iter(self.options.main_headers().filter_map(|name| headers.named(name)));
        taken.extend(
            headers.all(AGENT).chain(headers.all(FURTHER_AGENT)).take(1).filter(|_| found.agents),
        );
        let name = |column| headers.name_for_flag(column);
        if found.cases {
            self.reading.case =
                headers.flagged(&self.options.case_column, || headers.first(CASE, &taken))?;
        } else if let Some([key, link]) = self
            .guess_links()
            .filter(|_| !(self.options.asks_for_routes() || found.tasks && found.links))
        {
            guess.task_column = Some(name(key));
            guess.after_column.extend((!found.links).then(|| name(link)));
            taken.extend([key, link]);
        } else if !found.links {
            self.reading.case = self.guess_cases(&taken);
            guess.case_column = self.reading.case.map(name);
        }
        taken.extend(
            self.reading
                .case
                .into_iter()
                .chain(link_columns::find(headers, &self.options).iter().map(|link| link.column)),
        );
        guess.agent_column = self.guess_agents(&taken).filter(|_| !found.agents).map(name);
        self.options = self.options.or(&guess);
        if headers.ensure_enough(&self.options).is_err() {
            return Err(lack);
        }
        self.doubts.push(lack.to_string());
        self.in_doubt = guess;
        Ok(())
    }

    fn candidates(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.table.headers.width().min(MOST_COLUMNS))
            .filter(|&column| self.table.grid.is_filled(column))
    }

    /// How many different values a column has.
    fn variety(&self, column: usize) -> usize {
        HashSet::<_>::from_iter(self.table.grid.filled(column).map(|(_, cell)| cell)).len()
    }

    pub(super) fn has_repeats(&self, column: usize) -> bool {
        self.variety(column) < self.table.grid.filled(column).count()
    }

    /// A column of names, and one that names only those.
    fn guess_links(&self) -> Option<[usize; 2]> {
        let Table { grid, headers, .. } = self.table;
        let headed = link_columns::find(headers, &self.options);
        let is_key = |&key: &usize| {
            self.options.task_column.as_ref().is_none_or(|name| headers.named(name) == Some(key))
        };
        let best_for = |key| {
            let keys = Keys::new(grid, &self.reading, Some(key));
            let merit = |link: usize| {
                let is_headed = headed.iter().any(|headed| headed.column == link);
                let pairs = keys.pairs(
                    &could_be_links(grid, &keys, link, is_headed)
                        .filter(|_| is_headed || headed.is_empty())?,
                );
                let named = HashSet::<_>::from_iter(pairs.iter().map(|&(named, _)| named));
                Some((
                    pairs.iter().all(|(named, own)| named < own),
                    named.len(),
                    Reverse([key, link]),
                ))
            };
            self.candidates().filter_map(merit).max()
        };
        let keys = self.candidates().filter(is_key).filter(|&key| !self.has_repeats(key));
        keys.filter_map(best_for).max().map(|(.., columns)| columns.0)
    }

    fn guess_cases(&self, taken: &[usize]) -> Option<usize> {
        let Table { grid, headers, .. } = self.table;
        let is_time = |column| {
            self.table
                .moments(&self.reading, &[column], grid.all_rows())
                .is_ok_and(|ways| ways[0].kind != Kind::Number)
        };
        let free = self.candidates().filter(|column| {
            !taken.contains(column) && self.has_repeats(*column) && !is_time(*column)
        });
        free.max_by_key(|&column| {
            let (cells, count) =
                (Vec::from_iter(grid.filled(column).map(|(_, cell)| cell)), self.variety(column));
            let is_in_runs = count > 1 && cells.chunk_by(|one, next| one == next).count() == count;
            (headers.hints_at(column, CASE_HINTS), is_in_runs, count, Reverse(column))
        })
    }

    pub(super) fn guess_agents(&self, taken: &[usize]) -> Option<usize> {
        let Table { grid, headers, .. } = self.table;
        let moves = |column| self.reading.case.is_none_or(|case| !decides(grid, case, column));
        self.candidates().filter(|column| !taken.contains(column)).max_by_key(|&column| {
            let count = self.variety(column);
            (
                count > 1 && moves(column),
                headers.hints_at(column, AGENT_HINTS),
                is_words(grid, column),
                self.has_repeats(column),
                count,
            )
        })
    }
}
