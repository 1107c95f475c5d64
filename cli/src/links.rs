//! The links of a deadlock, and the lanes of departments.

use precoord_read::Instance;
use precoord_read::shared::find_agent;

/// Each task of a cycle with the next one.
pub(crate) fn links(cycle: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1))
}

/// Whether a link of a deadlock's cycle runs against a precedence: the task that holds waits for its taker to start.
pub(crate) fn is_handover(instance: &Instance, (taker, held): (usize, usize)) -> bool {
    instance.holds(held) && instance.precedences().contains(&(held, taker))
}

/// All agents, with the places of each department together.
pub(crate) fn lanes(instance: &Instance) -> Vec<usize> {
    instance.departments().into_values().flatten().collect()
}

/// By agent, its place among the [`lanes`].
pub(crate) fn lane_of(instance: &Instance) -> Vec<usize> {
    let mut places = vec![0; instance.agent_count()];
    lanes(instance).into_iter().enumerate().for_each(|(lane, agent)| places[agent] = lane);
    places
}

/// The agent of this name, or the places of the department.
pub(crate) fn find_agents(instance: &Instance, name: &str) -> anyhow::Result<Vec<usize>> {
    let places = instance.departments().swap_remove(name);
    places.map_or_else(|| find_agent(instance, name).map(|agent| vec![agent]), Ok)
}
