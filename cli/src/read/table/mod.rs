//! Task tables, routes and event logs, as spreadsheets and process-mining tools save them.

mod cells;
mod columns;
mod header;
mod length_columns;
mod lengths;
mod moments;
mod options;
mod routes;
mod rows;
mod spellings;
mod task_table;

use anyhow::Result;
use columns::Shape;
pub(crate) use moments::stamp_values;
pub use options::{DateOrder, LetterCase, TableOptions};

use super::Source;
use crate::instance::Instance;

pub(super) fn has_header(source: &Source, options: &TableOptions) -> bool {
    header::find(source, options).is_ok()
}

pub(super) fn parse(source: &Source, options: &TableOptions) -> Result<Instance> {
    let header = header::find(source, options)?;
    source.note(header.describe());
    let rows = rows::below(&header);
    match &header.shape {
        &Shape::Tasks { task, after } => task_table::read(rows, &header, task, after, options),
        Shape::Routes { case, order } => routes::read(rows, &header, *case, order, options),
    }
}
