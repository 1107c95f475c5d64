//! A state that never ends, and the circle of waits that explains it.

use core::fmt;

use super::states::States;
use crate::ids::TaskId;
use crate::storage::Stack;
use crate::task_graph::Tasks;

/// The answer of [`Holding::check`](super::Holding::check).
#[derive(Debug)]
#[must_use]
pub enum Flow<'a> {
    /// Agents that keep their rules never get stuck.
    Coordinated,
    /// They can get stuck so.
    Stuck(Jam<'a>),
    /// The budget ran out first.
    Undecided,
}

/// Why one task cannot start, in a [`Jam`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hindrance {
    /// The task that cannot start.
    pub task: TaskId,
    /// The task of the same agent that stands in its way. If nothing holds the agent, it may be the task itself.
    pub obstacle: TaskId,
    /// If so, the obstacle holds the agent until the next task of the circle starts. Otherwise the agent stands
    /// idle for the obstacle, which waits for that next task.
    pub is_held: bool,
}

/// A state in which work is left, and no agent has to move.
pub struct Jam<'a> {
    tasks: &'a Tasks<'a>,
    starts: &'a [u32],
    /// Each task of the circle, and after it its obstacle.
    circle: &'a [u32],
    is_started: &'a [u32],
}

/// A task's obstacle, and the task that must start before that is gone.
fn obstacle(
    states: &States,
    is_ahead: &dyn Fn(usize, usize) -> bool,
    task: usize,
) -> Option<(usize, usize)> {
    let plant = states.plant;
    let mut peers = plant.tasks().peers(task).filter(|&peer| states.has_started(peer));
    let held = peers.find_map(|peer| {
        plant.taker(peer).filter(|&taker| !states.has_started(taker)).map(|taker| (peer, taker))
    });
    let allowed = plant.tasks().peers(task).filter(|&peer| states.is_allowed(peer));
    let unready = allowed.filter_map(|peer| Some((peer, states.awaited(peer)?)));
    // One plan must explain every task of an agent. An agent that takes ready tasks waits for all at once.
    let is_reason = |&(peer, _): &(usize, usize)| {
        !plant.takes_ready(plant.tasks().owner(task)) || is_ahead(peer, task)
    };
    held.or_else(|| unready.into_iter().find(is_reason))
}

impl<'a> Jam<'a> {
    /// The search must stand in a state that is stuck. `room` has three words for each task.
    pub(super) fn new(
        tasks: &'a Tasks<'a>,
        states: &States,
        is_ahead: &dyn Fn(usize, usize) -> bool,
        room: &'a mut [u32],
        is_started: &'a mut [u32],
    ) -> Self {
        let (starts, circle) = room.split_at_mut(tasks.len());
        let (mut starts, mut circle) = (Stack::new(starts), Stack::new(circle));
        states.path().for_each(|task| starts.push(task));
        crate::storage::words::copy(is_started, states.space.is_started);
        let next = |&task: &usize| obstacle(states, is_ahead, task).map(|(_, next)| next);
        // After so many steps, the way from any task has run into its circle.
        let first =
            core::iter::successors((0..tasks.len()).find(|&task| !states.has_started(task)), next)
                .nth(tasks.len());
        let others = core::iter::successors(first.as_ref().and_then(next), next)
            .take_while(|&task| Some(task) != first);
        for task in first.into_iter().chain(others) {
            circle.push(task);
            circle.push(obstacle(states, is_ahead, task).map_or(task, |(obstacle, _)| obstacle));
        }
        Self { tasks, starts: starts.into_slice(), circle: circle.into_slice(), is_started }
    }

    /// The tasks that start on the way to it, in that order.
    pub fn starts(&self) -> impl ExactSizeIterator<Item = TaskId> + Clone + use<'a> {
        let tasks = self.tasks;
        self.starts.iter().map(move |&task| tasks.id(task as usize))
    }

    /// Tasks that wait for each other in a circle: each for the next, and the last for the first.
    pub fn circle(&self) -> impl ExactSizeIterator<Item = Hindrance> + Clone + use<'a> {
        let Self { tasks, is_started, .. } = *self;
        self.circle.as_chunks().0.iter().map(move |&[task, obstacle]| Hindrance {
            task: tasks.id(task as usize),
            obstacle: tasks.id(obstacle as usize),
            is_held: crate::storage::words::contains(is_started, obstacle as usize),
        })
    }
}

impl fmt::Debug for Jam<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.circle()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, Vec};
    use crate::{Budget, Calendar};

    #[test]
    fn a_full_ring_is_one_circle_of_held_agents() {
        let mut case = Case::new(&["aC", "bA", "cB"], "aA bB cC");
        let (held, takers) = (case.ids("abc"), case.ids("CAB"));
        let mut holding = case.holding("hr hr hr", &[1; 6], Calendar::default()).unwrap();
        assert!(matches!(holding.check(Budget(0)), Flow::Undecided));
        let Flow::Stuck(jam) = holding.check(Budget::DEFAULT) else { panic!() };
        assert!(jam.starts().len() == 3 && jam.starts().all(|task| held.contains(&task)));
        let circle = Vec::from_iter(jam.circle());
        let is_in_circle =
            |(&task, &obstacle)| circle.contains(&Hindrance { task, obstacle, is_held: true });
        assert!(circle.len() == 3 && takers.iter().zip(&held).all(is_in_circle));
    }
}
