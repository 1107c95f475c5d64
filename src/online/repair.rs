//! Admits a batch that leads from old tasks back to old tasks, one deadlock at a time.
//!
//! The check finds a deadlock, and one of its steps is forbidden: the one that orders the fewest
//! old tasks. Throughout, some joint order of all tasks keeps the precedences and the local orders.
//! A deadlock has a step against that order, so there always is a step that can be forbidden.
//!
//! The old tasks were coordinated, so every deadlock passes a precedence of the batch, and only
//! those are looked into. Once the budget is spent, whatever may be a deadlock is treated as one.

use super::Batch;
use crate::check::{CheckSpace, Checker, Finding, Step};
use crate::error::Error;
use crate::graph::{lower, topological_order};
use crate::ids::Pair;
use crate::order::AgentOrder;
use crate::storage::{Arena, Flags, words, workspace};
use crate::task_graph::{Arrivals, Ordered, TaskGraph, Tasks};

/// Who is told of each pair of old tasks that becomes ordered; `None` if that is not allowed.
pub(crate) type Tightened<'a> = Option<&'a mut dyn FnMut(Pair)>;

/// The harm of forbidding a step. Holding up an urgent task only breaks ties.
const HARM_OF_HOLDING_UP: u32 = 1;
const HARM_PER_OLD_PAIR: u32 = 2 * HARM_OF_HOLDING_UP;
/// Steps that order more old pairs than this are all equally bad.
const MOST_HARM: u32 = 2_000 * HARM_PER_OLD_PAIR;

/// Why a batch does not fit, with the two old tasks that this is about.
#[derive(Clone, Copy)]
pub(super) enum Misfit {
    Contradiction(usize, usize),
    NeedsTightening(usize, usize),
    Undecided,
}

impl Misfit {
    pub(super) fn error(self, tasks: &Tasks) -> Error {
        match self {
            Self::Contradiction(before, after) => Error::Contradiction(tasks.pair(before, after)),
            Self::NeedsTightening(before, after) => {
                Error::NeedsTightening(tasks.pair(before, after))
            }
            Self::Undecided => Error::Undecided,
        }
    }
}

/// Steps are tried by rising harm, and of equals by their exit.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    harm: u32,
    exit: usize,
}

workspace! {
    pub(super) struct RepairSpace(tasks) {
        temporary {
            /// The tasks at which a precedence of the batch starts.
            suspects: set(tasks),
            check: CheckSpace(tasks),
        }
    }
}

pub(super) struct Repair<'r, 'a, 't> {
    pub(super) graph: &'r mut TaskGraph<'a>,
    pub(super) batch: &'r Batch<'r>,
    pub(super) tightened: Tightened<'t>,
}

/// Whether every pair of old tasks that became ordered was shown to be on a real deadlock.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grounds {
    Proven,
    Undecided,
}

/// An order of all tasks that keeps the precedences, the local orders and maybe one more pair, or
/// else a cycle.
fn joint_order<'s>(
    ordered: Ordered,
    extra: Option<(usize, usize)>,
    arena: Arena<'s>,
) -> Result<&'s [u32], &'s [u32]> {
    let follower = |task, from, finished: &[u32]| {
        let by_order = ordered.around(task).first_after(task, from, finished);
        let by_precedence = ordered.tasks.graph.successors.first_from(task, from);
        let by_extra = extra.filter(|&(before, after)| before == task && after >= from);
        lower(lower(by_order, by_precedence), by_extra.map(|(_, after)| after))
    };
    topological_order(0..ordered.tasks.len(), &follower, arena)
}

