//! Agents with their traits, and who must take over from whom, as things stand now.

use crate::error::Error;
use crate::ids::{AgentId, Pair};
use crate::storage::{Arena, NONE, words, workspace};
use crate::task_graph::Tasks;
use crate::time::{Calendar, Timed};

/// How an agent differs from one that keeps a plan, and is free as soon as a task has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Traits {
    /// When one of its tasks has ended, it stays occupied until that task's successor has started, as a
    /// bed or a machine without a buffer does. Each of its tasks has at most one successor, at another agent.
    pub holds: bool,
    /// It commits to no plan, and stands idle only while none of the tasks that its rules allow next is ready.
    pub takes_ready: bool,
}

workspace! {
    pub(super) struct Standing(agents, tasks) {
        lasting {
            /// The successor for whose start a task holds its agent, until that has started. Otherwise [`NONE`].
            taker: words(tasks),
            pub(super) has_taker: set(tasks),
            pub(super) is_finished: set(tasks),
            holds: set(agents),
            takes_ready: set(agents),
        }
    }
}

impl<'a> Standing<'a> {
    pub(super) fn new(
        timed: Timed,
        traits: &[Traits],
        calendar: &Calendar,
        arena: &mut Arena<'a>,
    ) -> Result<Self, Error> {
        let tasks = timed.tasks;
        let standing = Self::cut(arena, tasks.agent_count, tasks.len());
        let Self { taker, has_taker, is_finished, holds, takes_ready } = standing;
        [&mut *has_taker, is_finished, holds, takes_ready].into_iter().for_each(|set| set.fill(0));
        taker.fill(NONE);
        calendar.finished.iter().for_each(|id| words::insert(is_finished, tasks.number(id)));
        for agent in 0..tasks.agent_count {
            let own =
                traits.get(agent).ok_or(Error::UnknownAgent(AgentId::from_index(agent as u32)))?;
            own.holds.then(|| words::insert(holds, agent));
            own.takes_ready.then(|| words::insert(takes_ready, agent));
        }
        for (before, after) in tasks.graph.arcs() {
            let is_held = words::contains(holds, tasks.owner(before));
            if is_held
                && (!tasks.is_crossing(before, after)
                    || tasks.graph.successors.row(before).nth(1).is_some())
            {
                return Err(Error::NoSingleTaker(tasks.id(before)));
            } else if timed.workload.has_started(after) && !words::contains(is_finished, before) {
                return Err(Error::BrokenRule(Pair::new(tasks.id(before), tasks.id(after))));
            } else if is_held && !timed.workload.has_started(after) {
                taker[before] = after as u32;
                words::insert(has_taker, before);
            }
        }
        Ok(Self { taker, has_taker, is_finished, holds, takes_ready })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Plant<'a> {
    pub(super) timed: Timed<'a>,
    pub(super) standing: &'a Standing<'a>,
}

impl<'a> Plant<'a> {
    pub(super) fn tasks(self) -> &'a Tasks<'a> {
        self.timed.tasks
    }

    pub(super) fn len(self) -> usize {
        self.timed.tasks.len()
    }

    /// The running and the finished tasks.
    pub(super) fn started(self) -> &'a [u32] {
        self.timed.workload.dates.started
    }

    pub(super) fn has_started(self, task: usize) -> bool {
        words::contains(self.started(), task)
    }

    pub(super) fn taker(self, task: usize) -> Option<usize> {
        Some(self.standing.taker[task]).filter(|&taker| taker != NONE).map(|taker| taker as usize)
    }

    pub(super) fn holds(self, agent: usize) -> bool {
        words::contains(self.standing.holds, agent)
    }

    pub(super) fn takes_ready(self, agent: usize) -> bool {
        words::contains(self.standing.takes_ready, agent)
    }

    pub(super) fn predecessors(self, task: usize) -> impl Iterator<Item = usize> + 'a {
        self.tasks().graph.predecessors.row(task)
    }

    /// The tasks that hold their agents until this one starts.
    pub(super) fn held_for(self, taker: usize) -> impl Iterator<Item = usize> + 'a {
        self.predecessors(taker).filter(move |&task| self.taker(task).is_some())
    }

    /// The started tasks that hold an agent, or will once they have ended.
    pub(super) fn occupants(self, agent: usize) -> impl Iterator<Item = usize> + 'a {
        let own = self.tasks().of(agent);
        (own.start / 32..own.end.div_ceil(32)).flat_map(move |word| {
            words::ones(
                word,
                words::mask(own.clone(), word)
                    & self.started()[word]
                    & self.standing.has_taker[word],
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Case, two_patients};
    use crate::{AgentId, Calendar, Error};

    #[test]
    fn a_task_that_holds_needs_one_taker_elsewhere() {
        for routes in ["ac ad", "ab"] {
            let mut case = Case::new(&["ab", "cd"], routes);
            let refusal = Error::NoSingleTaker(case.ids("a")[0]);
            assert_eq!(case.holding("h -", &[1; 4], Calendar::default()).err(), Some(refusal));
            assert!(case.holding("r h", &[1; 4], Calendar::default()).is_ok());
        }
    }

    #[test]
    fn every_agent_needs_traits_and_no_task_starts_before_its_predecessor_is_finished() {
        let mut case = two_patients();
        let unknown = Error::UnknownAgent(AgentId::from_index(1));
        assert_eq!(case.holding("h", &[1; 4], Calendar::default()).err(), Some(unknown));
        let (taker, broken) = (case.ids("A"), Error::BrokenRule(case.pairs("aA")[0]));
        let calendar = Calendar::default().with_running(&taker, &[]);
        assert_eq!(case.holding("h h", &[1; 4], calendar).err(), Some(broken));
    }
}
