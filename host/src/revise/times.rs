//! The present moment of an update, and what has become of the stored promises.

use std::sync::Arc;

use precoord::shared::Life;
use precoord_read::shared::quoted;

use super::update::Update;
use crate::messages::{Error, Warning};
use crate::rules::{Present, Rulebook, ticks_now};
use crate::solution::{Promises, Solution, overdue};

impl Update {
    /// A running task started when the progress says, or else when a solution first knew it to run.
    pub(crate) fn present(&self) -> Result<Present, Error> {
        let (instance, stored) = (&self.instance, &self.promised);
        let given = self.now.map(|now| ticks_now(instance, now)).transpose()?;
        let mut present = Present { now: given.or(stored.now(instance)), ..Present::default() };
        let Some(matching) = &self.matching else { return Ok(present) };
        present.finished = matching.ledger.those(instance, |record| record.life.is_finished());
        for task in matching.ledger.those(instance, |record| record.life == Life::Running) {
            let (name, now) = (instance.name(task), present.now(instance)?);
            let start = match self.starts.get(name).filter(|_| given.is_some()) {
                Some(text) => {
                    let fault = |fault: String| {
                        Error::request(format!("the start of {}: {fault}", quoted(name)))
                    };
                    let start = text.parse().and_then(|start| instance.time_from(start));
                    let start = start.map_err(|error| fault(error.to_string()))?;
                    (start <= now)
                        .then_some(start)
                        .ok_or_else(|| fault(format!("{text} is after --now")))?
                }
                None => stored.start(instance, name).unwrap_or(now),
            };
            present.running.push((task, start));
        }
        Ok(present)
    }

    /// What a person should know about the times of the next revision.
    pub(crate) fn time_warnings(&self, solution: &mut Solution) -> Result<Vec<Warning>, Error> {
        let (matching, instance) = (self.matching()?, &self.instance);
        let known = &matching.old.ledger.known;
        let had_due = |&task: &usize| {
            known
                .task_named(instance.name(task))
                .is_some_and(|old| known.timeframe(old).due.is_some())
        };
        let open = matching
            .ledger
            .those(instance, |record| !record.life.has_started() && !record.is_gone)
            .into_iter();
        let dropped = Vec::from_iter(
            open.filter(had_due)
                .filter(|&task| instance.due(task).is_none())
                .map(|task| instance.name(task).into()),
        );
        let mut warnings =
            Vec::from_iter((!dropped.is_empty()).then_some(Warning::DuesDropped(dropped)));
        if solution.aim.is_some() {
            let has_started =
                matching.ledger.records.iter().any(|record| record.life.has_started());
            warnings.extend((has_started && self.now.is_none()).then_some(Warning::TimeUnknown));
            warnings.extend(overdue(instance, &solution.rulebook.promises()?));
        }
        Ok(warnings)
    }

    /// The promises of the rules that the agents hold, and all that those no longer keep. There are
    /// none unless time was asked for.
    pub(crate) fn recheck(&self) -> Result<(Promises, Vec<Warning>), Error> {
        let is_timed = self.promised.is_timed() || self.instance.has_dues();
        let Some(matching) = self.matching.as_ref().filter(|_| is_timed) else {
            return Ok(Default::default());
        };
        let mut rulebook = Rulebook::at(Arc::clone(&self.instance), self.present()?)?;
        rulebook.constrain(&matching.carried(&matching.old.rules).map_err(Error::solution)?)?;
        // Whether they are is for the caller to check. If not, that is the worse news.
        rulebook.assume_coordinated();
        self.promised.recheck(&mut rulebook)
    }
}
