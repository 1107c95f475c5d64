//! All states of agents that hold or take ready tasks, from the definitions and with no code of the core.

use std::collections::BTreeSet;

use crate::model::{Model, Relation};
use crate::waits::Waits;

/// The tasks that have started. Each of them ends, so time does not matter.
pub type Started = BTreeSet<usize>;

/// Agents under some rules.
#[derive(Clone, Copy)]
pub struct Floor<'a> {
    /// The instance.
    pub model: &'a Model,
    /// The traits.
    pub waits: &'a Waits,
    /// Closed under what follows from it.
    pub order: &'a Relation,
}

impl Floor<'_> {
    /// The tasks that can start, and whether some agent must start one.
    pub fn moves(self, started: &Started) -> (Vec<usize>, bool) {
        let is_clear = |pairs: &Relation, task| {
            pairs.iter().all(|pair| pair.1 != task || started.contains(&pair.0))
        };
        let (mut all, mut is_forced) = (Vec::new(), false);
        for agent in BTreeSet::from_iter(self.model.owner.values().copied()) {
            if self.waits.is_held(self.model, agent, |task| started.contains(&task)) {
                continue;
            }
            let allowed = self
                .model
                .tasks_of(agent)
                .into_iter()
                .filter(|&task| !started.contains(&task) && is_clear(self.order, task));
            let (ready, unready): (Vec<_>, Vec<_>) =
                allowed.partition(|&task| is_clear(&self.model.precedences, task));
            is_forced |= !ready.is_empty()
                && (unready.is_empty() || self.waits.takes_ready.contains(&agent));
            all.extend(ready);
        }
        (all, is_forced)
    }

    /// All that can follow a state, with itself.
    pub fn states(self, from: &Started) -> BTreeSet<Started> {
        let (mut seen, mut open) = (BTreeSet::from([from.clone()]), vec![from.clone()]);
        while let Some(state) = open.pop() {
            let next = self.moves(&state).0.into_iter().map(|task| &state | &[task].into());
            open.extend(next.filter(|next| seen.insert(next.clone())));
        }
        seen
    }

    /// Whether work is left, and nobody has to move.
    pub fn is_stuck(self, state: &Started) -> bool {
        state.len() < self.model.owner.len() && !self.moves(state).1
    }

    /// Whether that can come about.
    pub fn can_get_stuck(self, from: &Started) -> bool {
        self.states(from).iter().any(|state| self.is_stuck(state))
    }

    /// Whether all can be done in some way.
    pub fn can_finish(self) -> bool {
        self.states(&Started::new()).iter().any(|state| state.len() == self.model.owner.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_beds_cannot_swap_their_patients() {
        let model = Model {
            owner: [(0, 0), (1, 1), (2, 1), (3, 0)].into(),
            precedences: [(0, 1), (2, 3)].into(),
        };
        let can_get_stuck = |holds: &[usize], order: Relation| {
            let waits = Waits {
                holds: holds.iter().copied().collect(),
                takes_ready: [0, 1].into(),
                ..Waits::default()
            };
            Floor { model: &model, waits: &waits, order: &order }.can_get_stuck(&Started::new())
        };
        assert!(can_get_stuck(&[0, 1], [].into()));
        assert!(!can_get_stuck(&[0], [].into()) && !can_get_stuck(&[0, 1], [(1, 2)].into()));
    }
}
