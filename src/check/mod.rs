//! The coordination check, and merging the plans that agents really made.
//!
//! A deadlock is a cycle of crossing precedences that visits each agent once, entering at one
//! task and leaving at one that the local order does not put before it.

mod checker;
mod merge;
mod paths;
mod witness;

pub(crate) use checker::{Checker, Finding};
pub use merge::Merge;
pub(crate) use paths::{Answer, Paths, Question};
pub use witness::Witness;

use crate::coordination::Coordination;
use crate::limits::Limits;
use crate::storage::largest;
use crate::task_graph::TaskGraph;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    largest(&[Paths::words(limits.tasks) + limits.tasks, merge::scratch_words(limits)])
}

/// An amount of work, in steps of a few machine instructions each. The same budget gives the same
/// answer on every target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Budget(pub u64);

impl Budget {
    /// Some tens of seconds of a desktop core, and far more than controller instances need.
    pub const DEFAULT: Self = Self(10_000_000_000);
}

/// The answer of [`Coordination::check`].
#[derive(Clone, Debug)]
#[must_use]
pub enum Verdict<'a> {
    /// No combination of local plans deadlocks.
    Coordinated,
    /// These plans do.
    Deadlock(Witness<'a>),
    /// The budget ran out first.
    Undecided,
}

impl Coordination<'_> {
    /// Whether agents that respect their local orders can deadlock. The answer is exact.
    ///
    /// A pass of precedences + Σ tasks² / 32 steps decides intra-free instances without
    /// constraints, and those that DP and DP* return. The problem is coNP-complete, though, and
    /// what lies beyond that pass stops once it has used up `budget`.
    pub fn check(&mut self, budget: Budget) -> Verdict<'_> {
        let TaskGraph { tasks, orders, scratch } = &mut self.graph;
        let mut arena = scratch.arena();
        let cycle = arena.stack(tasks.len());
        let (mut paths, mut checker) = (Paths::attach(tasks, &orders.local, arena), Checker::new());
        match checker.run(&mut paths, &mut { budget.0 }) {
            Finding::Coordinated => {
                self.is_proven = true;
                Verdict::Coordinated
            }
            Finding::Deadlock => Verdict::Deadlock(Witness::new(paths, checker.exit(), cycle)),
            Finding::NotYet => Verdict::Undecided,
        }
    }
}
