//! Digraphs as sparse bitsets, and the algorithms on them. This layer knows nothing of agents.

mod adjacency;
mod chunk;
mod components;
mod cycle;
mod depth;
mod rows;
mod topological;

pub(crate) use adjacency::Adjacency;
pub(crate) use chunk::Chunk;
pub(crate) use components::{Components, News, strong_components};
pub use cycle::Cycle;
pub(crate) use depth::{DepthSpace, longest_paths};
pub(crate) use rows::{Pass, Rows};
pub(crate) use topological::{TopologicalSpace, lower, topological_order};
