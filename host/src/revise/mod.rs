//! A stored solution beside the instance as it is now: applying it, keeping it, or superseding it.

mod apply;
mod keep;
mod matching;
mod numbering;
mod recognise;
mod supersede;
mod times;
mod update;

pub use apply::{Applied, Fit};
pub use keep::KeepOptions;
pub use update::Update;
