//! Task tables, routes and event logs, as spreadsheets, planning tools and process mining save them.
//!
//! A column is judged by its header and by its values. Where two likely readings give different
//! instances, the table is refused with the flags that choose. The modules, in the order of their work:
//!
//! | step | modules |
//! |---|---|
//! | cells and headers | `delimited`, `header_line`, `grid`, `headers`, `vocabulary`, `stray_quotes` |
//! | which shape | `context`, `agent_column`, `link_columns`, `shape`, `unused_links` |
//! | a task table | `task_table`, `network`, `keys`, `references`, `outline`, `bridging` |
//! | routes | `routes`, `ordering`, `unused_dates`, `unused_order`, `lifecycle`, `transitions`, `moments`, `timestamps`, `zones` |
//! | both | `agents`, `spellings`, `lengths`, `length_columns`, `labels`, `account` |

mod account;
mod agent_column;
mod agents;
mod bridging;
mod cells;
mod context;
mod deeds;
mod delimited;
mod grid;
mod header_line;
mod headers;
mod keys;
mod labels;
mod length_columns;
mod lengths;
mod lifecycle;
mod link_columns;
mod moments;
mod network;
mod numbers;
mod options;
mod ordering;
mod outline;
mod references;
mod routes;
mod shape;
mod spellings;
mod stray_quotes;
mod task_table;
mod timestamps;
mod transitions;
mod unused_dates;
mod unused_links;
mod unused_order;
mod vocabulary;
mod zones;

use anyhow::Result;
pub(super) use cells::tidy;
use context::Table;
use delimited::Start;
pub(super) use grid::{Grid, Row, ensure_few_cells};
pub(super) use header_line::find_header;
pub(crate) use moments::{instants, stamp_values};
pub use options::{DateOrder, LetterCase, TableOptions};

use super::Source;
use super::remarks::Remarks;
use crate::instance::Instance;

/// Whether the text has a header. If not, the error says what it lacks.
pub(super) fn recognise(source: &Source, options: &TableOptions) -> Result<()> {
    Start::find(source, options).map(drop)
}

pub(super) fn parse(source: &Source, options: &TableOptions) -> Result<Instance> {
    read(&Start::find(source, options)?.grid()?, options, &source.remarks)
}

pub(super) fn read(grid: &Grid, options: &TableOptions, remarks: &Remarks) -> Result<Instance> {
    shape::read(&Table::new(grid, options, remarks)?)
}
