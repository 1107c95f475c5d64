//! Admits a batch that leads from old tasks back to old tasks, one deadlock at a time.

use crate::check::{Budget, Checker, Finding, Paths};
use crate::graph::topological_order;
use crate::ids::Pair;
use crate::limits::Limits;
use crate::order::{AgentOrder, close_words};
use crate::storage::{Arena, NONE, largest, words};
use crate::task_graph::{Order, TaskGraph, Tasks};

/// Who is told of each pair of old tasks that becomes ordered; `None` if that is not allowed.
pub(super) type Tightened<'a> = Option<&'a mut dyn FnMut(Pair)>;

pub(super) const fn scratch_words(limits: Limits) -> usize {
    largest(&[Paths::words(limits.tasks), close_words(limits.tasks)])
}

/// Why a batch does not fit.
#[derive(Clone, Copy)]
pub(super) enum Misfit {
    Contradiction,
    NeedsTightening,
    Undecided,
}

pub(super) struct Repair<'r, 'a, 't> {
    pub(super) graph: &'r mut TaskGraph<'a>,
    pub(super) is_urgent: bool,
    pub(super) tightened: Tightened<'t>,
    /// The old tasks that a misfit is about.
    pub(super) reason: (usize, usize),
}

/// An order of all tasks that keeps the precedences, the local orders and one more pair, or else a
/// cycle. While there is such an order, some tightening is safe.
fn joint_order<'s>(
    tasks: &Tasks,
    local: &Order,
    extra: (usize, usize),
    arena: Arena<'s>,
) -> Result<&'s [u32], &'s [u32]> {
    let follower = |task, from, finished: &[u32]| {
        let local =
            local.around(tasks, task).first_after(task, from, finished).unwrap_or(usize::MAX);
        let mut first =
            tasks.graph.successors.first_from(task, from).unwrap_or(usize::MAX).min(local);
        if task == extra.0 && (from..first).contains(&extra.1) {
            first = extra.1;
        }
        (first < tasks.len()).then_some(first)
    };
    topological_order(0..tasks.len(), &follower, arena)
}

const NO_PAIR: (usize, usize) = (usize::MAX, usize::MAX);

impl Repair<'_, '_, '_> {
    /// Puts into the local orders what old tasks newly inherit from each other.
    pub(super) fn inherit(&mut self) -> Result<(), Misfit> {
        let TaskGraph { tasks, orders, scratch } = &mut *self.graph;
        if let Err(cycle) = joint_order(tasks, &orders.local, NO_PAIR, scratch.arena()) {
            // The precedences have no cycle, so some step of this one is an old constraint.
            let mut after = cycle[0] as usize;
            for &before in cycle.iter().rev() {
                let before = before as usize;
                if !tasks.is_crossing(before, after)
                    && !orders.inherited.around(tasks, before).has(before, after)
                {
                    self.reason = (before, after);
                }
                after = before;
            }
            return Err(Misfit::Contradiction);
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
    fn inherited_by_old(&mut self, before: usize, from: usize) -> Option<usize> {
        let TaskGraph { tasks, orders, scratch } = &mut *self.graph;
        let (_, is_new) = scratch.arena_and_new_tasks();
        orders
            .inherited
            .around(tasks, before)
            .first_after(before, from, is_new)
            .filter(|_| !words::contains(is_new, before))
    }

    /// Forbids a step of each deadlock until none is left. It cannot fail if tightening is allowed.
    pub(super) fn remove_deadlocks(&mut self) -> Result<(), Misfit> {
        let (mut budget, mut least_rank) = (Budget::DEFAULT.0, 0);
        loop {
            let TaskGraph { tasks, orders, scratch } = &mut *self.graph;
            let (arena, is_new) = scratch.arena_and_new_tasks();
            let (mut paths, mut checker) =
                (Paths::attach(tasks, &orders.local, arena), Checker::new());
            match checker.run(&mut paths, &mut budget) {
                Finding::Coordinated => return Ok(()),
                Finding::NotYet => return self.order_all(),
                Finding::Deadlock => {}
            }
            // Steps are tried by harm. One goes against a joint order, so forbidding it fits.
            let (mut best, mut step) = ((NONE, 0, 0), paths.step_after(checker.exit()));
            loop {
                let (entry, exit) = step;
                let order = paths.order_around(exit);
                if !order.is_up_to(entry, exit) {
                    let holds_up_urgent = self.is_urgent
                        && !words::contains(is_new, exit)
                        && words::contains(is_new, entry);
                    let mut harm = u32::from(holds_up_urgent);
                    visit_old_pairs(&order, is_new, exit, entry, &mut |_, _| {
                        harm = (harm + 2).min(4_000)
                    });
                    let rank = harm << 20 | exit as u32;
                    if (least_rank..best.0).contains(&rank) {
                        best = (rank, exit, entry);
                    }
                }
                if exit == checker.exit() {
                    break;
                }
                step = paths.step_after(exit);
            }
            let (rank, before, after) = best;
            least_rank = rank + 1;
            if joint_order(tasks, &orders.local, (before, after), scratch.arena()).is_ok() {
                self.order(before, after)?;
                least_rank = 0;
            }
        }
    }

    /// The last resort: one plan for every agent, taken from one joint order.
    fn order_all(&mut self) -> Result<(), Misfit> {
        if self.tightened.is_none() {
            return Err(Misfit::Undecided);
        }
        let TaskGraph { tasks, orders, scratch } = &mut *self.graph;
        let (arena, is_new) = scratch.arena_and_new_tasks();
        let sorted = joint_order(tasks, &orders.local, NO_PAIR, arena).unwrap_or(&[]);
        for (at, &before) in sorted.iter().enumerate() {
            let before = before as usize;
            for &after in &sorted[at + 1..] {
                let (after, mut order) = (after as usize, orders.local.around_mut(tasks, before));
                if order.owns(after) && !order.has(before, after) {
                    order.set(before, after);
                    if let Some(tightened) = &mut self.tightened
                        && !words::contains(is_new, before)
                        && !words::contains(is_new, after)
                    {
                        tightened(tasks.pair(before, after));
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds a pair with all that follows from it, unless that orders old tasks and must not.
    fn order(&mut self, before: usize, after: usize) -> Result<(), Misfit> {
        let TaskGraph { tasks, orders, scratch } = &mut *self.graph;
        let (order, (arena, is_new)) =
            (orders.local.around(tasks, before), scratch.arena_and_new_tasks());
        if order.has(before, after) {
            return Ok(());
        }
        let mut outcome = Ok(());
        visit_old_pairs(&order, is_new, before, after, &mut |earlier, later| match &mut self
            .tightened
        {
            Some(tightened) => tightened(tasks.pair(earlier, later)),
            None if outcome.is_ok() => {
                (self.reason, outcome) = ((earlier, later), Err(Misfit::NeedsTightening))
            }
            None => {}
        });
        outcome?;
        let mut order = orders.local.around_mut(tasks, before);
        order.set(before, after);
        let is_acyclic = order.close(arena).is_ok();
        debug_assert!(is_acyclic, "the pair fits a joint order");
        Ok(())
    }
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
