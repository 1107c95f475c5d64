//! Looks for links in the columns that a reading leaves out.

use std::cell::OnceCell;
use std::collections::HashSet;

use anyhow::Result;
use indexmap::IndexSet;

use super::Inference;
use super::links::{PATIENCE, names_anything};
use crate::flag::{AFTER_COLUMN, BEFORE_COLUMN};
use crate::table::build::keys::{Keys, Mentions};
use crate::table::build::network::Network;
use crate::table::context::Table;
use crate::table::grid::cells::whole_number;
use crate::table::grid::link_columns::{self, LinkColumn};
use crate::table::grid::rows::{Grid, ROW_GROUP};
use crate::table::grid::vocabulary::{LINK_HINTS, MEASURES, OUTLINE_CODE, PARENT, RELATIVES};
use crate::table::reading::Reading;
use crate::table::values::references::Reference;

type Links = HashSet<(usize, usize)>;

/// A column that links could name tasks by. Its keys are made only if they are needed.
struct Candidate<'a> {
    column: Option<usize>,
    /// As if there were no cases. Names within cases take much memory in a log.
    plain: OnceCell<Keys<'a>>,
    within_cases: OnceCell<Keys<'a>>,
}

impl<'a> Inference<'a> {
    /// The unused columns that name tasks and say something new, each with the first line on which it
    /// does. `is_known` is asked about their links, each way round. If a flag has settled the links, or a
    /// whole header says what else they are, they get a warning instead.
    pub(super) fn other_links(
        &self,
        is_settled: bool,
        is_known: impl Fn(&Keys, &Links) -> bool,
    ) -> Vec<(usize, usize)> {
        let Table { grid, headers, .. } = self.table;
        let (candidates, mut suspects) = (self.candidates_for_keys(), Vec::new());
        let headed = link_columns::find(headers, &Default::default());
        for column in self.unused().into_iter().filter(|&column| !self.is_outline(column)) {
            let is_headed = headed.iter().any(|link| link.column == column);
            let fitting = Vec::from_iter(
                candidates.iter().filter_map(|keys| self.links_by(keys, column, is_headed)),
            );
            let says_nothing_new = fitting.iter().any(|(keys, mentions)| {
                let pairs = keys.pairs(mentions);
                let turned = pairs.iter().map(|&(named, own)| (own, named)).collect();
                is_known(keys, &turned) || is_known(keys, &pairs.into_iter().collect())
            });
            let name = headers.quoted(column);
            match fitting.first() {
                None if is_headed && names_anything(grid, column) => {
                    self.remarks.warn(format!("{name} is left out, as it names no task"))
                }
                Some((_, mentions)) if !says_nothing_new => {
                    let line =
                        mentions.links.first().map_or(headers.line, |link| grid.line(link.1));
                    match is_settled || self.has_other_meaning(column) {
                        true => self.remarks.warn(format!("line {line}: {name} could name tasks too, and is left out; {AFTER_COLUMN} or {BEFORE_COLUMN} takes it")),
                        false => suspects.push((column, line)),
                    }
                }
                _ => {}
            }
        }
        suspects
    }

