//! The task graph: agents, their tasks, and precedences.

mod inherited;
mod order;
mod orders;
mod scratch;
mod sequence;
mod tasks;

use core::fmt;

pub(crate) use order::Order;
pub(crate) use orders::Orders;
pub(crate) use scratch::Scratch;
pub use sequence::Sequence;
pub(crate) use tasks::Tasks;

use crate::error::{Capacity, Error};
use crate::ids::{AgentId, Pair, TaskId};
use crate::limits::Limits;
use crate::order::close_words;
use crate::storage::largest;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    largest(&[
        orders::carry_over_words(limits),
        inherited::scratch_words(limits.tasks),
        close_words(limits.tasks),
    ])
}

/// A coordination instance: tasks, each owned by one agent, and precedences that never form a
/// cycle. Hand it to [`Coordination::new`](crate::Coordination::new) to check or solve it.
///
/// ```
/// use precoord::{Error, Limits, Pair, TaskGraph};
///
/// let mut memory = [0; Limits::CONTROLLER.words()];
/// let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
/// let (ward, lab) = (graph.add_agent()?, graph.add_agent()?);
/// let (sample, test) = (graph.add_task(ward)?, graph.add_task(lab)?);
/// graph.add_precedences(&[Pair::new(sample, test)])?;
///
/// assert_eq!(graph.add_precedences(&[Pair::new(test, sample)]), Err(Error::Cycle));
/// assert!(graph.refused_cycle().eq([sample, test]));
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "instance")]
#[repr(C)]
pub struct TaskGraph<'a> {
    pub(crate) tasks: Tasks<'a>,
    pub(crate) orders: Orders<'a>,
    pub(crate) scratch: Scratch<'a>,
}

impl<'a> TaskGraph<'a> {
    /// Adds an agent without tasks.
    pub fn add_agent(&mut self) -> Result<AgentId, Error> {
        self.tasks.add_agents(1)
    }

    /// Adds a task of `agent`, in the lowest free slot.
    pub fn add_task(&mut self, agent: AgentId) -> Result<TaskId, Error> {
        self.scratch.cycle = 0..0;
        self.tasks.add(self.tasks.agent(agent)?).map_err(Error::Full)?;
        Ok(self.tasks.id(self.tasks.len() - 1))
    }

    /// Adds precedences, all or none. A repeated one is harmless and takes no room.
    ///
    /// A call takes time linear in the whole graph, so pass many at once. If the list is longer
    /// than the room that is left, looking for repeats in it takes quadratic time.
    pub fn add_precedences(&mut self, precedences: &[Pair]) -> Result<(), Error> {
        self.tasks.require_known(precedences, 0)?;
        self.link(precedences, self.tasks.len())
    }

    #[inline(always)]
    pub(crate) fn link(&mut self, precedences: &[Pair], batch_start: usize) -> Result<(), Error> {
        self.tasks.link(precedences, batch_start, self.scratch.arena()).map_err(|cycle| {
            self.scratch.cycle = cycle;
            if self.scratch.cycle.is_empty() {
                Error::Full(Capacity::Precedences)
            } else {
                Error::Cycle
            }
        })
    }

    /// Right after an [`Error::Cycle`], the tasks of that cycle: each precedes the next, and the
    /// last the first. Empty once another call has worked on the graph.
    pub fn refused_cycle(&self) -> Sequence<'_> {
        Sequence::new(&self.tasks, self.scratch.refused_cycle())
    }

    /// Removes tasks and their precedences, all or none, in linear time.
    pub fn remove_tasks(&mut self, tasks: &[TaskId]) -> Result<(), Error> {
        self.tasks.remove(tasks).map_err(|id| Error::UnknownTask(*id))?;
        self.regroup();
        Ok(())
    }

    /// Removes precedences, all or none, in linear time.
    pub fn remove_precedences(&mut self, precedences: &[Pair]) -> Result<(), Error> {
        self.tasks.require_known(precedences, 0)?;
        if let Some(pair) = precedences.iter().find(|pair| !self.tasks.has_precedence(pair)) {
            return Err(Error::UnknownPrecedence(*pair));
        }
        precedences.iter().for_each(|pair| self.tasks.remove_precedence(pair));
        self.regroup();
        Ok(())
    }

    pub(crate) fn regroup(&mut self) {
        self.tasks.regroup(self.scratch.arena());
    }

    /// The number of agents.
    pub fn agent_count(&self) -> usize {
        self.tasks.agent_count
    }

    /// The number of tasks.
    pub fn task_count(&self) -> usize {
        self.tasks.len()
    }

    /// The number of distinct precedences.
    pub fn precedence_count(&self) -> usize {
        self.tasks.graph.arc_count
    }

    /// All agents, by rising index.
    pub fn agents(&self) -> impl Iterator<Item = AgentId> + use<> {
        (0..self.agent_count() as u32).map(AgentId)
    }

    /// All tasks, by rising index.
    pub fn tasks(&self) -> impl Iterator<Item = TaskId> + '_ {
        (0..self.tasks.capacity()).filter_map(|index| self.task_at(index))
    }

    /// The task whose [`TaskId::index`] is `index`, if there is one.
    pub fn task_at(&self, index: usize) -> Option<TaskId> {
        self.tasks.in_slot(index).map(|task| self.tasks.id(task))
    }

    /// The owner of a task.
    pub fn agent_of(&self, task: TaskId) -> Result<AgentId, Error> {
        Ok(AgentId(self.tasks.owner(self.tasks.find(&task)?) as u32))
    }

    /// Every precedence once.
    pub fn precedences(&self) -> impl Iterator<Item = Pair> + '_ {
        self.tasks.graph.arcs().map(|(before, after)| self.tasks.pair(before, after))
    }
}

impl fmt::Debug for TaskGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TaskGraph")
            .field("agents", &self.agent_count())
            .field("tasks", &self.task_count())
            .field("precedences", &self.precedence_count())
            .finish_non_exhaustive()
    }
}
