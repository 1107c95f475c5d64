//! Results, for scripts and for people.

mod agents;
mod changes;
pub(crate) mod json;
mod lines;
pub(crate) mod message;
pub(crate) mod prose;
pub(crate) mod status;
pub(crate) mod tradeoff;
