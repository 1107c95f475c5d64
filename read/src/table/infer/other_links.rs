//! Looks for links in the columns that a reading leaves out.

use std::cell::LazyCell;
use std::collections::HashSet;

use anyhow::Result;
use indexmap::IndexSet;

use super::Inference;
use super::doubt::Likelier;
use super::links::{PATIENCE, names_anything};
use crate::table::build::keys::{Keys, Mentions};
use crate::table::build::network::Network;
use crate::table::context::Table;
use crate::table::grid::cells::whole_number;
use crate::table::grid::link_columns::{self, LinkColumn};
use crate::table::grid::rows::{Grid, ROW_GROUP};
use crate::table::grid::vocabulary::{
    LINK_HINTS, MEASURES, NO_LINK_HINTS, OUTLINE_CODE, PARENT, RELATIVES, SUCCESSOR_HINTS,
};
use crate::table::reading::Reading;
use crate::table::values::references::Reference;

type Links = HashSet<(usize, usize)>;

impl Inference<'_> {
    /// The unused columns that name tasks and say something new, each with the first line on which it
    /// does. `is_known` is asked about their links, each way round. If a flag has settled the links, or a
    /// whole header says what else they are, they get a warning instead.
    pub(super) fn other_links(
        &self,
        is_settled: bool,
        is_known: impl Fn(&Keys, &Links) -> bool,
    ) -> Vec<(usize, usize)> {
        let (Table { grid, headers, .. }, mut suspects) = (self.table, Vec::new());
        let (headed, case) = (link_columns::find(headers, &Default::default()), self.reading.case);
        let taken = self.taken();
        let usual =
            headers.task_columns().concat().into_iter().filter(|column| !taken.contains(column));
        // One job may wait for another. Names within cases take much memory, so a log's columns are first tried without.
        let keys =
            IndexSet::<_>::from_iter(self.reading.names.into_iter().chain(usual).chain(case))
                .into_iter()
                .map(|column| {
                    let plain =
                        LazyCell::new(move || Keys::new(grid, &Reading::default(), Some(column)));
                    (
                        column,
                        plain,
                        LazyCell::new(move || Keys::new(grid, &self.reading, Some(column))),
                    )
                });
        let (keys, by_row) =
            (Vec::from_iter(keys), self.reading.keys.is_none() && !self.reading.is_of_events());
        let by_row = by_row.then(|| Keys::new(grid, &self.reading, None));
        let is_outline = |column| {
            headers.is(column, PARENT)
                || headers.is(column, OUTLINE_CODE)
                || headers.names[column] == ROW_GROUP
        };
        for column in self
            .unused()
            .into_iter()
            .filter(|&column| !is_outline(column) && grid.is_filled(column))
        {
            let is_headed = headed.iter().any(|link| link.column == column);
            let is_hinted = is_headed || headers.hints_at(column, LINK_HINTS);
            let may_name = |plain: &Keys| {
                let mentions = plain.mentions(column, 0);
                let step = |(row, fault): &(usize, Reference)| matches!(fault, Reference::Unknown(name) if name.rsplit_once('.').is_some_and(|(_, own)| plain.find(own, *row).is_some()));
                !self.reading.is_of_events()
                    || mentions.hits() > 0
                    || mentions.faults.iter().any(step)
            };
            let tried = keys.iter().filter(|(key, plain, _)| {
                *key != column && (is_hinted || (Some(*key) != case && may_name(plain)))
            });
            let readings = by_row
                .iter()
                .chain(tried.map(
                    |(_, plain, keys)| if plain.has_a_row_a_task() { &**plain } else { &**keys },
                ))
                .filter_map(|keys| {
                    let headed = || {
                        Some(keys.mentions(column, PATIENCE)).filter(|mentions| mentions.hits() > 0)
                    };
                    Some((
                        keys,
                        if is_headed {
                            headed()
                        } else {
                            could_be_links(grid, keys, column, is_hinted)
                        }?,
                    ))
                });
            let readings = Vec::from_iter(readings);
            let says_nothing_new = readings.iter().any(|(keys, mentions)| {
                let turned = keys.pairs(mentions).into_iter().map(|(named, own)| (own, named));
                is_known(keys, &keys.pairs(mentions).into_iter().collect())
                    || is_known(keys, &turned.collect())
            });
            let is_measure = || {
                headers.is(column, MEASURES)
                    && grid.filled(column).all(|(_, cell)| whole_number(cell).is_some())
            };
            let (name, first) =
                (headers.quoted(column), readings.first().filter(|_| !says_nothing_new));
            match first.map(|(_, mentions)| {
                mentions.links.first().map_or(headers.line, |&(_, row)| grid.line(row))
            }) {
                Some(line) if is_settled || is_measure() || headers.is(column, RELATIVES) => {
                    self.remarks.warn(format!("line {line}: {name} could name tasks too, and is left out; --after-column takes it"));
                }
                Some(line) => suspects.push((column, line)),
                None if readings.is_empty() && is_headed && names_anything(grid, column) => {
                    self.remarks.warn(format!("{name} is left out, as it names no task"));
                }
                None => {}
            }
        }
        suspects
    }

    pub(super) fn as_link(&self, column: usize) -> LinkColumn {
        let hints_at = |hints| self.table.headers.hints_at(column, hints);
        let holds_successors = hints_at(SUCCESSOR_HINTS) && !hints_at("pred by");
        LinkColumn { column, holds_successors, family: holds_successors.into() }
    }

    pub(super) fn take_other_links(&mut self, Network { keys, links }: &Network) -> Result<()> {
        let known: Links = links.iter().copied().collect();
        let is_known = |_: &Keys, links: &Links| {
            links.iter().all(|&(one, other)| {
                known.contains(&(keys.task_of_row[one], keys.task_of_row[other]))
            })
        };
        for (column, line) in self.other_links(self.given.names_links(), is_known) {
            let link = self.as_link(column);
            let both = [link, LinkColumn { holds_successors: !link.holds_successors, ..link }];
            let [likelier, turned] =
                both.map(|link| self.reading.with(|reading| reading.links.push(link)));
            let has_hits = keys.mentions(column, PATIENCE).hits() > 0;
            let fits = |reading: &&Reading| {
                has_hits && self.skeleton(reading).is_ok_and(|built| !built.has_cycle())
            };
            let doubt =
                format!("line {line}: {} names tasks too", self.table.headers.quoted(column));
            let hints_at = |hints| self.table.headers.hints_at(column, hints);
            let (is_hinted, is_unlikely) = (hints_at(LINK_HINTS), hints_at(NO_LINK_HINTS));
            let rank = if is_unlikely && !is_hinted { Likelier::First } else { Likelier::Second };
            let fitting = [&likelier, &turned].into_iter().find(fits).cloned();
            match fitting {
                Some(other) => _ = self.weigh([self.reading.clone(), other], rank, |_| doubt)?,
                // With a cycle each way round, they are no links. They may still be meant as such, or name other keys.
                None if has_hits && !is_hinted => {}
                None => self.ask([self.reading.clone(), likelier], Likelier::First, &doubt),
            }
        }
        Ok(())
    }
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
    if hits == 0 || pairs.iter().any(|(named, own)| named == own) {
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
