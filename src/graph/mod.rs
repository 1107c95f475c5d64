//! Digraphs as sparse bitsets, and the algorithms on them. This layer knows nothing of agents.

mod adjacency;
mod components;
mod cycle;
mod depth;
mod rows;
mod topological;

pub(crate) use adjacency::Adjacency;
pub(crate) use components::strong_components;
pub use cycle::Cycle;
pub(crate) use cycle::{cycle_words, find_cycle};
pub(crate) use depth::longest_paths;
pub(crate) use rows::{Chunk, Pass, Rows};
pub(crate) use topological::{topological_order, topological_words};
