//! A move takes two rounds. No round is accepted that would make the second fail.

use std::sync::Arc;

use precoord::shared::Event;

use super::update::Update;
use crate::ledger::{Mode, News, Record, Unsure};
use crate::messages::Error;
use crate::solution::{Solution, Stored};

impl Update {
    /// Whether a task is withdrawn to go to another agent. Until it has, it counts at the one that it leaves.
    pub(crate) fn has_moves(&self) -> bool {
        let mut records = self.matching.iter().flat_map(|matching| &matching.ledger.records);
        self.has_progress && records.any(Record::is_moving)
    }

    /// Whether such a move is one that fresh rules have chosen, and not the file.
    pub(crate) fn has_chosen_moves(&self) -> bool {
        let mut records = self.matching.iter().flat_map(|matching| &matching.ledger.records);
        self.has_progress
            && records.any(|record| record.is_moving() && record.destination.is_some())
    }

    /// How things may be after this solution once the stations have answered, if any task is to move then. Where time
    /// counts, a station with short reports may answer that it had started one of those.
    pub(crate) fn after_moves(&self, solution: &mut Solution) -> Result<Vec<Self>, Error> {
        if !self.has_moves() {
            return Ok(Vec::new());
        }
        let (instance, ledger) = (&self.instance, &self.matching()?.ledger);
        let may_stay = |&task: &usize| {
            self.is_timed()
                && self.news.unsure[instance.owner_name(task)] == Unsure::Terse
                && ledger.record(instance.name(task)).is_some_and(Record::is_moving)
        };
        let started = self
            .maybe_running()?
            .into_iter()
            .filter(may_stay)
            .map(|task| Some(instance.name(task)));
        let (_, stored) = solution.stored()?;
        [None]
            .into_iter()
            .chain(started)
            .map(|started| self.answered(stored.clone(), started))
            .collect()
    }

    /// A silent station is counted on only for its own moves.
    fn answered(&self, mut stored: Stored, started: Option<&str>) -> Result<Self, Error> {
        let mut news =
            News { now: self.news.now, unsure: self.news.unsure.clone(), ..News::default() };
        if let Some(revision) = &mut stored.revision {
            let ledger = &mut revision.ledger;
            let started = started.and_then(|name| ledger.known.task_named(name));
            started.into_iter().for_each(|task| ledger.records[task].note(Event::Started));
            let moving = (0..ledger.records.len()).filter(|&task| ledger.records[task].is_moving());
            let is_heard = |agent: &&str| news.unsure.get(*agent) != Some(&Unsure::Silent);
            let agents = ledger
                .known
                .agents()
                .filter(is_heard)
                .chain(moving.map(|task| ledger.known.owner_name(task)));
            news.in_full = agents.map(String::from).collect();
            ledger.heard.extend(news.in_full.iter().map(|agent| (agent.clone(), u32::MAX)));
            // One that is in doubt moves if a person says that it is still to do.
            ledger.records.iter_mut().for_each(|record| record.note(Event::Redo));
        }
        Self::of_recognised(stored, Arc::clone(&self.file), &news, Mode::WithProgress, false)
    }
}
