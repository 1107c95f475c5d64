//! The task graph: agents, their tasks, and precedences.

mod by_depth;
mod cost;
mod history;
mod inherited;
mod order;
mod orders;
mod regroup;
mod sequence;
mod tasks;

use core::fmt;

pub(crate) use cost::Weights;
pub(crate) use history::History;
use inherited::InheritSpace;
pub(crate) use order::{Order, Ordered};
use orders::CarrySpace;
pub(crate) use orders::Orders;
pub use sequence::Sequence;
use tasks::Unlinked;
pub(crate) use tasks::{Depths, Direction, Mark, Tasks};

use crate::error::{Capacity, Error};
use crate::ids::{AgentId, Pair, TaskId};
use crate::limits::Limits;
use crate::order::ClosureSpace;
use crate::storage::{Arena, Scratch, largest, workspace};

workspace! {
    /// What the latest changes brought, and who has heard of them.
    pub(crate) struct Arrivals(agents, tasks, precedences) {
        lasting {
            /// The new tasks, by number.
            pub(crate) tasks: set(tasks),
            /// Which precedences of a batch are between old tasks, and were not in the graph.
            pub(crate) is_fresh: flags(precedences),
            /// The agents whose stations are known to have a brief that is [settled](History).
            pub(crate) confirmed: set(agents),
            /// The agents whose stations have reported at all.
            pub(crate) heard: set(agents),
        }
    }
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
pub struct TaskGraph<'a> {
    pub(crate) tasks: Tasks<'a>,
    pub(crate) orders: Orders<'a>,
    pub(crate) arrivals: Arrivals<'a>,
    pub(crate) history: History,
    pub(crate) scratch: Scratch<'a>,
}

workspace! {
    /// All memory of a task graph.
    struct Memory(agents, tasks, precedences, order_words, scratch_words) {
        lasting {
            tasks: Tasks(agents, tasks, precedences),
            orders: Orders(order_words),
            arrivals: Arrivals(agents, tasks, precedences),
            scratch: room(scratch_words),
        }
    }
}

/// The scratch that this layer needs.
pub(crate) const fn scratch_words(limits: Limits) -> usize {
    let Limits { agents, tasks, .. } = limits;
    largest!(
        Depths::words(tasks),
        CarrySpace::words(agents, tasks),
        InheritSpace::words(tasks),
        ClosureSpace::words(tasks, tasks)
    )
}

impl<'a> TaskGraph<'a> {
    pub(crate) const fn words(limits: Limits, scratch_words: usize) -> usize {
        let Limits { agents, tasks, precedences, order_words } = limits;
        Memory::words(agents, tasks, precedences, order_words, scratch_words)
    }

    /// An empty graph in an arena of [`words`](Self::words).
    pub(crate) fn empty(mut arena: Arena<'a>, limits: Limits, scratch_words: usize) -> Self {
        let Limits { agents, tasks, precedences, order_words } = limits;
        let Memory { mut tasks, orders, arrivals, scratch } =
            Memory::cut(&mut arena, agents, tasks, precedences, order_words, scratch_words);
        tasks.clear(order_words);
        Self {
            tasks,
            orders,
            arrivals,
            history: History::default(),
            scratch: Scratch::new(scratch),
        }
    }

    /// Adds an agent without tasks.
    pub fn add_agent(&mut self) -> Result<AgentId, Error> {
        self.tasks.add_agents(1)
    }

    /// Adds a task of `agent`, in the lowest free slot.
    pub fn add_task(&mut self, agent: AgentId) -> Result<TaskId, Error> {
        self.scratch.forget_kept();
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

    pub(crate) fn link(&mut self, precedences: &[Pair], batch_start: usize) -> Result<(), Error> {
        self.link_each(precedences.len(), &|at| precedences[at], batch_start)
    }

    /// Only the slots of known tasks are looked at, not their generations.
    pub(crate) fn link_each(
        &mut self,
        count: usize,
        pair: &dyn Fn(usize) -> Pair,
        batch_start: usize,
    ) -> Result<(), Error> {
        match self.tasks.link(count, pair, batch_start, self.scratch.arena()) {
            Ok(()) => Ok(()),
            Err(Unlinked::Full) => Err(Error::Full(Capacity::Precedences)),
            Err(Unlinked::Cycle(cycle)) => {
                self.scratch.keep(cycle);
                Err(Error::Cycle)
            }
        }
    }

    /// Right after an [`Error::Cycle`], the tasks of that cycle: each precedes the next, and the
    /// last the first. Empty once another call has worked on the graph.
    pub fn refused_cycle(&self) -> Sequence<'_> {
        Sequence::new(&self.tasks, self.scratch.kept())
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
    pub fn precedences(&self) -> impl Iterator<Item = Pair> + Clone + '_ {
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
