//! Task tables, routes and event logs, as spreadsheets, planning tools and process mining save them.
//!
//! A column is judged by its header and by its values. Where two likely readings give different
//! instances, the table is refused with the flags that choose. Each stage uses only those before it.

mod build;
mod grid;
mod infer;

use anyhow::Result;
use build::shape;
pub(crate) use grid::cells::tidy;
use grid::delimited::Start;
pub(crate) use grid::header_line::find_header;
pub(crate) use grid::rows::{Grid, Row, ensure_few_cells};
use infer::context::Table;
pub use infer::values::moments::stamp_values;
pub(crate) use infer::values::moments::{dates, instants};

use crate::instance::Instance;
use crate::options::Options;
use crate::remarks::Remarks;
use crate::source::Source;

/// Whether the text has a header. If not, the error says what it lacks.
pub(super) fn recognise(source: &Source, options: &Options) -> Result<()> {
    Start::find(source, options).map(drop)
}

pub(super) fn parse(source: &Source, options: &Options) -> Result<Instance> {
    read(&Start::find(source, options)?.grid()?, options, &source.remarks)
}

pub(super) fn read(grid: &Grid, options: &Options, remarks: &Remarks) -> Result<Instance> {
    shape::read(&Table::new(grid, options, remarks)?)
}
