//! What a person has decided in one round holds in the later ones: that work is urgent, or may be late.

use std::collections::{HashMap, HashSet};

use super::update::Update;
use crate::messages::Error;
use crate::solution::{Origin, Solution};

impl Update {
    /// By task, the time up to which lateness was accepted. Another due time is another question.
    pub(crate) fn accepted_lateness(&self) -> HashMap<usize, u64> {
        let Some(matching) = &self.matching else { return HashMap::new() };
        let (instance, ledger) = (&self.instance, &matching.old.ledger);
        let accepted = ledger.records.iter().enumerate().filter_map(|(old, record)| {
            let until = instance.time_by(record.late_until.as_ref()?.parse().ok()?).ok()?;
            let task = instance.task_named(ledger.known.name(old))?;
            let due = instance.time_by(ledger.known.timeframe(old).due?).ok();
            (due.is_some() && due == instance.due(task)).then_some((task, until))
        });
        accepted.collect()
    }

    /// Writes the decisions into the solution's ledger. Lateness that is no longer needed is not kept in store.
    pub(crate) fn note_decisions(
        &self,
        solution: &mut Solution,
        urgent: &[usize],
    ) -> Result<(), Error> {
        let (instance, rulebook) = (&self.instance, &mut solution.rulebook);
        let promises = if instance.has_dues() { rulebook.promises()? } else { Vec::new() };
        let urgent = HashSet::<_>::from_iter(urgent.iter().copied().chain(self.urgent_before()?));
        let Origin::Next(_, ledger) = &mut solution.origin else { return Ok(()) };
        for record in &mut ledger.records {
            (record.late_until, record.is_urgent) =
                (None, record.is_urgent && !record.life.is_finished());
        }
        let known = |task| ledger.known.task_named(instance.name(task));
        urgent.into_iter().filter_map(known).for_each(|task| ledger.records[task].is_urgent = true);
        for (task, promise) in promises {
            let allowed = rulebook.present.due(instance, task).map(|due| due.min(promise));
            if let Some((known, until)) =
                known(task).zip(allowed).filter(|_| allowed > instance.due(task))
            {
                ledger.records[known].late_until = Some(instance.clock().moment(until).to_string());
            }
        }
        Ok(())
    }
}
