//! Which tasks wait for which.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use precoord_host::Rulebook;
use precoord_read::Instance;

/// For each task, the tasks of other agents that it waits for directly, and that wait for it.
pub fn crossings(instance: &Instance) -> [Vec<Vec<usize>>; 2] {
    let [mut earlier, mut later] = [(); 2].map(|()| vec![Vec::new(); instance.task_count()]);
    for (before, after) in instance.distinct_precedences() {
        if instance.owner(before) != instance.owner(after) {
            earlier[after].push(before);
            later[before].push(after);
        }
    }
    [earlier, later]
}

/// For each task, those that come directly after it by a precedence or a rule.
pub fn successors(rulebook: &Rulebook) -> Vec<Vec<usize>> {
    let mut successors = vec![Vec::new(); rulebook.instance().task_count()];
    for (before, after) in
        rulebook.instance().precedences().iter().copied().chain(rulebook.all_rules())
    {
        successors[before].push(after);
    }
    successors
}

/// All tasks, each after those that it follows, and otherwise by its time or its place in the file.
/// The rules must be coordinated.
pub fn legal_order(successors: &[Vec<usize>], times: Option<&[i64]>) -> Vec<usize> {
    let mut missing = vec![0_usize; successors.len()];
    successors.iter().flatten().for_each(|&after| missing[after] += 1);
    let entry = |task: usize| Reverse((times.map(|times| times[task]), task));
    let mut ready: BinaryHeap<_> =
        (0..missing.len()).filter(|&task| missing[task] == 0).map(entry).collect();
    let mut order = Vec::new();
    while let Some(Reverse((_, task))) = ready.pop() {
        order.push(task);
        for &after in &successors[task] {
            missing[after] -= 1;
            ready.extend((missing[after] == 0).then(|| entry(after)));
        }
    }
    order
}
