//! The paper's constructions of one instance from another.

mod reduction;
mod splitting;

pub use splitting::TaskSplit;
