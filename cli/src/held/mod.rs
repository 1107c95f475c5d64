//! What the agents of a stored solution hold, carried over to the instance as it is now.

mod visits;
pub mod with;

use anyhow::Result;

use crate::instance::Instance;
use crate::lineage::Lineage;
use crate::loaded::Loaded;
use crate::read::solution::Stored;

/// Which tasks of a stored solution are still there. One that changed its agent is not.
pub struct Held {
    pub stored: Stored,
    pub new_of_old: Vec<Option<usize>>,
    pub is_new: Vec<bool>,
    /// Whether visits of an event log may have been taken for others.
    pub is_guessed: bool,
}

impl Held {
    /// The visits of an event log get the names that the solution knows them by.
    pub fn new(stored: Stored, new: &mut Instance) -> Self {
        let old = &stored.instance;
        let is_guessed = !visits::take_over_names(old, new);
        let same = |task| {
            new.tasks
                .get_index_of(old.name(task))
                .filter(|&now| new.agent_name(now) == old.agent_name(task))
        };
        let new_of_old: Vec<_> = (0..old.tasks.len()).map(same).collect();
        let mut is_new = vec![true; new.tasks.len()];
        new_of_old.iter().flatten().for_each(|&task| is_new[task] = false);
        Self { stored, new_of_old, is_new, is_guessed }
    }

    /// The numbers of the revision after the stored one.
    pub fn next_lineage(&self, new: &Instance) -> Result<Lineage> {
        self.stored.lineage.next(new, &self.new_of_old)
    }

    pub fn has_same_tasks(&self) -> bool {
        !self.is_new.contains(&true) && !self.new_of_old.contains(&None)
    }

    /// A pair of old tasks as one of the instance, if both are still there.
    pub fn pair(&self, (before, after): (usize, usize)) -> Option<(usize, usize)> {
        self.new_of_old[before].zip(self.new_of_old[after])
    }

    /// Pairs of the instance that order its tasks as these pairs of old tasks do, also where that
    /// order runs through tasks that are gone.
    pub fn carried(&self, pairs: &[(usize, usize)]) -> Result<Vec<(usize, usize)>> {
        if let Some(pairs) = pairs.iter().map(|&pair| self.pair(pair)).collect() {
            return Ok(pairs);
        }
        let mut memory = Vec::new();
        let mut old = Loaded::ordered(&self.stored.instance, pairs, &mut memory)?;
        let gone = (0..self.new_of_old.len()).filter(|&task| self.new_of_old[task].is_none());
        old.coordination.retire(&Vec::from_iter(gone.map(|task| old.ids.id(task))))?;
        Ok(old.all_rules().into_iter().filter_map(|pair| self.pair(pair)).collect())
    }
}

pub(crate) const GUESS_WARNING: &str = "the visits of this log cannot all be told apart by a step or \
    time stored in the solution, so some are matched by name or place. If rows were dropped or put \
    in, a name may now mean another visit";
