//! Admits a batch that leads from old tasks back to old tasks, one deadlock at a time.
//!
//! The check finds a deadlock, and one of its steps is forbidden: the one that orders the fewest
//! old tasks. Throughout, some joint order of all tasks keeps the precedences and the local orders.
//! A deadlock has a step against that order, so there always is a step that can be forbidden.

use crate::check::{Budget, CheckSpace, Checker, Finding, Step};
use crate::graph::{lower, topological_order};
use crate::ids::Pair;
use crate::order::AgentOrder;
use crate::storage::{Arena, words};
use crate::task_graph::{Ordered, TaskGraph};

/// Who is told of each pair of old tasks that becomes ordered; `None` if that is not allowed.
pub(super) type Tightened<'a> = Option<&'a mut dyn FnMut(Pair)>;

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

/// Steps are tried by rising harm, and of equals by their exit.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    harm: u32,
    exit: usize,
}

pub(super) struct Repair<'r, 'a, 't> {
    pub(super) graph: &'r mut TaskGraph<'a>,
    pub(super) is_urgent: bool,
    pub(super) tightened: Tightened<'t>,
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
    pub(super) fn remove_deadlocks(&mut self) -> Result<(), Misfit> {
        // Steps up to this rank were tried on the present deadlock, and fit no joint order.
        let mut tried: Option<Rank> = None;
        let mut budget = Budget::DEFAULT.0;
        loop {
            let TaskGraph { tasks, orders, arrivals, scratch } = &mut *self.graph;
            let ordered = Ordered { tasks, order: &orders.local };
            let mut space = CheckSpace::claim(scratch, tasks.len());
            let finding;
            (finding, budget) =
                Checker::start(tasks, &mut space).finish(ordered, &mut space, budget);
            let start = match finding {
                Finding::Coordinated => return Ok(()),
                Finding::NotYet => return self.order_all(),
                Finding::Deadlock { exit } => exit,
            };
            let mut best: Option<(Rank, Step)> = None;
            for step in space.paths(ordered).ring(start) {
                if let Some(rank) = rank(ordered, arrivals.tasks, self.is_urgent, step)
                    && tried.is_none_or(|tried| rank > tried)
                    && best.is_none_or(|(least, _)| rank < least)
                {
                    best = Some((rank, step));
                }
            }
            let Some((rank, Step { entry, exit })) = best else { return self.order_all() };
            tried = Some(rank);
            if joint_order(ordered, Some((exit, entry)), scratch.arena()).is_ok() {
                self.order(exit, entry)?;
                tried = None;
            }
        }
    }

    /// The last resort: one plan for every agent, taken from one joint order.
    fn order_all(&mut self) -> Result<(), Misfit> {
        let Some(tightened) = &mut self.tightened else { return Err(Misfit::Undecided) };
        let TaskGraph { tasks, orders, arrivals, scratch } = &mut *self.graph;
        let is_old = |task| !words::contains(arrivals.tasks, task);
        let sorted = joint_order(Ordered { tasks, order: &orders.local }, None, scratch.arena())
            .unwrap_or(&[]);
        for (at, &before) in sorted.iter().enumerate() {
            let before = before as usize;
            for &after in &sorted[at + 1..] {
                let (after, mut order) = (after as usize, orders.local.around_mut(tasks, before));
                if order.owns(after) && !order.has(before, after) {
                    order.set(before, after);
                    if is_old(before) && is_old(after) {
                        tightened(tasks.pair(before, after));
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds a pair with all that follows from it, unless that orders old tasks and must not.
    fn order(&mut self, before: usize, after: usize) -> Result<(), Misfit> {
        let TaskGraph { tasks, orders, arrivals, scratch } = &mut *self.graph;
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

/// The rank of a step, unless the order demands it, so that it cannot be forbidden.
fn rank(ordered: Ordered, is_new: &[u32], is_urgent: bool, step: Step) -> Option<Rank> {
    let (Step { entry, exit }, order) = (step, ordered.around(step.exit));
    if order.is_up_to(entry, exit) {
        return None;
    }
    let holds_up_urgent =
        is_urgent && !words::contains(is_new, exit) && words::contains(is_new, entry);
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
        let harm = |exit, entry| {
            let step = Step { entry: case.number(entry), exit: case.number(exit) };
            rank(case.local(), &[words::bit(case.number('n'))], true, step).map(|rank| rank.harm)
        };
        assert_eq!(
            [harm('n', 'a'), harm('a', 'n'), harm('a', 'b'), harm('a', 'a')],
            [Some(0), Some(1), Some(2), None]
        );
    }
}
