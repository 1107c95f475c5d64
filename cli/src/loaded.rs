//! A named instance, loaded into the library.

use anyhow::{Result, anyhow, ensure};
use precoord::{AgentId, Coordination, Error, Limits, Pair, PairCounts, TaskGraph, TaskId};

use crate::instance::{Instance, within_limit};
use crate::text::{abridged, quoted, shown};

/// Tasks are known here by their positions in the instance.
pub struct Loaded<'a> {
    pub instance: &'a Instance,
    pub coordination: Coordination<'a>,
    pub ids: Ids,
}

/// Translates between positions and the library's ids.
pub struct Ids {
    id_of_task: Vec<TaskId>,
    task_of_slot: Vec<usize>,
}

impl Ids {
    pub(crate) fn new(id_of_task: Vec<TaskId>) -> Self {
        let slots = id_of_task.iter().map(|id| id.index() + 1).max().unwrap_or(0);
        let mut task_of_slot = vec![0; slots];
        id_of_task.iter().enumerate().for_each(|(task, id)| task_of_slot[id.index()] = task);
        Self { id_of_task, task_of_slot }
    }

    pub fn id(&self, task: usize) -> TaskId {
        self.id_of_task[task]
    }

    pub fn task(&self, id: TaskId) -> usize {
        self.task_of_slot[id.index()]
    }

    pub fn pair(&self, (before, after): (usize, usize)) -> Pair {
        Pair::new(self.id(before), self.id(after))
    }

    pub fn positions(&self, pair: Pair) -> (usize, usize) {
        (self.task(pair.before), self.task(pair.after))
    }

    /// A value for each task, at its id's index.
    pub fn by_slot<T>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        self.task_of_slot.iter().map(|&task| value(task)).collect()
    }

    pub fn tasks(&self, ids: impl Iterator<Item = TaskId>) -> Vec<usize> {
        ids.map(|id| self.task(id)).collect()
    }
}

pub fn agent_id(agent: usize) -> AgentId {
    AgentId::from_index(agent as u32)
}

/// Zeroed by the system, so that pages the library never touches cost nothing.
pub(crate) fn lend(words: usize) -> Result<Vec<u32>> {
    bytemuck::try_zeroed_vec(words)
        .map_err(|()| anyhow!("cannot get {} MiB of memory", words >> 18))
}

pub(crate) fn limits_of(instance: &Instance) -> Limits {
    let sizes: Vec<_> = instance.tasks_by_agent().iter().map(Vec::len).collect();
    Limits::for_agents(&sizes, instance.precedences.len())
}

/// An empty graph for agents of these sizes, with the agents in it.
fn empty_graph<'a>(
    sizes: &[usize],
    precedences: usize,
    memory: &'a mut Vec<u32>,
) -> Result<TaskGraph<'a>> {
    within_limit(sizes.len(), Limits::MAX_AGENTS, "agents")?;
    within_limit(sizes.iter().sum(), Limits::MAX_TASKS, "tasks")?;
    let limits = Limits::for_agents(sizes, precedences);
    ensure!(
        limits.words() > 0,
        "the agents' orders would take more than the limit of 4 GiB: the largest agent has {} tasks",
        sizes.iter().max().unwrap_or(&0)
    );
    *memory = lend(limits.words())?;
    let mut graph = TaskGraph::new(limits, memory)?;
    sizes.iter().try_for_each(|_| graph.add_agent().map(drop))?;
    Ok(graph)
}

impl<'a> Loaded<'a> {
    pub fn new(instance: &'a Instance, memory: &'a mut Vec<u32>) -> Result<Self> {
        Self::with(instance, &instance.precedences, instance, memory)
    }

    /// The tasks under these pairs of tasks of one agent, and no precedences.
    pub fn ordered(
        instance: &'a Instance,
        pairs: &[(usize, usize)],
        memory: &'a mut Vec<u32>,
    ) -> Result<Self> {
        let mut loaded = Self::with(instance, &[], instance, memory)?;
        loaded.constrain(pairs)?;
        Ok(loaded)
    }

    /// The tasks with other precedences, and room to grow into `room`, which has the same agents.
    pub(crate) fn with(
        instance: &'a Instance,
        precedences: &[(usize, usize)],
        room: &Instance,
        memory: &'a mut Vec<u32>,
    ) -> Result<Self> {
        let sizes: Vec<_> = room.tasks_by_agent().iter().map(Vec::len).collect();
        let mut graph = empty_graph(&sizes, room.precedences.len(), memory)?;
        let added = instance.tasks.values().map(|&agent| graph.add_task(agent_id(agent)));
        let ids = Ids::new(added.collect::<Result<_, _>>()?);
        let precedences: Vec<_> = precedences.iter().map(|&pair| ids.pair(pair)).collect();
        match graph.add_precedences(&precedences) {
            Err(Error::Cycle) => {
                let cycle = graph.refused_cycle();
                let names =
                    cycle.clone().chain(cycle.take(1)).map(|id| shown(instance.name(ids.task(id))));
                Err(anyhow!(
                    "the precedences form a cycle: {}",
                    abridged(names.map(String::from).collect()).join(" -> ")
                ))
            }
            other => Ok(other?),
        }?;
        Ok(Self { instance, coordination: Coordination::new(graph), ids })
    }

    /// Sets constraints that each join two tasks of one agent.
    pub fn constrain(&mut self, constraints: &[(usize, usize)]) -> Result<()> {
        let pairs: Vec<_> = constraints.iter().map(|&pair| self.ids.pair(pair)).collect();
        self.coordination.set_constraints(&pairs).map_err(|error| match error {
            Error::Contradiction(pair) => {
                let (before, after) = self.ids.positions(pair);
                anyhow!(
                    "{} before {} contradicts the precedences or the other constraints, \
                     and leaves {} without a plan",
                    quoted(self.instance.name(before)),
                    quoted(self.instance.name(after)),
                    quoted(&self.instance.agents[self.instance.owner(before)]),
                )
            }
            other => other.into(),
        })
    }

    /// An agent's rules, sorted.
    pub fn rules(&self, agent: usize) -> Vec<(usize, usize)> {
        self.sorted(self.coordination.rules(agent_id(agent)).into_iter().flatten())
    }

    /// An agent's rules that are not inherited, sorted.
    pub fn constraints(&self, agent: usize) -> Vec<(usize, usize)> {
        self.sorted(self.coordination.constraints(agent_id(agent)).into_iter().flatten())
    }

    pub(crate) fn pairs_of(&self, agent: usize) -> PairCounts {
        self.coordination.pairs_of(agent_id(agent)).unwrap_or_default()
    }

    /// The rules of all agents, agent after agent.
    pub fn all_rules(&self) -> Vec<(usize, usize)> {
        (0..self.instance.agents.len()).flat_map(|agent| self.rules(agent)).collect()
    }

    /// The rules that the precedences alone give, agent after agent.
    pub(crate) fn inherited_rules(&self) -> Vec<(usize, usize)> {
        let of = |agent| self.coordination.inherited_order(agent_id(agent)).into_iter().flatten();
        (0..self.instance.agents.len()).flat_map(|agent| self.sorted(of(agent))).collect()
    }

    pub fn is_ordered(&self, pair: (usize, usize)) -> bool {
        self.coordination.is_ordered(self.ids.pair(pair)) == Ok(true)
    }

    fn sorted(&self, pairs: impl Iterator<Item = Pair>) -> Vec<(usize, usize)> {
        let mut pairs: Vec<_> = pairs.map(|pair| self.ids.positions(pair)).collect();
        pairs.sort_unstable();
        pairs
    }
}
