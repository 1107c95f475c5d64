//! The text that a task's brief carries to its controller.

use anyhow::{Context, Result};

use crate::instance::Instance;
use crate::table::grid::rows::Grid;

/// A task of several rows gets each of their cells, with a line break between.
pub(crate) fn set(
    instance: &mut Instance,
    task: usize,
    grid: &Grid,
    column: usize,
    rows: &[usize],
) -> Result<()> {
    let cells = Vec::from_iter(
        rows.iter().map(|&row| grid.cell(row, column)).filter(|cell| !cell.is_empty()),
    );
    instance
        .set_data(task, cells.join("\n"))
        .with_context(|| format!("line {}", grid.line(rows[0])))
}
