//! Takes in what a station reports.

use std::collections::{HashMap, HashSet};

use precoord::shared::{Event, Life, Trail};
use precoord::{AgentId, Objection, StationReport, StationTask};

use super::Coordinator;
use crate::ledger::{News, Unsure};
use crate::messages::{Error, Trouble};
use crate::solution::Revision;

/// What the report that was taken last says of its station.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Latest {
    pub(super) revision: u32,
    pub(super) trouble: Option<Trouble>,
    /// Whether it was a short one.
    is_terse: bool,
}

fn too_small(report: &StationReport) -> Trouble {
    Trouble::TooSmall { bytes: report.memory().unwrap_or(0) }
}

impl Coordinator {
    /// Takes a station's report, full or short, however old. What it says is stored with the next round.
    ///
    /// Only bytes that are no report, or name no agent, are refused. Whatever is wrong with the station
    /// itself shows in the [`status`](Self::status), and such a report changes nothing that it should not.
    pub fn take_report(&mut self, message: &[u8]) -> Result<(), Error> {
        let report = StationReport::read(message).map_err(Error::request)?;
        let (number, edition) = (report.agent().index(), report.edition());
        let is_ours = edition.lineage == self.edition().lineage;
        let trouble = if number >= self.current.lineage.roster.len() {
            return Err(match is_ours && report.lost_token().is_none() {
                true => self.note_stranger(number),
                false => {
                    Error::request("the report is of another lineage, and of no agent of this one")
                }
            });
        } else if let Some(token) = report.lost_token() {
            self.note_lost(number, token);
            Some(if report.objection().is_some() { too_small(&report) } else { Trouble::Lost })
        } else if !is_ours {
            Some(Trouble::OtherLineage)
        } else if self.is_forked(&report) {
            Some(Trouble::Forked)
        } else if !self.absorb(&report) {
            Some(Trouble::Backward)
        } else {
            (report.objection() == Some(Objection::TooLarge)).then(|| too_small(&report))
        };
        // An older report that arrives late must not hide a fork.
        let latest = self.latest.entry(number).or_default();
        if latest.trouble != Some(Trouble::Forked) {
            *latest =
                Latest { revision: edition.revision, trouble, is_terse: report.memory().is_none() };
        }
        Ok(())
    }

    /// Says that a station has dropped off the network. What it has reported still counts, but it is silent until it reports again.
    pub fn lose_contact(&mut self, agent: AgentId) {
        self.latest.retain(|&number, latest| {
            number != agent.index() || latest.trouble == Some(Trouble::Forked)
        });
        self.current
            .lineage
            .roster
            .get_index(agent.index())
            .map(|name| self.news.in_full.remove(name));
    }

    /// The news of this round, with what the latest report of each station says of it.
    pub(super) fn all_news(&self) -> News {
        let mut news = self.news.clone();
        for (number, agent) in
            self.current.lineage.roster.iter().enumerate().filter(|_| !self.news.is_from_people())
        {
            let unsure =
                match self.latest.get(&number).map(|latest| (latest.trouble, latest.is_terse)) {
                    Some((Some(Trouble::TooSmall { bytes }), _)) => {
                        news.too_small.insert(agent.clone(), bytes);
                        // It goes on under its old brief, as a silent one does.
                        Some(Unsure::Silent)
                    }
                    Some((None, is_terse)) => is_terse.then_some(Unsure::Terse),
                    // All its tasks are blocked.
                    Some((Some(Trouble::Lost), _)) => None,
                    _ => Some(Unsure::Silent),
                };
            news.unsure.extend(unsure.map(|unsure| (agent.clone(), unsure)));
        }
        news
    }

    /// An agent that this solution has never had was made by a later revision, which is lost.
    fn note_stranger(&mut self, number: usize) -> Error {
        self.latest.insert(number, Latest { trouble: Some(Trouble::Forked), ..Latest::default() });
        Error::Forked(format!("agent {number}"))
    }

    /// Whether the station has or had a brief that was not made from this solution or those before it.
    fn is_forked(&self, report: &StationReport) -> bool {
        let (Revision { lineage, ledger, .. }, number) = (&self.current, report.agent().index());
        let (revision, latest) = (report.edition().revision, lineage.edition.revision);
        // An agent that came later had no brief then.
        let ours = |revision| Some(ledger.checksums.get(&revision)?.get(number).copied());
        let ids = HashSet::<_>::from_iter(&lineage.ids);
        let is_stranger = |task: StationTask| match revision == latest {
            true => !ids.contains(&task.id.to_bits()),
            false => task.id.to_bits() >= lineage.next_id,
        };
        let heard = ledger.heard.get(&lineage.roster[number]).copied().unwrap_or(0);
        let has_strayed = |trail: Trail| {
            let since =
                (trail.revision()..=revision).map(|revision| Some(ours(revision)?.unwrap_or(0)));
            since.collect::<Option<Vec<_>>>().is_some_and(|checksums| !trail.is_among(&checksums))
        };
        revision > latest
            || report
                .brief_checksum()
                .zip(ours(revision))
                .is_some_and(|(theirs, ours)| ours != Some(theirs))
            || report.tasks().any(is_stranger)
            || report.trail().filter(|trail| trail.revision() >= heard).is_some_and(has_strayed)
    }

    /// Notes what has started. Says whether the report holds all that the station has told before.
    fn absorb(&mut self, report: &StationReport) -> bool {
        let Self { current, news, .. } = self;
        let (agent, revision) =
            (&current.lineage.roster[report.agent().index()], report.edition().revision);
        let told: HashMap<_, _> = report.tasks().map(|task| (task.id.to_bits(), task)).collect();
        let (ledger, mut own) = (&mut current.ledger, Vec::new());
        for task in (0..current.instance.task_count())
            .filter(|&task| current.instance.owner_name(task) == agent)
        {
            let known = ledger.known.task_named(current.instance.name(task));
            own.extend(known.map(|known| (known, told.get(&current.lineage.ids[task]))));
        }
        let is_missing = |&(known, told): &(usize, _)| {
            ledger.records[known].life == Life::Finished
                && Event::reported(told, false) != Some(Event::Ended)
        };
        let is_current = ledger.heard.get(agent).is_none_or(|&heard| heard <= revision)
            && !own.iter().any(is_missing);

        let is_too_small = report.objection() == Some(Objection::TooLarge);
        for (known, told) in own {
            let record = &mut ledger.records[known];
            let has_all_waits = is_current && revision >= record.amended;
            let event = Event::reported(told, has_all_waits && report.brief_checksum().is_some());
            event.into_iter().for_each(|event| record.note(event));
            record.unseen = record.unseen.filter(|unseen| revision < unseen.since);
            // Neither a lost station nor one that cannot take the new waits will call them late.
            let is_unanswerable = record.life == Life::Settled
                || is_too_small && !has_all_waits && record.life.has_started();
            if told.is_some_and(|task| task.is_late) || is_unanswerable {
                for before in record.overtake_new_waits() {
                    news.late.push([before, ledger.known.name(known).into()]);
                }
            } else if has_all_waits && record.life != Life::InDoubt {
                record.new_waits.clear();
            }
        }
        if is_current {
            ledger.heard.insert(agent.clone(), revision);
            if ledger.answers.get(agent).is_some_and(|answer| answer.revision <= revision) {
                ledger.answers.remove(agent);
                news.changes_briefs = true;
            }
            if revision == current.lineage.edition.revision && report.brief_checksum().is_some() {
                news.in_full.insert(agent.clone());
            }
        }
        is_current
    }
}