    /// The column of cases is one, since a job may wait for another.
    fn candidates_for_keys(&self) -> Vec<Candidate<'a>> {
        let (reading, taken) = (&self.reading, self.taken());
        let mut usual = self.table.headers.task_columns().concat();
        usual.retain(|column| !taken.contains(column));
        let own = (!reading.is_of_events()).then_some(reading.keys);
        let others = reading.names.into_iter().chain(usual).chain(reading.case).map(Some);
        let candidate =
            |column| Candidate { column, plain: OnceCell::new(), within_cases: OnceCell::new() };
        IndexSet::<_>::from_iter(own.into_iter().chain(others)).into_iter().map(candidate).collect()
    }

    /// What `column` names by these keys, if that could be links.
    fn links_by<'k>(
        &self,
        candidate: &'k Candidate<'a>,
        column: usize,
        is_headed: bool,
    ) -> Option<(&'k Keys<'a>, Mentions)> {
        let Table { grid, headers, .. } = self.table;
        let is_hinted = is_headed || headers.hints_at(column, LINK_HINTS);
        let is_case = candidate.column.is_some() && candidate.column == self.reading.case;
        if candidate.column == Some(column) || (is_case && !is_hinted) {
            return None;
        }
        let plain = candidate.plain.get_or_init(|| {
            Keys::new(grid, &self.reading.with(|reading| reading.case = None), candidate.column)
        });
        if self.reading.is_of_events() && !is_hinted && !begins_with_a_task(plain, column) {
            return None;
        }
        let within_cases = || Keys::new(grid, &self.reading, candidate.column);
        let keys = if plain.has_a_row_a_task() {
            plain
        } else {
            candidate.within_cases.get_or_init(within_cases)
        };
        let mentions = match is_headed {
            true => keys.mentions(column, PATIENCE),
            false => could_be_links(grid, keys, column, is_hinted)?,
        };
        (mentions.hits() > 0).then_some((keys, mentions))
    }

    /// Those are judged as outlines.
    fn is_outline(&self, column: usize) -> bool {
        let headers = self.table.headers;
        headers.is(column, PARENT)
            || headers.is(column, OUTLINE_CODE)
            || headers.names[column] == ROW_GROUP
    }

    fn has_other_meaning(&self, column: usize) -> bool {
        let Table { grid, headers, .. } = self.table;
        let is_numbers = || grid.filled(column).all(|(_, cell)| whole_number(cell).is_some());
        headers.is(column, RELATIVES) || (headers.is(column, MEASURES) && is_numbers())
    }

    pub(super) fn take_other_links(&mut self, Network { keys, links, .. }: &Network) -> Result<()> {
        let known: Links = links.iter().copied().collect();
        let is_known = |_: &Keys, links: &Links| {
            links.iter().all(|&(one, other)| {
                known.contains(&(keys.task_of_row[one], keys.task_of_row[other]))
            })
        };
        for (column, line) in self.other_links(self.given.names_links(), is_known) {
            let both = [false, true].map(|holds_successors| {
                self.reading.with(|reading| {
                    reading.links.push(LinkColumn {
                        column,
                        holds_successors,
                        family: holds_successors.into(),
                    })
                })
            });
            let has_hits = keys.mentions(column, PATIENCE).hits() > 0;
            let fits = |reading: &&Reading| {
                has_hits && self.skeleton(reading).is_ok_and(|built| !built.has_cycle())
            };
            let doubt =
                format!("line {line}: {} names tasks too", self.table.headers.quoted(column));
            let (as_it_is, mut fitting) =
                (self.skeleton(&self.reading)?, Vec::from_iter(both.iter().filter(fits).cloned()));
            let is_same = |other: &Reading| {
                self.skeleton(other).is_ok_and(|other| as_it_is.difference(&other).is_none())
            };
            // With a cycle each way round, they are no links. They may still be meant as such, or name other keys.
            if fitting.is_empty() && (!has_hits || self.table.headers.hints_at(column, LINK_HINTS))
            {
                fitting = both.into();
            } else if fitting.is_empty() || fitting.iter().any(is_same) {
                continue;
            }
            self.ask(&[vec![self.reading.clone()], fitting].concat(), &doubt);
        }
        Ok(())
    }
}

/// Whether the first name in a column is a task, or is one within its case as in "p7.cut".
fn begins_with_a_task(keys: &Keys, column: usize) -> bool {
    let mentions = keys.mentions(column, 0);
    let is_within_case = |(row, fault): &(usize, Reference)| {
        let Reference::Unknown(name) = fault else { return false };
        name.rsplit_once('.').is_some_and(|(_, own)| keys.find(own, *row).is_some())
    };
    mentions.hits() > 0 || mentions.faults.iter().any(is_within_case)
}

/// What a column names, if those could be links: most names are known, no task waits for itself, and some
/// task is free to start. A header that hints at links asks for less.
pub(super) fn could_be_links(
    grid: &Grid,
    keys: &Keys,
    column: usize,
    is_hinted: bool,
) -> Option<Mentions> {
    const MOST_UNKNOWN: usize = 20;
    let mentions = keys.mentions(column, if is_hinted { PATIENCE } else { MOST_UNKNOWN });
    let (pairs, hits) = (keys.pairs(&mentions), mentions.hits());
    let unknown = mentions.links.len() + mentions.faults.len() - hits;
    // Under another header, 2-3 is rather an estimate.
    if hits == 0
        || !is_hinted && !mentions.ranges.is_empty()
        || pairs.iter().any(|(named, own)| named == own)
    {
        return None;
    }
    let (named, waiting): (HashSet<_>, HashSet<_>) = mentions.links.iter().copied().unzip();
    // Any small numbers name tasks that are numbered, and so does a column of 0 and 1.
    let is_amount = |cell: &str| cell.split([',', ' ']).all(|part| whole_number(part).is_some());
    let is_like_links = match grid.filled(column).any(|(_, cell)| is_amount(cell)) {
        true => {
            let looks_back = pairs.iter().all(|(named, own)| named < own);
            let has_gaps = grid.filled(column).count() < grid.len();
            let is_varied =
                named.len() > 1 && (looks_back || has_gaps && 2 * named.len() > pairs.len());
            unknown == 0 && (waiting.len() < pairs.len() || (has_gaps && looks_back) || is_varied)
        }
        false => 2 * unknown <= hits,
    };
    (waiting.len() < grid.len() && (is_hinted || is_like_links)).then_some(mentions)
}
