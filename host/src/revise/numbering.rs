//! Makes a solution the next revision of its lineage.

use std::collections::{BTreeSet, HashSet};

use precoord_read::Instance;
use xxhash_rust::xxh64::Xxh64;

use super::matching::Matching;
use super::update::Update;
use crate::ledger::{Ledger, Reporter, fingerprint_with};
use crate::messages::Error;
use crate::rules::Rulebook;
use crate::solution::Origin;

/// So many revisions back, a report can still be held against the brief that it comes from.
const REVISIONS_WITH_CHECKSUMS: u32 = 16;
/// Or so many, while a station has not been heard for that long.
const MOST_REVISIONS_WITH_CHECKSUMS: u32 = 256;
const MOST_IDS_SKIPPED: u64 = 1 << 16;

impl Update {
    /// The numbers and the ledger that go with these new rules.
    pub(crate) fn origin(&self, rulebook: &Rulebook) -> Result<Origin, Error> {
        let (matching, instance) = (self.matching()?, rulebook.instance());
        let (mut old, mut ledger) = (matching.old.lineage.clone(), matching.ledger.clone());
        let revision = old.edition.revision;
        if ledger.reporter == Some(Reporter::Stations) {
            old.next_id = old.next_id.saturating_add(ids_to_skip(matching, instance));
        }
        let mut lineage = old.next(instance, &matching.new_of_old).map_err(Error::request)?;
        if self.has_progress && !self.news.changes_briefs && has_same_briefs(matching, rulebook) {
            lineage.edition.revision = revision;
            ledger
                .records
                .iter_mut()
                .for_each(|record| record.amended = record.amended.min(revision));
        } else if !ledger.checksums.contains_key(&revision) {
            let mut last = matching.old.clone();
            // Rules that were edited by hand may give no briefs, and then no station has any.
            if last.note_briefs().is_ok() {
                ledger.checksums = last.ledger.checksums;
            }
        }
        let first = first_with_checksums(&ledger, revision);
        ledger.checksums.retain(|&old, _| old >= first);
        Ok(Origin::Next(lineage, Box::new(ledger)))
    }
}

fn first_with_checksums(ledger: &Ledger, revision: u32) -> u32 {
    let stations = ledger.known.agents().filter(|_| ledger.reporter == Some(Reporter::Stations));
    let heard = stations.map(|agent| ledger.heard.get(agent).copied().unwrap_or(0)).min();
    let [earliest, latest] = [MOST_REVISIONS_WITH_CHECKSUMS, REVISIONS_WITH_CHECKSUMS]
        .map(|back| revision.saturating_sub(back - 1));
    heard.map_or(latest, |heard| heard.clamp(earliest, latest))
}

/// If a backup is restored, other work gets the numbers that the lost revisions gave out. A gap that
/// depends on the work keeps it from taking the id of a task that a station has finished.
fn ids_to_skip(matching: &Matching, instance: &Instance) -> u64 {
    let new = (0..instance.task_count()).filter(|&task| matching.is_new[task]);
    let work = BTreeSet::from_iter(new.map(|task| [instance.name(task), instance.label(task)]));
    let mut hash = Xxh64::new(0);
    work.iter().flatten().for_each(|text| hash.update(text.as_bytes()));
    if work.is_empty() { 0 } else { hash.digest() % MOST_IDS_SKIPPED }
}

fn has_same_briefs(matching: &Matching, now: &Rulebook) -> bool {
    let (old, instance) = (&matching.old, now.instance());
    if !matching.has_same_tasks()
        || instance.agents().any(|agent| !old.lineage.roster.contains(agent))
    {
        return false;
    }
    let rules: HashSet<_> = old.rules.iter().filter_map(|&rule| matching.pair(rule)).collect();
    let withdrawn = |ledger: &Ledger| ledger.those(instance, |record| record.is_withdrawn());
    // The old agents, since a followed lineage also lists those that have no tasks.
    let fingerprint = fingerprint_with(old.instance.agents(), instance);
    old.lineage.fingerprint == Some(fingerprint)
        && withdrawn(&old.ledger) == withdrawn(&matching.ledger)
        && rules == HashSet::from_iter(now.all_rules())
}
