//! The last stage: from a grid and its reading to an instance.

mod account;
pub(crate) mod agents;
mod bridging;
pub(crate) mod cases;
pub(crate) mod deeds;
pub(crate) mod keys;
mod lengths;
pub(crate) mod network;
pub(crate) mod order;
pub(crate) mod outline;
mod routes;
pub(crate) mod skeleton;
mod spellings;
mod task_table;
mod timeframes;

use anyhow::{Context, Result};

use super::context::Table;
use super::reading::Reading;
use crate::instance::Instance;

pub(crate) fn instance(table: Table, reading: &Reading) -> Result<Instance> {
    if reading.is_of_events() {
        routes::instance(table, reading)
    } else {
        task_table::instance(table, reading)
    }
}

/// A task of several rows gets each of their cells, with a line break between.
fn set_data(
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
