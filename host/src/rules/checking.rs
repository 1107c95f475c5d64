//! Decides whether plans can deadlock: any that keep the rules, or those that the agents made.
//!
//! The core's check and a SAT solver take turns. The check has no memory to learn from its dead ends.
//! Where many routes return to their agents it can take hours over what the solver settles at once.

use std::collections::HashMap;
use std::sync::Arc;

use precoord::{Budget, Merge, Verdict};

use super::ids::agent_id;
use super::jams::Searched;
use super::rulebook::Rulebook;
use super::sat;
use super::timing::Schedule;
use crate::messages::Error;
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
        /// Each of these tasks waits for the one before, and the first for the last. A task that holds its
        /// agent waits for its successor to start, so it comes after that one here.
        cycle: Vec<usize>,
    },
    /// The budget ran out first.
    Undecided,
}

/// What comes of one plan for each agent; see [`Rulebook::merge`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Merged {
    /// The plans can be carried out.
    Joint(Schedule),
    /// A plan has the second task first, against the rules.
    BrokenRule(usize, usize),
    /// Each of these tasks waits for the one before, and the first for the last.
    Deadlock(Vec<usize>),
}

impl Rulebook {
    /// Says exactly whether agents that keep their rules can deadlock. It decides all that the core's
    /// check does within `budget`, and with a SAT solver much that the core cannot.
    pub fn check(&mut self, budget: Budget, watch: &dyn Watch) -> Finding {
        watch.progress("checking");
        if self.instance().has_traits() {
            return self.check_traits(budget, watch).unwrap_or(Finding::Undecided);
        }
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

    fn check_traits(&mut self, budget: Budget, watch: &dyn Watch) -> Result<Finding, Error> {
        Ok(match self.search_states(budget)? {
            Searched::Safe => Finding::Coordinated,
            Searched::Stuck(plans, cycle) => Finding::Deadlock { plans, cycle },
            Searched::Undecided
                if !self.instance().has_holders()
                    && self.without_traits()?.check(budget, watch) == Finding::Coordinated =>
            {
                self.assume_coordinated();
                Finding::Coordinated
            }
            Searched::Undecided => Finding::Undecided,
        })
    }

    /// Where agents hold, plans that keep every precedence can still get stuck.
    fn merge_holding(&mut self, plans: &[usize]) -> Result<Merged, Error> {
        match self.schedule_of(plans) {
            Err(Error::Deadlock) => {}
            other => return other.map(Merged::Joint),
        }
        let (mut rigid, mut last) =
            (Self::at(Arc::clone(self.instance()), self.present.clone())?, HashMap::new());
        let chains = plans
            .iter()
            .filter_map(|&task| Some((last.insert(self.instance().owner(task), task)?, task)));
        rigid.constrain(&Vec::from_iter(chains))?;
        match rigid.search_states(Budget(u64::MAX))? {
            Searched::Stuck(_, cycle) => Ok(Merged::Deadlock(cycle)),
            _ => Err(Error::Deadlock),
        }
    }

    /// Merges plans. They list every task once, and an agent's plan is the order of its own tasks.
    ///
    /// ```
    /// use precoord_host::{Merged, Rulebook};
    /// # let table = "case,agent\nAnn,ward\nAnn,lab\nBob,lab\nBob,ward\n";
    /// # let clinic = precoord_read::File::new("clinic.csv", table).instance(&Default::default())?.value;
    ///
    /// let Merged::Joint(schedule) = Rulebook::new(clinic)?.merge(&[0, 2, 1, 3])? else { panic!() };
    /// assert_eq!(schedule.makespan, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge(&mut self, plans: &[usize]) -> Result<Merged, Error> {
        self.ensure_tasks(plans.iter().copied())?;
        let order = self.with_core(|core, ids| {
            core.merge(&ids.list(plans)).map(|merge| match merge {
                Merge::Joint(order) => Ok(ids.tasks(order)),
                Merge::BrokenRule(rule) => {
                    Err(Merged::BrokenRule(ids.task(rule.before), ids.task(rule.after)))
                }
                Merge::Deadlock(cycle) => Err(Merged::Deadlock(ids.tasks(cycle))),
            })
        });
        Ok(match order.map_err(Error::request)? {
            Ok(_) if self.instance().has_traits() => self.merge_holding(plans)?,
            Ok(order) => Merged::Joint(Schedule { order, ..self.schedule_of(plans)? }),
            Err(fault) => fault,
        })
    }

    pub(super) fn check_by_core(&mut self, budget: Budget) -> Finding {
        let agents = 0..self.instance().agent_count();
        self.with_core(|core, ids| match core.check(budget) {
            Verdict::Coordinated => Finding::Coordinated,
            Verdict::Undecided => Finding::Undecided,
            Verdict::Deadlock(reporter) => {
                let plan = |agent| ids.tasks(reporter.plan(agent_id(agent)).into_iter().flatten());
                Finding::Deadlock {
                    plans: agents.map(plan).collect(),
                    cycle: ids.tasks(reporter.cycle()),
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
