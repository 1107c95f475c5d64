//! When each task can start at the earliest, and an order in which nobody waits for one who has not come.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use precoord_host::Handout;

use crate::waits::successors;

pub(crate) struct Timeline {
    /// By task. A task that has started has none.
    pub(crate) earliest: Vec<Option<u64>>,
    /// All tasks, as they would come to their agents if each served the first to come.
    pub(crate) order: Vec<usize>,
}

impl Timeline {
    /// `None` unless the solution was made with time in mind.
    pub(crate) fn new(handout: &Handout) -> Option<Self> {
        let (instance, successors) =
            (handout.rulebook().instance(), successors(handout.rulebook()));
        let tasks = 0..instance.task_count();
        let mut earliest =
            tasks.clone().map(|task| handout.not_before(task)).collect::<Option<Vec<_>>>()?;
        let (mut comes, mut missing) = (earliest.clone(), vec![0_usize; tasks.len()]);
        successors.iter().flatten().for_each(|&after| missing[after] += 1);
        let open = Vec::from_iter(
            (0..instance.agent_count())
                .map(|agent| instance.open_time(instance.working_time(agent))),
        );
        let entry = |task, comes| Reverse((!handout.has_started(task), comes, task));
        let mut ready = BinaryHeap::from_iter(
            tasks.clone().filter(|&task| missing[task] == 0).map(|task| entry(task, comes[task])),
        );
        let (mut free, mut order) = (vec![0; open.len()], Vec::new());
        while let Some(Reverse((.., task))) = ready.pop() {
            let (agent, is_finished) = (instance.owner(task), handout.is_finished(task));
            let end = |start| {
                if is_finished { 0 } else { open[agent].finishes(start, instance.duration(task)) }
            };
            if handout.has_started(task) {
                free[agent] = end(comes[task]).max(free[agent]);
            } else {
                earliest[task] = open[agent].opens(earliest[task]);
                free[agent] = end(comes[task].max(free[agent]));
            }
            for &after in &successors[task] {
                if !is_finished && !handout.has_started(after) {
                    let lag = instance.lag(task, after);
                    earliest[after] = end(earliest[task]).saturating_add(lag).max(earliest[after]);
                    comes[after] = free[agent].saturating_add(lag).max(comes[after]);
                }
                missing[after] -= 1;
                ready.extend((missing[after] == 0).then(|| entry(after, comes[after])));
            }
            order.push(task);
        }
        Some(Self {
            earliest: tasks
                .map(|task| (!handout.has_started(task)).then_some(earliest[task]))
                .collect(),
            order,
        })
    }
}
