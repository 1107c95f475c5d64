//! Admitting and retiring work while the agents follow their plans.

mod admit;
mod batch;
mod place;
mod repair;
mod route;

pub use admit::Admission;
pub use batch::{Batch, Route};

use crate::check::Budget;
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::limits::Limits;
use crate::solve::{Freeing, Scope};
use crate::storage::largest;
use crate::task_graph::TaskGraph;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    largest!(place::PlaceSpace::words(limits.tasks), repair::RepairSpace::words(limits.tasks))
}

impl Coordination<'_> {
    /// Removes tasks with their precedences at once, all or none. Each must be finished, or known
    /// never to start: retiring a running task would release those who wait for it. If a station may
    /// have the task, [`cancel`](Self::cancel) it instead.
    ///
    /// The order among the tasks that stay is kept, so every plan stays legal, and what was
    /// coordinated still is. No precedence bridges the gap that a cancelled task leaves. Takes time
    /// linear in the ordered pairs, besides deriving the inherited orders again.
    ///
    /// Read the [`rules`](Self::rules) anew afterwards. Striking a task from an old list of rules
    /// would lose the order that ran through it.
    pub fn retire(&mut self, retired: &[TaskId]) -> Result<(), Error> {
        self.graph.tasks.remove(retired).map_err(|id| Error::UnknownTask(*id))?;
        self.graph.carry_over();
        self.graph.history.note_change();
        Ok(())
    }

    /// Frees the added pairs that are no longer needed, which keeps every plan legal. Says whether
    /// it proved, within `budget`, that none of the rest can be freed.
    ///
    /// Read the [`rules`](Self::rules) anew afterwards, as pairs that a freed rule implied may have
    /// become rules themselves.
    pub fn free_needless_rules(&mut self, budget: Budget) -> Result<bool, Error> {
        self.require_no_traits()?;
        if self.prove() {
            self.graph.history.note_change();
            Ok(free(&mut self.graph, Scope::AllPairs, budget.0))
        } else {
            Err(Error::NotCoordinated)
        }
    }

    /// Checks the rules, unless they are known to be safe.
    pub(crate) fn prove(&mut self) -> bool {
        if !self.is_proven {
            let _ = self.check(Budget::DEFAULT);
        }
        self.is_proven
    }
}

fn free(graph: &mut TaskGraph, scope: Scope, mut budget: u64) -> bool {
    let mut freeing = Freeing::start(graph, scope);
    while budget > 0 && !freeing.is_over() {
        budget = budget.saturating_sub(freeing.advance(graph).work as u64);
    }
    freeing.has_proved_minimal()
}
