//! Makes a solution the next revision of its lineage.

use std::collections::{BTreeSet, HashSet};

use precoord_read::Instance;
use xxhash_rust::xxh64::Xxh64;

use crate::error::Error;
use crate::handout::Handout;
use crate::held::Held;
use crate::ledger::{Ledger, Witness};
use crate::lineage::{Lineage, fingerprint_with};
use crate::rulebook::{Rulebook, sizes};
use crate::solution::{Descent, Solution};
use crate::stored::{Given, NO_AGENTS, Stored};
use crate::update::Update;

/// So many revisions back, a report can still be held against the brief that it comes from.
const REVISIONS_WITH_CHECKSUMS: u32 = 16;
/// Briefs with more pairs of tasks than this, all together, are for no controller and take seconds to write.
const MOST_PAIRS_IN_BRIEFS: usize = 50_000_000;
const MOST_IDS_SKIPPED: u64 = 1 << 16;

impl Given {
    /// Notes the checksums of this revision's briefs, if those can be written.
    pub(crate) fn note_checksums(&mut self) -> Result<(), Error> {
        let pairs = sizes(&self.instance)
            .iter()
            .fold(0_usize, |sum, size| sum.saturating_add(size.saturating_pow(2) / 2));
        if self.ledger.has_precedences && pairs <= MOST_PAIRS_IN_BRIEFS {
            let checksums = Handout::of(self)?.checksums();
            self.ledger.checksums.extend(checksums.map(|all| (self.lineage.edition.revision, all)));
        }
        Ok(())
    }
}

impl Update {
    /// The numbers and the ledger that go with these new rules.
    pub(crate) fn descent(&self, rulebook: &Rulebook) -> Result<Descent, Error> {
        let (held, instance) = (self.held()?, rulebook.instance());
        let (mut old, mut ledger) = (held.given.lineage.clone(), held.ledger.clone());
        let revision = old.edition.revision;
        if ledger.witness == Some(Witness::Stations) {
            old.next_id = old.next_id.saturating_add(ids_to_skip(held, instance));
        }
        let mut lineage = old.next(instance, &held.new_of_old).map_err(Error::request)?;
        if self.may_stay && has_same_briefs(held, rulebook) {
            lineage.edition.revision = revision;
            ledger
                .records
                .iter_mut()
                .for_each(|record| record.amended = record.amended.min(revision));
        } else if !ledger.checksums.contains_key(&revision) {
            let mut given = held.given.clone();
            // Rules that were edited by hand may give no briefs, and then no station has any.
            if given.note_checksums().is_ok() {
                ledger.checksums = given.ledger.checksums;
            }
        }
        ledger.checksums.retain(|&old, _| old > revision.saturating_sub(REVISIONS_WITH_CHECKSUMS));
        Ok(Descent::Next(lineage, Box::new(ledger)))
    }
}

impl Solution {
    /// Makes this the first revision of a new lineage that the stations of `old` go on with, as on the
    /// next morning. Each drops all that it had once its running task has ended. Agents keep their numbers.
    pub fn succeed(mut self, old: &Stored) -> Result<Self, Error> {
        let old = &old.given.as_ref().ok_or_else(|| Error::solution(NO_AGENTS))?.lineage;
        let (instance, own) = (self.rulebook.instance(), self.edition().lineage);
        let label = format!("{own:x} after {:x}", old.edition.lineage);
        let first = Lineage::first(instance, &[], &label);
        let lineage =
            Lineage { roster: old.roster.union(&first.roster).cloned().collect(), ..first };
        let ledger =
            Ledger { succeeds: Some(old.edition.lineage), ..Ledger::new(instance.clone()) };
        self.descent = Descent::Next(lineage, Box::new(ledger));
        Ok(self)
    }
}

/// If a backup is restored, other work gets the numbers that the lost revisions gave out. A gap that
/// depends on the work keeps it from taking the id of a task that a station has finished.
fn ids_to_skip(held: &Held, instance: &Instance) -> u64 {
    let new = (0..instance.task_count()).filter(|&task| held.is_new[task]);
    let work = BTreeSet::from_iter(new.map(|task| [instance.name(task), instance.label(task)]));
    let mut hash = Xxh64::new(0);
    work.iter().flatten().for_each(|text| hash.update(text.as_bytes()));
    if work.is_empty() { 0 } else { hash.digest() % MOST_IDS_SKIPPED }
}

fn has_same_briefs(held: &Held, now: &Rulebook) -> bool {
    let (given, instance) = (&held.given, now.instance());
    if !held.has_same_tasks()
        || instance.agents().any(|agent| !given.lineage.roster.contains(agent))
    {
        return false;
    }
    let rules: HashSet<_> = given.rules.iter().filter_map(|&rule| held.pair(rule)).collect();
    let withdrawn = |ledger: &Ledger| ledger.those(instance, |record| record.withdrawn.is_some());
    // The old agents, since a followed lineage also lists those that have no tasks.
    let fingerprint = fingerprint_with(given.instance.agents(), instance);
    given.lineage.fingerprint == Some(fingerprint)
        && withdrawn(&given.ledger) == withdrawn(&held.ledger)
        && rules == HashSet::from_iter(now.all_rules())
}
