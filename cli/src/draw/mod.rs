//! Pictures.

mod axis;
mod bundles;
mod cells;
pub(crate) mod curve;
pub(crate) mod dot;
pub(crate) mod gantt;
mod lanes;
mod layout;
mod ring;
mod scene;
pub(crate) mod svg;
mod tints;

pub(crate) use scene::Scene;
