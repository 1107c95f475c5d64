//! Pictures.

pub mod dot;
mod lanes;
mod layout;
mod ring;
mod scene;
pub mod svg;

pub use scene::Scene;
