//! All that a call works on, cut from the lent memory.

use super::bound::Bound;
use super::freeing::FreeingSpace;
use super::plant::Plant;
use super::rules::Rules;
use super::scheduling::Scheduler;
use super::states::StateSpace;
use super::waits::{Purpose, WaitGraph, Walk};
use crate::storage::{Arena, largest, workspace};
use crate::task_graph::{Order, Orders, Tasks};
use crate::time::{Chains, Outcome};

workspace! {
    struct Arrays(agents, tasks, order_words) {
        temporary {
            earlier: Order(order_words),
            before: Order(order_words),
            best: Order(order_words),
            sequence: words(tasks),
            place: words(tasks),
            by_agent: words(agents),
            is_new: set(tasks),
            is_urgent: set(tasks),
            stays_ahead: set(tasks),
            movable: set(tasks),
            nothing: set(tasks),
        }
    }
}

pub(super) struct Parts<'p, 'a> {
    pub(super) plant: Plant<'p>,
    pub(super) rules: Rules<'p, 'a>,
    /// The order that a step started from, and the best that it has found.
    pub(super) before: Order<'p>,
    pub(super) best: Order<'p>,
    /// The chains of a schedule as one list of all tasks, and each task's place in it.
    pub(super) sequence: &'p mut [u32],
    pub(super) place: &'p mut [u32],
    pub(super) by_agent: &'p mut [u32],
    /// These five are sets of tasks.
    pub(super) is_new: &'p mut [u32],
    pub(super) is_urgent: &'p mut [u32],
    pub(super) stays_ahead: &'p mut [u32],
    pub(super) movable: &'p mut [u32],
    pub(super) nothing: &'p [u32],
    /// All other memory, for one step at a time.
    pub(super) room: Arena<'p>,
}

impl<'p, 'a> Parts<'p, 'a> {
    pub(super) const fn words(agents: usize, tasks: usize, order_words: usize) -> usize {
        Arrays::words(agents, tasks, order_words)
            + largest!(
                Scheduler::words(agents, tasks),
                FreeingSpace::words(tasks),
                Chains::words(tasks),
                3 * tasks + StateSpace::words(agents, tasks)
            )
    }

    pub(super) fn new(
        plant: Plant<'p>,
        tasks: &'p Tasks<'a>,
        orders: &'p mut Orders<'a>,
        mut room: Arena<'p>,
    ) -> Self {
        let Arrays {
            earlier,
            before,
            best,
            sequence,
            place,
            by_agent,
            is_new,
            is_urgent,
            stays_ahead,
            movable,
            nothing,
        } = Arrays::cut(&mut room, tasks.agent_count, tasks.len(), tasks.used_cells());
        nothing.fill(0);
        let rules = Rules::new(tasks, &orders.inherited, &mut orders.local, earlier);
        Self {
            plant,
            rules,
            before,
            best,
            sequence,
            place,
            by_agent,
            is_new,
            is_urgent,
            stays_ahead,
            movable,
            nothing,
            room,
        }
    }

    pub(super) fn has_cycle(&mut self) -> bool {
        let graph = WaitGraph { plant: self.plant, rules: &self.rules, purpose: Purpose::Proof };
        graph.has_cycle(&mut Walk::cut(&mut self.room.borrow(), self.plant.len()))
    }

    /// What the rules guarantee, if they are safe.
    pub(super) fn outcome(&mut self) -> Outcome {
        Bound::outcome(self.plant, &self.rules, self.room.borrow())
    }
}
