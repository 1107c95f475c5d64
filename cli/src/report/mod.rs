//! Results, for scripts and for people.

mod agents;
pub(crate) mod brief;
mod changes;
pub mod instance;
pub mod json;
mod lines;
pub mod prose;
mod size;
pub(crate) mod tradeoff;

pub use crate::confirm::Finding;
use crate::keep::Changes;
use crate::lineage::Lineage;
use crate::timing::Schedule;

/// How a solution came about.
pub struct Provenance {
    pub method: &'static str,
    pub is_minimal: bool,
    pub changes: Option<Changes>,
    pub descent: Descent,
}

pub enum Descent {
    /// It begins a lineage, with this label.
    First(String),
    Next(Lineage),
}

pub enum Merged {
    Joint(Schedule),
    BrokenRule(usize, usize),
    Deadlock(Vec<usize>),
    /// The solution is out of date: an agent does not hold this rule, which it inherits.
    MissingRule(usize, usize),
}
