//! A colour for each route, by which the eye follows it across the lanes.

use precoord_read::Instance;

const FILLS: [&str; 10] = [
    "#a6cee3", "#fdbf6f", "#b2df8a", "#fb9a99", "#cab2d6", "#ffed6f", "#8dd3c7", "#d9b99b",
    "#fccde5", "#d9d9d9",
];

/// By task. Tasks that precedences link, such as those of one patient, have one colour.
pub(super) fn of_tasks(instance: &Instance) -> Vec<&'static str> {
    let mut neighbours = vec![Vec::new(); instance.task_count()];
    for &(before, after) in instance.precedences() {
        neighbours[before].push(after);
        neighbours[after].push(before);
    }
    let (mut group_of, mut count) = (vec![None; neighbours.len()], 0);
    for first in 0..neighbours.len() {
        let mut open = Vec::from_iter(group_of[first].is_none().then_some(first));
        count += open.len();
        while let Some(task) = open.pop() {
            if group_of[task].replace(count - 1).is_none() {
                open.extend(neighbours[task].iter().filter(|&&other| group_of[other].is_none()));
            }
        }
    }
    group_of.into_iter().flatten().map(|group| FILLS[group % FILLS.len()]).collect()
}
