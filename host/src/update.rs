//! A stored solution beside the instance as it is now.

use std::sync::Arc;

use precoord_read::Instance;

use crate::error::Error;
use crate::held::Held;
use crate::rulebook::Rulebook;
use crate::solution::{Descent, Solution};
use crate::solve::SolveOptions;
use crate::stored::{Constraints, NO_AGENTS, Stored};
use crate::warning::Warning;
use crate::watch::Watch;

/// A [`Stored`] solution beside the instance as it is now, with each task recognised.
///
/// ```
/// use precoord_host::{KeepOptions, Rulebook, SolveOptions, Stored, Update};
/// use precoord_read::File;
///
/// let read = |table| File::new("day.csv", table).instance(&Default::default());
/// let (morning, noon) = ("case,agent\nAnn,ward\nAnn,lab\n", "case,agent\nAnn,ward\nAnn,lab\nBob,lab\n");
/// let mut json = Vec::new();
/// Rulebook::new(read(morning)?.value)?.solve(&SolveOptions::default(), &())?.write_json(&mut json)?;
///
/// let stored = Stored::read(File::new("rules.json", json))?.value;
/// let next = Update::new(stored, read(noon)?.value)?.keep(&KeepOptions::default(), &())?;
/// assert_eq!(next.changes().unwrap().admitted, [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Update {
    pub(crate) instance: Arc<Instance>,
    /// `None` for a file of constraints alone.
    pub(crate) held: Option<Held>,
    pub(crate) constraints: Constraints,
    pub(crate) has_deadline: bool,
}

impl Update {
    /// Matches the tasks. The visits of an event log get the names that the solution knows them by.
    pub fn new(stored: Stored, mut instance: Instance) -> Result<Self, Error> {
        let Stored { given, constraints, has_deadline } = stored;
        let held = given.map(|given| Held::new(given, &mut instance));
        let held = held.transpose().map_err(Error::instance)?;
        Ok(Self { instance: Arc::new(instance), held, constraints, has_deadline })
    }

    /// The instance, to whose positions all options and results refer.
    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// Whether the solution lacks this task.
    pub fn is_new(&self, task: usize) -> bool {
        self.held.as_ref().is_none_or(|held| held.is_new[task])
    }

    /// Whether the stored rules were made to finish in time, which [`keep`](Self::keep) does not hold.
    pub fn has_deadline(&self) -> bool {
        self.has_deadline
    }

    /// What a person should know before the next revision is used.
    pub fn warnings(&self) -> Vec<Warning> {
        Vec::from_iter(self.held.iter().filter(|held| held.is_guessed).map(|_| Warning::Guessed))
    }

    pub(crate) fn held(&self) -> Result<&Held, Error> {
        self.held.as_ref().ok_or_else(|| Error::solution(NO_AGENTS))
    }

    /// Solves afresh, but as the next revision and with the old ids, so that running stations take it.
    pub fn supersede(&self, options: &SolveOptions, watch: &dyn Watch) -> Result<Solution, Error> {
        let descent = Descent::Next(self.held()?.next_lineage(&self.instance)?);
        watch.progress("deriving the inherited orders");
        let solution = Rulebook::new(Arc::clone(&self.instance))?.solve(options, watch)?;
        Ok(Solution { descent, ..solution })
    }
}
