//! The check as callers ask for it.

use super::witness::{PlanSpace, Witness};
use super::{Budget, CheckSpace, Checker, Finding, Step};
use crate::coordination::Coordination;
use crate::storage::workspace;
use crate::task_graph::{Ordered, TaskGraph};

workspace! {
    pub(super) struct VerdictSpace(tasks) {
        temporary {
            /// A deadlock is copied here from the check, before the plans take over the room.
            cycle: stack(tasks),
            stage: room(CheckSpace::words(tasks), PlanSpace::words(tasks)),
        }
    }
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

/// # Checking
impl Coordination<'_> {
    /// Whether agents that respect their local orders can deadlock. The answer is exact.
    ///
    /// A pass of precedences + Σ tasks² / 32 steps decides intra-free instances without
    /// constraints, and those that DP and DP* return. The problem is coNP-complete, though, and
    /// what lies beyond that pass stops once it has used up `budget`.
    pub fn check(&mut self, budget: Budget) -> Verdict<'_> {
        if self.has_traits {
            return Verdict::Undecided;
        }
        let TaskGraph { tasks, orders, scratch, .. } = &mut self.graph;
        let ordered = Ordered { tasks, order: &orders.local };
        let VerdictSpace { mut cycle, mut stage } = VerdictSpace::claim(scratch, tasks.len());
        let mut space = CheckSpace::cut(&mut stage.borrow(), tasks.len());
        match Checker::start(tasks, &mut space).finish(ordered, None, &mut space, budget.0).0 {
            Finding::Coordinated => {
                self.is_proven = true;
                Verdict::Coordinated
            }
            Finding::Deadlock { exit } => {
                for Step { entry, exit } in space.paths(ordered).ring(exit) {
                    cycle.push(entry);
                    if exit != entry {
                        cycle.push(exit);
                    }
                }
                Verdict::Deadlock(Witness::new(ordered, cycle.into_slice(), stage))
            }
            Finding::NotYet => Verdict::Undecided,
        }
    }

    /// Takes your word that the rules are coordinated, so that an admission does not check them.
    ///
    /// This is for rules that [`check`](Self::check) leaves undecided and that you have proved in
    /// another way, such as with a SAT solver. If they can deadlock, so can all that is built on them.
    pub fn assume_coordinated(&mut self) {
        self.is_proven = true;
    }
}
