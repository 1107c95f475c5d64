//! A named instance in the core, with memory of its own.

use std::fmt;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use precoord::{AgentId, Coordination, Limits, Pair, PairCounts, TaskGraph, TaskId};
use precoord_read::Instance;
use precoord_read::shared::{abridged, lend, quoted, shown, within_limit};
use self_cell::{MutBorrow, self_cell};

use super::ids::{Ids, agent_id};
use super::present::Present;
use crate::messages::Error;

const KNOWN_AGENT: &str = "the core has each agent of the instance";

self_cell!(
    struct Core {
        owner: MutBorrow<Vec<u32>>,
        #[covariant]
        dependent: Coordination,
    }
);

/// An instance with each agent's rules. At first those are only what the precedences demand.
///
/// As with the [`Instance`], asking about a position that does not exist panics. A call that returns a
/// `Result` refuses it.
///
/// ```
/// use precoord::Budget;
/// use precoord_host::{Finding, Rulebook};
/// # let table = "case,agent\nAnn,ward\nAnn,lab\nBob,lab\nBob,ward\n";
/// # let clinic = precoord_read::File::new("clinic.csv", table).instance(&Default::default())?.value;
///
/// let [ann_at_ward, bob_at_ward] = ["Ann.1", "Bob.2"].map(|name| clinic.task_named(name).unwrap());
/// let mut rulebook = Rulebook::new(clinic)?;
/// assert!(matches!(rulebook.check(Budget::DEFAULT, &()), Finding::Deadlock { .. }));
/// rulebook.constrain(&[(ann_at_ward, bob_at_ward)])?;
/// assert_eq!(rulebook.check(Budget::DEFAULT, &()), Finding::Coordinated);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Rulebook {
    instance: Arc<Instance>,
    core: Core,
    pub(crate) ids: Ids,
    pub(crate) present: Present,
}

impl Rulebook {
    /// Derives what each agent inherits. It refuses precedences that form a cycle, and a task that holds
    /// its agent for no single task elsewhere.
    pub fn new(instance: impl Into<Arc<Instance>>) -> Result<Self, Error> {
        let instance = instance.into();
        let rulebook = Self::with_room(&instance, instance.precedences(), &instance);
        rulebook
            .and_then(|rulebook| ensure_single_takers(&instance).map(|()| rulebook))
            .map_err(Error::instance)
    }

    /// The same at a later moment.
    pub(crate) fn at(instance: impl Into<Arc<Instance>>, present: Present) -> Result<Self, Error> {
        Ok(Self { present, ..Self::new(instance)? })
    }

    /// The tasks under these pairs of tasks of one agent, and no precedences.
    pub(crate) fn ordered(instance: &Arc<Instance>, pairs: &[(usize, usize)]) -> Result<Self> {
        let mut rulebook = Self::with_room(instance, &[], instance)?;
        rulebook.constrain(pairs)?;
        Ok(rulebook)
    }

    /// The tasks with other precedences, and room to grow into `room`, which has the same agents.
    pub(crate) fn with_room(
        instance: &Arc<Instance>,
        precedences: &[(usize, usize)],
        room: &Instance,
    ) -> Result<Self> {
        let (limits, mut ids) = (checked_limits(room)?, Ids::default());
        let core = Core::try_new(MutBorrow::new(lend(limits.words())?), |memory| {
            let mut graph = TaskGraph::new(limits, memory.borrow_mut())?;
            for agent in 0..room.agent_count() {
                graph.add_agent().and_then(|id| graph.set_weight(id, room.weight(agent)))?;
            }
            let tasks = 0..instance.task_count();
            let added = tasks.map(|task| graph.add_task(agent_id(instance.owner(task))));
            ids = Ids::new(added.collect::<Result<_, _>>()?);
            let pairs = Vec::from_iter(precedences.iter().map(|&pair| ids.pair(pair)));
            match graph.add_precedences(&pairs) {
                Ok(()) => Ok(Coordination::new(graph)),
                Err(precoord::Error::Cycle) => {
                    Err(cyclic(instance, ids.tasks(graph.refused_cycle())))
                }
                Err(other) => Err(other.into()),
            }
        })?;
        Ok(Self { instance: Arc::clone(instance), core, ids, present: Present::default() })
    }

    /// The same core, after it has been changed to hold `instance` under these ids.
    pub(crate) fn grown(self, instance: &Arc<Instance>, ids: Vec<TaskId>) -> Self {
        Self { instance: Arc::clone(instance), ids: Ids::new(ids), ..self }
    }

