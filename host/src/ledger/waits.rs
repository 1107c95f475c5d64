//! Notices the precedences that are new to a known task, and those that come too late for it.

use std::collections::HashSet;

use anyhow::Result;
use precoord_read::Instance;
use precoord_read::shared::{Draft, Link};

use super::Ledger;
use super::lineage::{Lineage, fingerprint};
use super::news::News;
use super::record::{Record, UNKNOWN, late_warning};
use crate::messages::Warning;

/// The precedences among the known tasks.
pub(super) struct Links {
    /// Whether those that the briefs have are known. If not, those of the file stand in.
    pub(super) are_known: bool,
    /// By task, in the briefs.
    predecessors: Vec<Vec<usize>>,
    issued: HashSet<(usize, usize)>,
    /// By task, in the briefs or in the file.
    successors: Vec<Vec<usize>>,
}

impl Links {
    pub(super) fn new(old: &Ledger, file: &Instance, lineage: &Lineage) -> Result<Self> {
        let known = &old.known;
        let in_file =
            file.links().filter_map(|link| link.between(|row| known.task_named(file.name(row))));
        let in_file = Vec::from_iter(in_file);
        let (issued, are_known) = if old.has_precedences {
            (Vec::from_iter(known.links()), true)
        } else {
            let mut guess = Draft::of(known);
            guess.links.clone_from(&in_file);
            (in_file.clone(), lineage.fingerprint == Some(fingerprint(&guess.build()?)))
        };
        let [mut predecessors, mut successors] =
            [(); 2].map(|()| vec![Vec::new(); known.task_count()]);
        issued.iter().for_each(|link| predecessors[link.after].push(link.before));
        issued.iter().chain(&in_file).for_each(|link| successors[link.before].push(link.after));
        Ok(Self {
            are_known,
            predecessors,
            issued: issued.iter().map(Link::ends).collect(),
            successors,
        })
    }

    pub(super) fn successors(&self, task: usize) -> impl Iterator<Item = usize> {
        self.successors[task].iter().copied()
    }

    /// Notes each precedence of the file into a known task that no brief has had yet.
    pub(super) fn note_new(
        &self,
        old: &Ledger,
        file: &Instance,
        news: &News,
        next_revision: u32,
        records: &mut [Record],
    ) -> Vec<Warning> {
        let (known, mut warnings) = (&old.known, Vec::new());
        for (before_row, after_row) in file.distinct_precedences() {
            let name = file.name(before_row);
            let (before, Some(after)) =
                (known.task_named(name), known.task_named(file.name(after_row)))
            else {
                continue;
            };
            let is_enforced = |before| {
                self.issued.contains(&(before, after))
                    || old.reporter.is_some() && self.is_implied((before, after), known, records)
            };
            if before.is_some_and(is_enforced) {
                if !self.are_known {
                    records[after].amend(UNKNOWN, next_revision);
                }
                continue;
            }
            let has_left = before.is_some_and(|before| records[before].is_retired());
            let record = &mut records[after];
            let is_known_in_full = news.is_from_people()
                || news.in_full.contains(known.owner_name(after))
                    && !record.life.is_unknown_to_station();
            // No brief can have a wait for a retired task, so no station would notice that it was overtaken.
            if record.life.has_started() || has_left && !is_known_in_full {
                record.note_late(name);
                warnings.push(late_warning(name, known.name(after)));
            } else if !has_left && !news.is_from_people() {
                record.amend(name, next_revision);
            }
        }
        warnings
    }

    /// Whether precedences that the stations are known to keep lead from one task to the other.
    fn is_implied(
        &self,
        (first, last): (usize, usize),
        known: &Instance,
        records: &[Record],
    ) -> bool {
        let (mut seen, mut open) = (HashSet::new(), vec![last]);
        while let Some(task) = open.pop() {
            let Record { new_waits, late, .. } = &records[task];
            let is_kept = |&&before: &&usize| {
                !new_waits
                    .iter()
                    .chain(late)
                    .any(|name| name == known.name(before) || name == UNKNOWN)
            };
            open.extend(
                self.predecessors[task]
                    .iter()
                    .filter(is_kept)
                    .filter(|&&before| seen.insert(before)),
            );
        }
        seen.contains(&first)
    }
}
