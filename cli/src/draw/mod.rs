//! Pictures.

mod axis;
pub mod curve;
pub mod dot;
pub mod gantt;
mod lanes;
mod layout;
mod ring;
mod scene;
pub mod svg;

pub use scene::Scene;
