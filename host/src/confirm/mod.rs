//! Decides whether plans can deadlock, with the core's check and a SAT solver in turns.
//!
//! The core's search has no memory to learn from its dead ends. Where many routes return to
//! their agents it can take hours over what a SAT solver settles at once.

mod sat;

use precoord::{Budget, Verdict};

use crate::rulebook::{Rulebook, agent_id};
use crate::watch::Watch;

/// A tenth of a second or so, which is enough for nearly every instance.
const FIRST_TURN: u64 = 40_000_000;
const TURN_GROWTH: u64 = 4;

/// Whether plans that keep the rules can deadlock; see [`Rulebook`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Finding {
    /// None can.
    Coordinated,
    /// These do.
    #[non_exhaustive]
    Deadlock {
        /// By agent, its tasks in order.
        plans: Vec<Vec<usize>>,
        /// Each of these tasks waits for the one before, and the first for the last.
        cycle: Vec<usize>,
    },
    /// The budget ran out first.
    Undecided,
}

impl Rulebook {
    /// Says exactly whether agents that keep their rules can deadlock. It decides all that the core's
    /// check does within `budget`, and with a SAT solver much that the core cannot.
    pub fn check(&mut self, budget: Budget, watch: &dyn Watch) -> Finding {
        watch.progress("checking");
        let (mut turn, mut formula) = (FIRST_TURN, None);
        loop {
            let finding = self.check_by_core(Budget(turn.min(budget.0)));
            if finding != Finding::Undecided || turn >= budget.0 {
                return finding;
            }
            match formula.get_or_insert_with(|| sat::Formula::of(self)).solve(turn) {
                sat::Answer::NoDeadlock => {
                    self.assume_coordinated();
                    return Finding::Coordinated;
                }
                sat::Answer::Cycle(cycle) => return Finding::deadlock(self, cycle),
                sat::Answer::NotYet => turn = turn.saturating_mul(TURN_GROWTH),
            }
        }
    }

    fn check_by_core(&mut self, budget: Budget) -> Finding {
        let agents = 0..self.instance().agent_count();
        self.with_core(|core, ids| match core.check(budget) {
            Verdict::Coordinated => Finding::Coordinated,
            Verdict::Undecided => Finding::Undecided,
            Verdict::Deadlock(witness) => {
                let plan = |agent| ids.tasks(witness.plan(agent_id(agent)).into_iter().flatten());
                Finding::Deadlock {
                    plans: agents.map(plan).collect(),
                    cycle: ids.tasks(witness.cycle()),
                }
            }
        })
    }
}

impl Finding {
    /// The plans that close a cycle: each agent does the task at which the cycle comes in, and what
    /// must come before that, first.
    pub(crate) fn deadlock(rulebook: &Rulebook, cycle: Vec<usize>) -> Self {
        let instance = rulebook.instance();
        let mut entry_of = vec![None; instance.agent_count()];
        cycle.iter().rev().for_each(|&task| entry_of[instance.owner(task)] = Some(task));
        let mut plans = instance.tasks_by_agent();
        for (plan, entry) in plans.iter_mut().zip(entry_of) {
            let peers = plan.clone();
            plan.sort_by_cached_key(|&task| {
                let is_early =
                    entry.is_some_and(|entry| task == entry || rulebook.is_ordered((task, entry)));
                (!is_early, peers.iter().filter(|&&peer| rulebook.is_ordered((peer, task))).count())
            });
        }
        Self::Deadlock { plans, cycle }
    }

    /// The cycle of a deadlock, and otherwise nothing.
    pub fn cycle(&self) -> &[usize] {
        if let Self::Deadlock { cycle, .. } = self { cycle } else { &[] }
    }
}
