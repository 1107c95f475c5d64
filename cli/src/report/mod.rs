//! Results, for scripts and for people.

mod agents;
pub(crate) mod brief;
mod changes;
pub(crate) mod json;
mod lines;
pub(crate) mod prose;
pub(crate) mod tradeoff;
