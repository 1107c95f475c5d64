//! Agents that hold: the parts that are on their machines, and the work that a coordinator admits for them.

use std::collections::{HashMap, HashSet};

use precoord::{
    Arrival, Batch, Calendar, Coordination, Deadline, Error, Holding, Pair, SearchOptions, TaskId,
    Terms, Traits,
};

use super::{Flaw, LIMITS, MOST_TASKS, World};
use crate::cases::agent;

/// Each piece of work is known by its first id, as in the plant.
#[derive(Default)]
pub(super) struct Parts {
    /// By agent. It is empty in an episode without traits.
    pub(super) traits: Vec<Traits>,
    /// By the work that leaves a part, the work that is to take it.
    takers: HashMap<TaskId, TaskId>,
    /// By agent, the work that it has started last.
    last: HashMap<usize, TaskId>,
    /// Even if it has failed since: a person has then put the part aside.
    has_taken: HashSet<TaskId>,
}

impl Parts {
    pub(super) fn of(&self, agent: usize) -> Traits {
        self.traits.get(agent).copied().unwrap_or_default()
    }

    /// As the manual asks when a station is lost.
    pub(super) fn put_aside(&mut self, agent: usize) {
        self.last.remove(&agent);
    }

    pub(super) fn note_start(&mut self, agent: usize, work: TaskId) {
        self.last.insert(agent, work);
        self.has_taken.insert(work);
    }
}

impl World<'_> {
    /// What the machine's sensor says.
    pub(super) fn is_occupied(&self, agent: usize) -> bool {
        let parts = &self.plant.parts;
        let held = parts.last.get(&agent).filter(|&&work| self.plant.has_ended(work));
        let taker = held.and_then(|work| parts.takers.get(work));
        parts.of(agent).holds && taker.is_some_and(|taker| !parts.has_taken.contains(taker))
    }

    /// A person takes away each part whose taker was cancelled for good.
    pub(super) fn note_takers(&mut self, coordination: &Coordination) {
        let (graph, plant) = (coordination.task_graph(), &mut self.plant);
        let wanted = HashSet::<_>::from_iter(graph.tasks().map(|task| plant.work(task)));
        let links = graph.precedences().map(|pair| [pair.before, pair.after]);
        let links = Vec::from_iter(links.map(|link| link.map(|task| plant.work(task)).into()));
        plant.parts.takers.extend::<Vec<(TaskId, TaskId)>>(links);
        plant.parts.takers.retain(|_, taker| wanted.contains(taker));
    }
}

/// The coordinator knows what has ended, or knows nothing.
pub(super) fn admit(
    coordination: &mut Coordination,
    batch: Batch,
    world: &mut World,
) -> Result<Vec<TaskId>, Error> {
    let is_informed = world.random.bool();
    let ended = |&task: &TaskId| is_informed && world.plant.has_ended(task);
    let finished = Vec::from_iter(coordination.task_graph().tasks().filter(ended));
    let arrivals = vec![Arrival::taking(1); batch.tasks.len()];
    let terms = Terms::new(&[1; MOST_TASKS], &arrivals, Deadline::Never)
        .with_calendar(Calendar::default().with_finished(&finished))
        .with_search(SearchOptions::default().with_effort(0));
    let memory = &mut vec![0xA5A5; Holding::words(LIMITS) + Calendar::words(LIMITS)];
    let (traits, is_exact) = (&world.plant.parts.traits, world.has(Flaw::PutsWorkAheadOfHolders));
    Ok(coordination.admit_holding(traits, batch, terms, is_exact, memory)?.tasks().collect())
}

/// Now and then a route, which may also take over the part of an old task, or join an old route.
pub(super) fn change(coordination: &mut Coordination, world: &mut World) {
    if !world.mishap(6) {
        return;
    }
    let agents = coordination.task_graph().agent_count();
    let mut number = world.random.usize(..agents);
    let owners = Vec::from_iter((0..world.random.u32(1..=4)).map(|_| {
        number = (number + world.random.usize(1..agents)) % agents;
        agent(number)
    }));
    let new = Vec::from_iter((0..owners.len() as u32).map(TaskId::in_batch));
    let mut precedences = Vec::from_iter(new.windows(2).map(|step| Pair::new(step[0], step[1])));
    let old = world.random.choice(Vec::from_iter(coordination.task_graph().tasks()));
    match (world.random.u32(..8), old) {
        (0, Some(old)) => precedences.push(Pair::new(old, new[0])),
        (1, Some(old)) => precedences.push(Pair::new(new[new.len() - 1], old)),
        _ => {}
    }
    let (batch, saved) = (
        Batch::new(&owners, &precedences).with_urgency(world.random.bool()),
        coordination.saved_edition(),
    );
    match admit(coordination, batch, world) {
        Ok(_) => world.note("routes among agents that hold"),
        Err(error) => {
            assert!(saved.is_none() || coordination.saved_edition() == saved);
            (error == Error::Undecided).then(|| world.note("routes that could not be proven"));
        }
    }
}
