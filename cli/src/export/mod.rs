//! What each agent is handed.

mod cell;
mod groups;
pub(crate) mod header;
pub(crate) mod names;
pub(crate) mod sheet;
