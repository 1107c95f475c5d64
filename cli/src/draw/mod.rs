//! Pictures.

mod axis;
mod bundles;
mod cells;
pub mod curve;
pub mod dot;
pub mod gantt;
mod lanes;
mod layout;
mod ring;
mod scene;
pub mod svg;
mod tints;

pub use scene::Scene;