impl Repair<'_, '_, '_> {
    /// Puts into the local orders what old tasks newly inherit from each other.
    pub(super) fn inherit(&mut self) -> Result<(), Misfit> {
        let TaskGraph { tasks, orders, scratch, .. } = &mut *self.graph;
        if let Err(cycle) =
            joint_order(Ordered { tasks, order: &orders.local }, None, scratch.arena())
        {
            // The precedences have no cycle, so some step of this one is an old constraint.
            let (mut after, mut misfit) = (cycle[0] as usize, Misfit::Undecided);
            for &before in cycle.iter().rev() {
                let before = before as usize;
                if !tasks.is_crossing(before, after)
                    && !orders.inherited.around(tasks, before).has(before, after)
                {
                    misfit = Misfit::Contradiction(before, after);
                }
                after = before;
            }
            return Err(misfit);
        }
        for before in 0..self.graph.tasks.len() {
            let mut from = 0;
            while let Some(after) = self.inherited_by_old(before, from) {
                self.order(before, after)?;
                from = after + 1;
            }
        }
        Ok(())
    }

    /// The next old task that inherits to come after `before`, if that is old too.
    fn inherited_by_old(&self, before: usize, from: usize) -> Option<usize> {
        let TaskGraph { tasks, orders, arrivals, .. } = &*self.graph;
        let next = orders.inherited.around(tasks, before).first_after(before, from, arrivals.tasks);
        next.filter(|_| !words::contains(arrivals.tasks, before))
    }

    /// Forbids a step of each deadlock until none is left. It cannot fail if tightening is allowed.
    pub(super) fn remove_deadlocks(&mut self) -> Result<Grounds, Misfit> {
        // Steps up to this rank were tried on the present deadlock, and fit no joint order.
        let mut tried: Option<Rank> = None;
        // There is none once a check has been left undecided.
        let (mut budget, mut grounds) = (Some(self.batch.budget.0), Grounds::Proven);
        loop {
            let TaskGraph { tasks, orders, arrivals, scratch, .. } = &mut *self.graph;
            let ordered = Ordered { tasks, order: &orders.local };
            let RepairSpace { suspects, mut check } = RepairSpace::claim(scratch, tasks.len());
            mark_suspects(suspects, tasks, arrivals, self.batch);
            let (checker, suspects) = (Checker::start(tasks, &mut check), Some(&*suspects));
            let start = match budget {
                None => checker.first_doubt(ordered, suspects, &mut check),
                Some(steps) => match checker.finish(ordered, suspects, &mut check, steps) {
                    (Finding::Coordinated, _) => None,
                    (Finding::Deadlock { exit }, left) => {
                        budget = Some(left);
                        Some(exit)
                    }
                    (Finding::NotYet, _) => {
                        (budget, tried) = (None, None);
                        continue;
                    }
                },
            };
            let Some(start) = start else { return Ok(grounds) };

            let mut best: Option<(Rank, Step)> = None;
            for step in check.paths(ordered).ring(start) {
                if let Some(rank) = rank(ordered, arrivals.tasks, self.batch, step)
                    && tried.is_none_or(|tried| rank > tried)
                    && best.is_none_or(|(least, _)| rank < least)
                {
                    best = Some((rank, step));
                }
            }
            let (rank, Step { entry, exit }) = best.ok_or(Misfit::Undecided)?;
            tried = Some(rank);
            if joint_order(ordered, Some((exit, entry)), scratch.arena()).is_ok() {
                if budget.is_none() && rank.harm >= HARM_PER_OLD_PAIR {
                    self.tightened.as_ref().ok_or(Misfit::Undecided)?;
                    grounds = Grounds::Undecided;
                }
                self.order(exit, entry)?;
                tried = None;
            }
        }
    }

    /// Adds a pair with all that follows from it, unless that orders old tasks and must not.
    fn order(&mut self, before: usize, after: usize) -> Result<(), Misfit> {
        let TaskGraph { tasks, orders, arrivals, scratch, .. } = &mut *self.graph;
        let order = orders.local.around(tasks, before);
        if order.has(before, after) {
            return Ok(());
        }
        let mut outcome = Ok(());
        let mut report = |earlier, later| match &mut self.tightened {
            Some(tightened) => tightened(tasks.pair(earlier, later)),
            None => outcome = outcome.and(Err(Misfit::NeedsTightening(earlier, later))),
        };
        visit_old_pairs(&order, arrivals.tasks, before, after, &mut report);
        outcome?;
        let mut order = orders.local.around_mut(tasks, before);
        order.set(before, after);
        let is_acyclic = order.close(scratch.arena()).is_ok();
        debug_assert!(is_acyclic, "the pair fits a joint order");
        Ok(())
    }
}

fn mark_suspects(suspects: &mut [u32], tasks: &Tasks, arrivals: &Arrivals, batch: &Batch) {
    words::copy(suspects, arrivals.tasks);
    for (at, pair) in batch.precedences.iter().enumerate() {
        if !pair.before.is_in_batch() && (pair.after.is_in_batch() || arrivals.is_fresh.has(at)) {
            words::insert(suspects, tasks.number(&pair.before));
        }
    }
}

/// The rank of a step, unless the order demands it, so that it cannot be forbidden.
fn rank(ordered: Ordered, is_new: &[u32], batch: &Batch, step: Step) -> Option<Rank> {
    let (Step { entry, exit }, order) = (step, ordered.around(step.exit));
    if order.is_up_to(entry, exit) {
        return None;
    }
    let leads_to = |task| order.owns(task) && order.is_up_to(entry, task);
    let holds_up_urgent = match words::contains(is_new, exit) {
        true => batch.behind.iter().any(|id| leads_to(ordered.tasks.number(id))),
        false => batch.is_urgent && words::contains(is_new, entry),
    };
    let mut harm = if holds_up_urgent { HARM_OF_HOLDING_UP } else { 0 };
    visit_old_pairs(&order, is_new, exit, entry, &mut |_, _| {
        harm = (harm + HARM_PER_OLD_PAIR).min(MOST_HARM)
    });
    Some(Rank { harm, exit })
}

/// Visits the pairs of old tasks that would become ordered along with `before < after`.
fn visit_old_pairs(
    order: &AgentOrder<&[u32]>,
    is_new: &[u32],
    before: usize,
    after: usize,
    visit: &mut dyn FnMut(usize, usize),
) {
    order.visit_implied(before, after, &mut |earlier, later| {
        if !words::contains(is_new, earlier) && !words::contains(is_new, later) {
            visit(earlier, later);
        }
        true
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, arena, two_patients};

    #[test]
    fn a_joint_order_exists_unless_a_pair_closes_a_cycle() {
        let case = two_patients().constrained("Ab");
        let [first, last] = ['a', 'B'].map(|name| case.number(name));
        let order = joint_order(case.local(), None, arena()).unwrap();
        assert_eq!(case.spell(order.iter().map(|&task| task as usize)), "aAbB");
        assert!(joint_order(case.local(), Some((last, first)), arena()).is_err());
    }

    #[test]
    fn ordering_old_tasks_does_more_harm_than_holding_up_an_urgent_one() {
        let case = Case::new(&["abn"], "");
        let urgent = Batch { is_urgent: true, ..Batch::new(&[], &[]) };
        let harm = |exit, entry| {
            let step = Step { entry: case.number(entry), exit: case.number(exit) };
            rank(case.local(), &[words::bit(case.number('n'))], &urgent, step).map(|rank| rank.harm)
        };
        assert_eq!(
            [harm('n', 'a'), harm('a', 'n'), harm('a', 'b'), harm('a', 'a')],
            [Some(0), Some(1), Some(2), None]
        );
    }
}
