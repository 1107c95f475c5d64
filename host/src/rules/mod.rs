//! An instance in the core, and all that can be asked of it and of its rules.

mod assigning;
mod checking;
mod dues;
mod fvs;
mod holding;
mod ids;
mod jams;
mod parallel;
mod present;
mod rulebook;
mod sat;
mod searching;
mod solving;
mod timing;
mod tradeoff;

pub(crate) use assigning::{Assigning, Assignment, Booking};
pub use checking::{Finding, Merged};
pub use fvs::feedback_set;
pub(crate) use ids::agent_id;
pub(crate) use present::{PassingLag, Present, ensure_times_count, ticks_now};
pub use rulebook::Rulebook;
pub(crate) use rulebook::sizes;
pub(crate) use searching::Goal;
pub(crate) use solving::Solved;
pub use solving::{Method, SolveOptions};
pub(crate) use timing::Aim;
pub use timing::{Finish, Schedule};
pub use tradeoff::{Point, Tradeoff};
