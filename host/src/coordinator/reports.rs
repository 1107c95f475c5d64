//! Takes in what a station reports.

use std::collections::HashMap;

use precoord::{Objection, StationReport, StationTask, TaskState};

use super::{Coordinator, Trouble};
use crate::error::Error;
use crate::ledger::State;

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
        let trouble = if number >= self.given.lineage.roster.len() {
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
        let (given, revision) = (&self.given, report.edition().revision);
        let ours = given.ledger.checksums.get(&revision).map(|all| all.get(report.agent().index()));
        revision > self.edition().revision
            || report.brief_checksum().zip(ours).is_some_and(|(theirs, ours)| ours != Some(&theirs))
            || report.tasks().any(|task| task.id.to_bits() >= given.lineage.next_id)
    }

    /// Notes what has started. Says whether the report holds all that the station has told before.
    fn absorb(&mut self, report: &StationReport) -> bool {
        let Self { given, news, .. } = self;
        let (agent, revision) =
            (&given.lineage.roster[report.agent().index()], report.edition().revision);
        let told: HashMap<_, _> = report.tasks().map(|task| (task.id.to_bits(), task)).collect();
        let (ledger, mut own) = (&mut given.ledger, Vec::new());
        for task in (0..given.instance.task_count())
            .filter(|&task| given.instance.owner_name(task) == agent)
        {
            let known = ledger.known.task_named(given.instance.name(task));
            own.extend(known.map(|known| (known, told.get(&given.lineage.ids[task]))));
        }
        let state = |task: Option<&StationTask>| match task.map(|task| task.state) {
            Some(TaskState::Finished) => State::Finished,
            Some(TaskState::Running) => State::Running,
            _ => State::Open,
        };
        let is_missing = |&(known, told): &(usize, _)| {
            ledger.records[known].state == State::Finished
                && !ledger.records[known].is_forgotten
                && state(told) != State::Finished
        };
        let is_current = ledger.heard.get(agent).is_none_or(|&heard| heard <= revision)
            && !own.iter().any(is_missing);

        for (known, told) in own {
            let record = &mut ledger.records[known];
            // Only the latest full report can take back that a task is running, as when it has failed.
            let may_fall =
                is_current && report.brief_checksum().is_some() && revision >= record.amended;
            if may_fall && record.state != State::Finished && !record.is_forgotten {
                (record.state, record.has_failed) =
                    (State::Open, told.is_some_and(|task| task.has_failed));
            }
            if !record.is_forgotten || state(told) == State::Finished {
                record.state = record.state.max(state(told));
            }
            if told.is_some_and(|task| task.is_late)
                || record.is_forgotten && record.state == State::Finished
            {
                for before in record.overtake_new_waits() {
                    news.late.push([before, ledger.known.name(known).into()]);
                }
            } else if is_current && revision >= record.amended && !record.is_forgotten {
                record.new_waits.clear();
            }
        }
        if is_current {
            ledger.heard.insert(agent.clone(), revision);
            if ledger.welcomes.get(agent).is_some_and(|welcome| welcome.revision <= revision) {
                ledger.welcomes.remove(agent);
                news.changes_briefs = true;
            }
            if revision == given.lineage.edition.revision && report.brief_checksum().is_some() {
                news.in_full.insert(agent.clone());
            }
        }
        is_current
    }
}
