//! A reader for each format. Workbooks and XES logs become grids, which `table` reads.

pub(crate) mod agent_table;
pub(crate) mod choices_json;
mod closures;
pub(crate) mod content;
mod detecting;
pub(crate) mod digraph;
pub(crate) mod instance_json;
pub(crate) mod json;
pub(crate) mod plans;
mod shop;
mod values;
mod workbook;
mod working_time_json;
mod xes;
