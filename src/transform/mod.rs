//! The paper's views of an instance, and its propositions that build new ones.

mod structure;

mod reduction;
mod splitting;

pub use splitting::TaskSplit;
pub use structure::Class;