    pub(crate) fn core(&self) -> &Coordination<'_> {
        self.core.borrow_dependent()
    }

    pub(crate) fn with_core<T>(&mut self, work: impl FnOnce(&mut Coordination, &Ids) -> T) -> T {
        self.core.with_dependent_mut(|_, core| work(core, &self.ids))
    }

    /// For rules that have been proved in another way than by the core's check.
    pub(crate) fn assume_coordinated(&mut self) {
        self.with_core(|core, _| core.assume_coordinated());
    }

    /// The instance, which is cheap to share.
    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// Replaces the added rules, all or none. Each is `(before, after)`, two tasks of one agent.
    pub fn constrain(&mut self, constraints: &[(usize, usize)]) -> Result<(), Error> {
        self.ensure_tasks(constraints.iter().map(|&(before, after)| before.max(after)))?;
        let pairs: Vec<_> = constraints.iter().map(|&pair| self.ids.pair(pair)).collect();
        self.with_core(|core, _| core.set_constraints(&pairs)).map_err(|error| match error {
            precoord::Error::Contradiction(pair) => {
                let (before, after) = self.ids.positions(pair);
                Error::BadRequest(format!(
                    "{} before {} contradicts the precedences or the other constraints, \
                     and leaves {} without a plan",
                    quoted(self.instance.name(before)),
                    quoted(self.instance.name(after)),
                    quoted(self.instance.owner_name(before)),
                ))
            }
            other => Error::request(other),
        })
    }

    pub(crate) fn ensure_tasks(&self, mut tasks: impl Iterator<Item = usize>) -> Result<(), Error> {
        let unknown = tasks.find(|&task| task >= self.instance.task_count());
        unknown.map_or(Ok(()), |task| Err(Error::BadRequest(format!("there is no task {task}"))))
    }

    /// All that an agent must respect, without the pairs that others imply. They are sorted.
    pub fn rules(&self, agent: usize) -> Vec<(usize, usize)> {
        self.sorted(self.core().rules(self.agent(agent)).expect(KNOWN_AGENT))
    }

    /// The [`rules`](Self::rules) of all agents, agent after agent.
    pub fn all_rules(&self) -> Vec<(usize, usize)> {
        (0..self.instance.agent_count()).flat_map(|agent| self.rules(agent)).collect()
    }

    /// The [`rules`](Self::rules) that were added to what the precedences demand.
    pub fn constraints(&self, agent: usize) -> Vec<(usize, usize)> {
        self.sorted(self.core().constraints(self.agent(agent)).expect(KNOWN_AGENT))
    }

    /// The rules that the precedences alone would give an agent.
    pub fn inherited(&self, agent: usize) -> Vec<(usize, usize)> {
        self.sorted(self.core().inherited_order(self.agent(agent)).expect(KNOWN_AGENT))
    }

    pub(crate) fn all_inherited(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.instance.agent_count()).flat_map(|agent| self.inherited(agent))
    }

    pub(crate) fn is_ordered(&self, pair: (usize, usize)) -> bool {
        self.core().is_ordered(self.ids.pair(pair)) == Ok(true)
    }

    /// How many pairs of tasks of one agent are inherited, added and free.
    pub fn pairs(&self) -> PairCounts {
        self.core().pairs()
    }

    /// The same for one agent.
    pub fn pairs_of(&self, agent: usize) -> PairCounts {
        self.core().pairs_of(self.agent(agent)).expect(KNOWN_AGENT)
    }

    #[track_caller]
    fn agent(&self, agent: usize) -> AgentId {
        assert!(agent < self.instance.agent_count(), "there is no agent {agent}");
        agent_id(agent)
    }

    fn sorted(&self, pairs: impl Iterator<Item = Pair>) -> Vec<(usize, usize)> {
        let mut pairs: Vec<_> = pairs.map(|pair| self.ids.positions(pair)).collect();
        pairs.sort_unstable();
        pairs
    }
}

impl fmt::Debug for Rulebook {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Rulebook").field(self.core().task_graph()).finish()
    }
}

/// Refuses a task that would hold its agent for no single task elsewhere.
fn ensure_single_takers(instance: &Instance) -> Result<()> {
    let links = if instance.has_traits() { instance.distinct_precedences() } else { Vec::new() };
    let held = links.chunk_by(|one, next| one.0 == next.0).filter(|own| instance.holds(own[0].0));
    for own in held {
        let [task, taker, agent] =
            [instance.name(own[0].0), instance.name(own[0].1), instance.owner_name(own[0].0)]
                .map(quoted);
        ensure!(
            own.len() == 1,
            "{task} holds {agent} until its successor starts, and has two: {taker} and {}; keep the link to the one that takes the part, and let the other wait for that one",
            quoted(instance.name(own[own.len() - 1].1))
        );
        ensure!(
            instance.owner(own[0].0) != instance.owner(own[0].1),
            "{task} holds {agent} until its successor starts, and {taker} needs that same agent; make the two one task"
        );
    }
    Ok(())
}

fn cyclic(instance: &Instance, cycle: Vec<usize>) -> anyhow::Error {
    let names = cycle.iter().chain(cycle.first()).map(|&task| shown(instance.name(task)).into());
    anyhow!("the precedences form a cycle: {}", abridged(names.collect()).join(" -> "))
}

pub(crate) fn sizes(instance: &Instance) -> Vec<usize> {
    instance.tasks_by_agent().iter().map(Vec::len).collect()
}

pub(crate) fn checked_limits(instance: &Instance) -> Result<Limits> {
    let sizes = sizes(instance);
    within_limit(sizes.len(), Limits::MAX_AGENTS, "agents")?;
    let limits = Limits::for_agents(&sizes, instance.precedences().len());
    ensure!(
        limits.words() > 0,
        "the agents' orders would take more than the limit of 4 GiB: the largest agent has {} tasks",
        sizes.iter().max().unwrap_or(&0)
    );
    Ok(limits)
}
