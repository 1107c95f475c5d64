//! The bytes that a task's brief carries.

use anyhow::{Context, Result};

use crate::instance::Instance;
use crate::table::context::Table;

/// A task of several rows gets each of their cells, with a line break between.
pub(super) fn set_data(
    instance: &mut Instance,
    task: usize,
    table: Table,
    column: usize,
    rows: &[usize],
) -> Result<()> {
    let cells = rows.iter().map(|&row| table.grid.cell(row, column));
    let data = Vec::from_iter(cells.filter(|cell| !cell.is_empty())).join("\n");
    instance.set_data(task, data).with_context(|| format!("line {}", table.grid.line(rows[0])))
}
