//! The inherited orders and the local orders, and keeping them in step with the tasks.
//!
//! There is no room for a third order. But the inherited one can always be derived again, so it
//! lends its cells to a [`Draft`] whenever the local order is replaced as a whole.

use super::TaskGraph;
use super::inherited::derive_inherited;
use super::order::Order;
use super::regroup::RegroupSpace;
use crate::ids::Pair;
use crate::order::{AgentOrder, Block};
use crate::storage::{NONE, words, workspace};

workspace! {
    /// Both orders are transitive, and the local order holds the inherited one.
    pub(crate) struct Orders(size) {
        lasting {
            pub(crate) inherited: Order(size),
            pub(crate) local: Order(size),
        }
    }
}

/// The next local order, beside the present one. There is no inherited order while it lives, and
/// [`TaskGraph::derive_inherited`] must follow.
struct Draft<'d, 'a> {
    /// Starts as the inherited order.
    next: &'d mut Order<'a>,
    present: &'d mut Order<'a>,
}

impl<'d, 'a> Draft<'d, 'a> {
    fn new(orders: &'d mut Orders<'a>) -> Self {
        Self { next: &mut orders.inherited, present: &mut orders.local }
    }

    fn adopt(self) {
        core::mem::swap(self.next, self.present);
    }
}

workspace! {
    pub(super) struct CarrySpace(agents, tasks) {
        temporary {
            /// Each agent's first number before the regrouping.
            old_first: words(agents + 1),
            spare: room(RegroupSpace::words(tasks)),
        }
    }
}

impl TaskGraph<'_> {
    pub(crate) fn derive_inherited(&mut self) {
        derive_inherited(&self.tasks, &mut self.orders.inherited, self.scratch.arena());
    }

    pub(crate) fn clear_constraints(&mut self) {
        self.orders.local.copy_from(&self.orders.inherited, &self.tasks);
    }

    /// Makes the local order that of the inherited pairs and these, whose ids must be known, or
    /// changes nothing. The error is the first pair that joins two agents, or else a pair on a cycle.
    pub(crate) fn replace_constraints(
        &mut self,
        constraints: &[Pair],
    ) -> Result<(), (usize, usize)> {
        let (tasks, draft) = (&self.tasks, Draft::new(&mut self.orders));
        let mut outcome = Ok(());
        for pair in constraints {
            let (before, after) = (tasks.number(&pair.before), tasks.number(&pair.after));
            if tasks.is_crossing(before, after) {
                outcome = Err((before, after));
                break;
            }
            draft.next.around_mut(tasks, before).set(before, after);
        }
        for agent in 0..tasks.agent_count {
            outcome =
                outcome.and_then(|()| draft.next.of_mut(tasks, agent).close(self.scratch.arena()));
        }
        if outcome.is_ok() {
            draft.adopt();
        }
        self.derive_inherited();
        outcome
    }

    /// Follows a change of tasks. The local order among the tasks that stay is kept as it was,
    /// and new tasks get none, so it may lack inherited pairs until the caller adds them.
    pub(crate) fn carry_over(&mut self) {
        let (tasks, draft) = (&mut self.tasks, Draft::new(&mut self.orders));
        let CarrySpace { old_first, spare } =
            CarrySpace::claim(&mut self.scratch, tasks.base.len(), tasks.len());
        words::copy(old_first, tasks.first);
        let new_of_old = tasks.regroup(spare);
        self.arrivals.tasks.fill(0);
        for &task in new_of_old.iter().skip(old_first[old_first.len() - 1] as usize) {
            words::insert(self.arrivals.tasks, task as usize);
        }

        draft.next.clear(tasks);
        let mut base = 0;
        for agent in 0..tasks.agent_count {
            let block = Block::new(old_first[agent] as usize..old_first[agent + 1] as usize, base);
            base = block.cells().end;
            let old = AgentOrder { cells: &*draft.present.cells, block };
            let mut new = draft.next.of_mut(tasks, agent);
            for before in old.tasks() {
                let mut from = 0;
                while let Some(after) = old.first_after(before, from, &[]) {
                    if new_of_old[before] != NONE && new_of_old[after] != NONE {
                        new.set(new_of_old[before] as usize, new_of_old[after] as usize);
                    }
                    from = after + 1;
                }
            }
        }
        draft.adopt();
        self.derive_inherited();
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Case;

    #[test]
    fn a_refused_draft_leaves_both_orders_as_they_were() {
        let mut case = Case::new(&["abc"], "ab").constrained("bc");
        let (before, against) = (case.coordination.pairs(), case.pairs("ac ca"));
        assert!(case.graph().replace_constraints(&against).is_err());
        assert_eq!((case.rules().as_str(), case.coordination.pairs()), ("ab bc", before));
    }

    #[test]
    fn the_order_through_a_removed_task_is_carried_over() {
        let mut case = Case::new(&["abcd"], "abc").constrained("da");
        let middle = case.pairs("ab")[0].after;
        case.graph().tasks.remove(&[middle]).unwrap();
        case.graph().carry_over();
        assert_eq!((case.rules().as_str(), case.coordination.pairs().inherited), ("ac da", 0));
    }
}
