//! Takes in what a station reports.

use std::collections::HashMap;

use precoord::shared::{Event, Life};
use precoord::{Objection, StationReport};

use super::Coordinator;
use crate::messages::{Error, Trouble};

/// What the report that was taken last says of its station.
#[derive(Clone, Copy, Debug)]
pub(super) struct Latest {
    pub(super) revision: u32,
    pub(super) trouble: Option<Trouble>,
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
        let latest = self.latest.entry(number).or_insert(Latest { revision: 0, trouble: None });
        if latest.trouble != Some(Trouble::Forked) {
            *latest = Latest { revision: edition.revision, trouble };
        }
        Ok(())
    }

    /// An agent that this solution has never had was made by a later revision, which is lost.
    fn note_stranger(&mut self, number: usize) -> Error {
        self.latest.insert(number, Latest { revision: 0, trouble: Some(Trouble::Forked) });
        Error::Forked(format!("agent {number}"))
    }

    /// Whether the station's brief was not made from this solution or those before it.
    fn is_forked(&self, report: &StationReport) -> bool {
        let (current, revision) = (&self.current, report.edition().revision);
        let ours =
            current.ledger.checksums.get(&revision).map(|all| all.get(report.agent().index()));
        revision > self.edition().revision
            || report.brief_checksum().zip(ours).is_some_and(|(theirs, ours)| ours != Some(&theirs))
            || report.tasks().any(|task| task.id.to_bits() >= current.lineage.next_id)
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

        for (known, told) in own {
            let record = &mut ledger.records[known];
            let has_all_waits = is_current && revision >= record.amended;
            let event = Event::reported(told, has_all_waits && report.brief_checksum().is_some());
            event.into_iter().for_each(|event| record.note(event));
            if told.is_some_and(|task| task.is_late) || record.life == Life::Settled {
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
