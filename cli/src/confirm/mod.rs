//! Decides whether plans can deadlock, with the library's check and a SAT solver in turns.
//!
//! The library's search has no memory to learn from its dead ends. Where many routes return to
//! their agents it can take hours over what a SAT solver settles at once.

mod sat;

use precoord::{Budget, Verdict};

use crate::loaded::{Loaded, agent_id};
use crate::watch;

/// A tenth of a second or so, which is enough for nearly every instance.
const FIRST_TURN: u64 = 40_000_000;
const TURN_GROWTH: u64 = 4;

/// A verdict that no longer borrows the library's memory.
pub enum Finding {
    Coordinated,
    Deadlock { plans: Vec<Vec<usize>>, cycle: Vec<usize> },
    Undecided,
}

impl Finding {
    /// The library gets the whole budget in its last turn, so nothing that it can decide is missed.
    pub fn of(loaded: &mut Loaded, budget: Budget) -> Self {
        watch::phase("checking");
        let (mut turn, mut formula) = (FIRST_TURN, None);
        loop {
            let finding = Self::by_library(loaded, Budget(turn.min(budget.0)));
            if !matches!(finding, Self::Undecided) || turn >= budget.0 {
                return finding;
            }
            match formula.get_or_insert_with(|| sat::Formula::of(loaded)).solve(turn) {
                sat::Answer::NoDeadlock => {
                    loaded.coordination.assume_coordinated();
                    return Self::Coordinated;
                }
                sat::Answer::Cycle(cycle) => return Self::deadlock(loaded, cycle),
                sat::Answer::NotYet => turn = turn.saturating_mul(TURN_GROWTH),
            }
        }
    }

    fn by_library(loaded: &mut Loaded, budget: Budget) -> Self {
        match loaded.coordination.check(budget) {
            Verdict::Coordinated => Self::Coordinated,
            Verdict::Undecided => Self::Undecided,
            Verdict::Deadlock(witness) => {
                let plan =
                    |agent| loaded.ids.tasks(witness.plan(agent_id(agent)).into_iter().flatten());
                let plans = (0..loaded.instance.agents.len()).map(plan).collect();
                Self::Deadlock { plans, cycle: loaded.ids.tasks(witness.cycle()) }
            }
        }
    }

    /// The plans that close a cycle: each agent does the task at which the cycle comes in, and what
    /// must come before that, first.
    pub(crate) fn deadlock(loaded: &Loaded, cycle: Vec<usize>) -> Self {
        let instance = loaded.instance;
        let mut entry_of = vec![None; instance.agents.len()];
        cycle.iter().rev().for_each(|&task| entry_of[instance.owner(task)] = Some(task));
        let mut plans = instance.tasks_by_agent();
        for (plan, entry) in plans.iter_mut().zip(entry_of) {
            let peers = plan.clone();
            plan.sort_by_cached_key(|&task| {
                let is_early =
                    entry.is_some_and(|entry| task == entry || loaded.is_ordered((task, entry)));
                (!is_early, peers.iter().filter(|&&peer| loaded.is_ordered((peer, task))).count())
            });
        }
        Self::Deadlock { plans, cycle }
    }

    pub(crate) fn cycle(&self) -> &[usize] {
        if let Self::Deadlock { cycle, .. } = self { cycle } else { &[] }
    }
}

/// Each task of a cycle with the next one.
pub(crate) fn links(cycle: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1))
}
