//! What the agents of a stored solution hold, carried over to the instance as it is now.

use anyhow::Result;
use precoord_read::Instance;

use crate::ledger::Ledger;
use crate::rules::Rulebook;
use crate::solution::Revision;

/// Which tasks of a stored solution are still there. One that changed its agent is not.
#[derive(Debug)]
pub(crate) struct Matching {
    pub(crate) old: Revision,
    /// What is known with the file as it is now. `old` has the one before.
    pub(crate) ledger: Ledger,
    pub(crate) new_of_old: Vec<Option<usize>>,
    pub(crate) is_new: Vec<bool>,
    /// Whether visits of an event log may have been taken for others.
    pub(crate) is_guessed: bool,
}

impl Matching {
    /// `new` is the instance that `ledger` has in force.
    pub(crate) fn new(old: Revision, ledger: Ledger, new: &Instance, is_guessed: bool) -> Self {
        let same = |task| {
            let (name, agent) = (old.instance.name(task), old.instance.owner_name(task));
            new.task_named(name)
                .filter(|&now| new.owner_name(now) == agent && !ledger.renewed.contains(name))
        };
        let new_of_old: Vec<_> = (0..old.instance.task_count()).map(same).collect();
        let mut is_new = vec![true; new.task_count()];
        new_of_old.iter().flatten().for_each(|&task| is_new[task] = false);
        Self { old, ledger, new_of_old, is_new, is_guessed }
    }

    pub(crate) fn has_same_tasks(&self) -> bool {
        !self.is_new.contains(&true) && !self.new_of_old.contains(&None)
    }

    /// A pair of old tasks as one of the instance, if both are still there.
    pub(crate) fn pair(&self, (before, after): (usize, usize)) -> Option<(usize, usize)> {
        self.new_of_old[before].zip(self.new_of_old[after])
    }

    /// Pairs of the instance that order its tasks as these pairs of old tasks do, also where that
    /// order runs through tasks that are gone.
    pub(crate) fn carried(&self, pairs: &[(usize, usize)]) -> Result<Vec<(usize, usize)>> {
        if let Some(pairs) = pairs.iter().map(|&pair| self.pair(pair)).collect() {
            return Ok(pairs);
        }
        let mut old = Rulebook::ordered(&self.old.instance, pairs)?;
        let gone = (0..self.new_of_old.len()).filter(|&task| self.new_of_old[task].is_none());
        old.with_core(|core, ids| core.retire(&ids.list(&Vec::from_iter(gone))))?;
        Ok(old.all_rules().into_iter().filter_map(|pair| self.pair(pair)).collect())
    }
}
