//! A move takes two rounds. No round is accepted that would make the second fail.

use std::sync::Arc;

use precoord::shared::Event;

use super::update::Update;
use crate::ledger::{Mode, News, Record, Unsure};
use crate::messages::Error;
use crate::solution::Solution;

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

    /// How things will be after this solution once the stations have answered, if any task is to move then.
    /// A silent one is counted on only for its own moves.
    pub(crate) fn after_moves(&self, solution: &mut Solution) -> Result<Option<Self>, Error> {
        if !self.has_moves() {
            return Ok(None);
        }
        let (_, mut stored) = solution.stored()?;
        let mut news =
            News { now: self.news.now, unsure: self.news.unsure.clone(), ..News::default() };
        if let Some(revision) = &mut stored.revision {
            let ledger = &mut revision.ledger;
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
            .map(Some)
    }
}
