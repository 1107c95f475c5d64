//! The solution of a round whose changes were refused.

use std::sync::Arc;

use precoord::Budget;

use super::update::Update;
use crate::ledger::Refusal;
use crate::messages::Error;
use crate::rules::{Aim, Finding, Rulebook};
use crate::solution::{Origin, Solution};
use crate::watch::Watch;

impl Update {
    /// The old rules for the tasks that are left. The update must admit nothing.
    pub(crate) fn record_facts(&self, reason: &str, watch: &dyn Watch) -> Result<Solution, Error> {
        let matching = self.matching()?;
        let mut rulebook = Rulebook::at(Arc::clone(&self.instance), self.present()?)?;
        rulebook.constrain(&matching.carried(&matching.old.rules).map_err(Error::solution)?)?;
        match rulebook.check(Budget::DEFAULT, watch) {
            Finding::Coordinated => {}
            Finding::Deadlock { .. } => return Err(Error::Deadlock),
            Finding::Undecided => return Err(Error::Undecided),
        }
        let mut origin = self.origin(&rulebook)?;
        if let Origin::Next(_, ledger) = &mut origin {
            let accepted_at = self.accepted_at().map(|moment| moment.to_string());
            ledger.refusal = Some(Refusal { reason: reason.into(), accepted_at });
        }
        let deadline = self.promised.deadline(&self.instance);
        let aim = self.is_timed().then_some(Aim { deadline, schedule: None });
        let mut solution = self.kept(rulebook, aim, Vec::new(), false, origin)?;
        let warnings = self.time_warnings(&mut solution)?;
        solution.warnings.extend(warnings);
        Ok(solution)
    }
}
