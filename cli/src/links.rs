//! Which tasks wait for which.

use precoord_read::Instance;

/// For each task, the tasks of other agents that it waits for directly, and that wait for it.
pub(crate) fn crossings(instance: &Instance) -> [Vec<Vec<usize>>; 2] {
    let [mut earlier, mut later] = [(); 2].map(|()| vec![Vec::new(); instance.task_count()]);
    for (before, after) in instance.distinct_precedences() {
        if instance.owner(before) != instance.owner(after) {
            earlier[after].push(before);
            later[before].push(after);
        }
    }
    [earlier, later]
}

/// Each task of a cycle with the next one.
pub(crate) fn links(cycle: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1))
}

/// Whether a link of a deadlock's cycle runs against a precedence: the task that holds waits for its taker to start.
pub(crate) fn is_handover(instance: &Instance, (taker, held): (usize, usize)) -> bool {
    instance.holds(held) && instance.precedences().contains(&(held, taker))
}
