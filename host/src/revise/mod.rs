//! A stored solution beside the instance as it is now: applying it, keeping it, or superseding it.

mod apply;
mod assignments;
mod causes;
mod changes;
mod choosing;
mod decisions;
mod facts;
mod holding;
mod hurrying;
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
mod urgency;

pub use apply::{Applied, Fit};
pub use keep::KeepOptions;
pub use update::Update;
