//! Carries links through the rows that are no tasks: milestones and summaries.

use anyhow::Result;

use super::outline::Outline;
use crate::instance::Instance;

/// The links between rows, as arcs between points. A row is the point at which it ends. A summary also
/// has a point at which it starts.
pub(super) struct Points {
    /// It says which of the rows the instance has.
    task_of_row: Vec<Option<usize>>,
    is_summary: Vec<bool>,
    pub(super) arcs: Vec<(usize, usize)>,
}

impl Points {
    pub(super) fn new(
        links: &[(usize, usize)],
        task_of_row: Vec<Option<usize>>,
        outline: Option<&Outline>,
    ) -> Self {
        let is_summary = outline.map_or(Vec::new(), |outline| outline.is_summary.clone());
        let points = Self { task_of_row, is_summary, arcs: Vec::new() };
        let is_within = |one, other| {
            outline
                .is_some_and(|outline| outline.is_above(one, other) || outline.is_above(other, one))
        };
        let given = links.iter().filter(|&&(before, after)| !is_within(before, after));
        let mut arcs: Vec<_> =
            given.map(|&(before, after)| (before, points.start(after))).collect();
        for (row, parent) in outline.iter().flat_map(|outline| outline.parents.iter().enumerate()) {
            arcs.extend(
                parent
                    .iter()
                    .flat_map(|&parent| [(points.start(parent), points.start(row)), (row, parent)]),
            );
        }
        Self { arcs, ..points }
    }

    pub(super) fn len(&self) -> usize {
        2 * self.task_of_row.len()
    }

    pub(super) fn start(&self, row: usize) -> usize {
        if self.is_summary.get(row) == Some(&true) { self.task_of_row.len() + row } else { row }
    }

    pub(super) fn row(&self, point: usize) -> usize {
        point % self.task_of_row.len()
    }

    pub(super) fn task_at(&self, point: usize) -> Option<usize> {
        self.task_of_row.get(point).copied().flatten()
    }

    pub(super) fn add_precedences(&self, instance: &mut Instance) -> Result<()> {
        let mut earlier = vec![Vec::new(); self.len()];
        self.arcs.iter().for_each(|&(before, after)| earlier[after].push(before));
        let mut last_seen_for = vec![None; self.len()];
        for &(before, after) in &self.arcs {
            let Some(task) = self.task_at(after) else { continue };
            let mut open = vec![before];
            while let Some(point) = open.pop() {
                if last_seen_for[point].replace(task) != Some(task) {
                    match self.task_at(point) {
                        Some(before) => instance.add_precedence(before, task)?,
                        None => open.extend(earlier[point].iter().rev()),
                    }
                }
            }
        }
        Ok(())
    }
}
