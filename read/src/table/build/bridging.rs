//! Carries links through the rows that are no tasks: milestones and summaries.

use anyhow::Result;

use super::outline::Outline;
use crate::instance::Instance;

/// `links` join rows, and `task_of_row` says which of those the instance has.
pub(crate) fn add_precedences(
    instance: &mut Instance,
    links: &[(usize, usize)],
    task_of_row: &[Option<usize>],
    outline: Option<&Outline>,
) -> Result<()> {
    // A row is the point at which it ends. A summary also has a point at which it starts.
    let rows = task_of_row.len();
    let start =
        |row| if outline.is_some_and(|outline| outline.is_summary[row]) { rows + row } else { row };
    let is_within = |one, other| {
        outline.is_some_and(|outline| outline.is_above(one, other) || outline.is_above(other, one))
    };
    let given = links.iter().filter(|&&(before, after)| !is_within(before, after));
    let mut arcs: Vec<_> = given.map(|&(before, after)| (before, start(after))).collect();
    for (row, parent) in outline.iter().flat_map(|outline| outline.parents.iter().enumerate()) {
        arcs.extend(parent.iter().flat_map(|&parent| [(start(parent), start(row)), (row, parent)]));
    }

    let task_at = |point: usize| task_of_row.get(point).copied().flatten();
    let mut earlier = vec![Vec::new(); 2 * rows];
    arcs.iter().for_each(|&(before, after)| earlier[after].push(before));
    let mut last_seen_for = vec![None; 2 * rows];
    for (before, after) in arcs {
        let Some(task) = task_at(after) else { continue };
        let mut open = vec![before];
        while let Some(point) = open.pop() {
            if last_seen_for[point].replace(task) != Some(task) {
                match task_at(point) {
                    Some(before) => instance.add_precedence(before, task)?,
                    None => open.extend(earlier[point].iter().rev()),
                }
            }
        }
    }
    Ok(())
}
