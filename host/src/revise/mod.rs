//! A stored solution beside the instance as it is now: applying it, keeping it, or superseding it.

mod apply;
mod assignments;
mod changes;
mod choosing;
mod facts;
mod holding;
mod keep;
mod matching;
mod moving;
mod numbering;
mod recognise;
mod rehearsal;
mod supersede;
mod times;
mod unsure;
mod update;

pub use apply::{Applied, Fit};
pub use keep::KeepOptions;
pub use update::Update;
