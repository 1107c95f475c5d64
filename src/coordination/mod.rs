//! A task graph with each agent's local order.

use crate::error::Error;
use crate::ids::{AgentId, Pair, TaskId};
use crate::order::Rules;
use crate::task_graph::{Order, TaskGraph, Tasks};

/// A [`TaskGraph`] with a *local order* for each agent: what the agent inherits from the
/// precedences, and the constraints added to that. Checking, solving and online changes are its
/// methods.
///
/// ```
/// use precoord::{Coordination, Limits, Pair, TaskGraph};
///
/// let mut memory = [0; Limits::CONTROLLER.words()];
/// let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
/// let (ward, lab) = (graph.add_agent()?, graph.add_agent()?);
/// let (send, test, treat) = (graph.add_task(ward)?, graph.add_task(lab)?, graph.add_task(ward)?);
/// graph.add_precedences(&[Pair::new(send, test), Pair::new(test, treat)])?;
///
/// // The ward must be told what follows from the path through the lab.
/// let coordination = Coordination::new(graph);
/// assert!(coordination.rules(ward)?.eq([Pair::new(send, treat)]));
/// # Ok::<(), precoord::Error>(())
/// ```
#[derive(Debug)]
pub struct Coordination<'a> {
    pub(crate) graph: TaskGraph<'a>,
    /// Set by a solver or a passed check, and kept by the online changes.
    pub(crate) is_proven: bool,
    /// Whether agents hold or take ready tasks, so that the paper proves nothing about them.
    pub(crate) has_traits: bool,
}

/// How the pairs of tasks of one agent divide: `total = inherited + added + free`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PairCounts {
    /// All pairs of tasks that have the same agent.
    pub total: u64,
    /// Those that the precedences order.
    pub inherited: u64,
    /// Those that the constraints order besides. Without weights, that is the cost of a solution.
    pub added: u64,
    /// Those that the agents may do either way round.
    pub free: u64,
}

/// # Making one, and reading its rules
impl<'a> Coordination<'a> {
    /// Derives the inherited orders. There are no constraints yet.
    ///
    /// Takes linear time where tasks have few ancestors, and tasks × precedences / 32 at worst.
    pub fn new(graph: TaskGraph<'a>) -> Self {
        let mut coordination = Self { graph, is_proven: false, has_traits: false };
        coordination.graph.regroup();
        coordination.graph.derive_inherited();
        coordination.graph.clear_constraints();
        // The graph may have been edited in any way since stations were told of it.
        coordination.graph.note_amended(0..coordination.graph.tasks.capacity());
        coordination
    }

    /// An agent's tasks, by rising depth.
    pub fn tasks_of(&self, agent: AgentId) -> Result<impl Iterator<Item = TaskId> + Clone, Error> {
        let tasks = &self.graph.tasks;
        Ok(tasks.of(tasks.agent(agent)?).map(|task| tasks.id(task)))
    }

    /// All that an agent must respect, with nothing implied by the rest: the transitive
    /// reduction of its local order. For `k` tasks it takes k³ / 32 steps at worst. On a 64-bit
    /// target it is typically k² / 32, and a few steps a rule.
    pub fn rules(&self, agent: AgentId) -> Result<impl Iterator<Item = Pair> + Clone, Error> {
        self.reduction_of(&self.graph.orders.local, agent)
    }

    /// The [`rules`](Self::rules) that are not inherited.
    pub fn constraints(&self, agent: AgentId) -> Result<impl Iterator<Item = Pair> + Clone, Error> {
        let (TaskGraph { tasks, orders, .. }, agent) =
            (&self.graph, self.graph.tasks.agent(agent)?);
        let inherited = orders.inherited.of(tasks, agent);
        Ok(Rules::new(orders.local.of(tasks, agent))
            .filter(move |&(before, after)| !inherited.has(before, after))
            .map(|(before, after)| tasks.pair(before, after)))
    }

    /// The transitive reduction of what the precedences alone demand of an agent, paths through
    /// other agents included.
    pub fn inherited_order(
        &self,
        agent: AgentId,
    ) -> Result<impl Iterator<Item = Pair> + Clone, Error> {
        self.reduction_of(&self.graph.orders.inherited, agent)
    }

    /// Notes that the paper proves the rules.
    pub(crate) fn note_proof(&mut self) {
        self.is_proven = !self.has_traits;
    }

    pub(crate) fn require_no_traits(&self) -> Result<(), Error> {
        if self.has_traits { Err(Error::HasTraits) } else { Ok(()) }
    }

    fn reduction_of<'s>(
        &'s self,
        order: &'s Order,
        agent: AgentId,
    ) -> Result<impl Iterator<Item = Pair> + Clone + use<'s>, Error> {
        let tasks: &'s Tasks<'s> = &self.graph.tasks;
        Ok(Rules::new(order.of(tasks, tasks.agent(agent)?))
            .map(|(before, after)| tasks.pair(before, after)))
    }

    /// Whether the local order holds this pair, directly or through others. Constant time.
    pub fn is_ordered(&self, pair: Pair) -> Result<bool, Error> {
        let TaskGraph { tasks, orders, .. } = &self.graph;
        let (before, after) = (tasks.find(&pair.before)?, tasks.find(&pair.after)?);
        if tasks.is_crossing(before, after) {
            return Err(Error::DifferentAgents(pair));
        }
        Ok(orders.local.around(tasks, before).has(before, after))
    }

    /// The pair counts of all agents together.
    pub fn pairs(&self) -> PairCounts {
        let TaskGraph { tasks, orders, .. } = &self.graph;
        let total = (0..tasks.len()).map(|task| (task - tasks.peers(task).start) as u64).sum();
        let (inherited, ordered) = (orders.inherited.count(tasks), orders.local.count(tasks));
        PairCounts { total, inherited, added: ordered - inherited, free: total - ordered }
    }

    /// The pair counts of one agent.
    pub fn pairs_of(&self, agent: AgentId) -> Result<PairCounts, Error> {
        let TaskGraph { tasks, orders, .. } = &self.graph;
        let agent = tasks.agent(agent)?;
        let count = |order: &Order| order.count_of(tasks, agent);
        let total = (0..tasks.of(agent).len() as u64).sum();
        let (inherited, ordered) = (count(&orders.inherited), count(&orders.local));
        Ok(PairCounts { total, inherited, added: ordered - inherited, free: total - ordered })
    }

    /// As [`TaskGraph::set_weight`]. It counts for the rules that are found from now on.
    pub fn set_weight(&mut self, agent: AgentId, weight: u32) -> Result<(), Error> {
        self.graph.set_weight(agent, weight)
    }

    /// The tasks and precedences.
    pub fn task_graph(&self) -> &TaskGraph<'a> {
        &self.graph
    }

    /// Drops the constraints, to edit the graph freely. Ids stay valid.
    pub fn into_task_graph(self) -> TaskGraph<'a> {
        self.graph
    }

    /// Replaces the constraints, all or none. Each joins two tasks of one agent. They need not be
    /// safe: [`check`](Self::check) says whether they are.
    pub fn set_constraints(&mut self, constraints: &[Pair]) -> Result<(), Error> {
        self.graph.tasks.require_known(constraints, 0)?;
        let outcome = self.graph.replace_constraints(constraints);
        if outcome.is_ok() {
            self.is_proven = false;
            self.graph.history.note_change();
        }
        outcome.map_err(|(before, after)| {
            let pair = self.graph.tasks.pair(before, after);
            if self.graph.tasks.is_crossing(before, after) {
                Error::DifferentAgents(pair)
            } else {
                Error::Contradiction(pair)
            }
        })
    }
}
