//! The coordination's side of running stations: saving, briefs and reports.
//!
//! Saving a state is what gives it a revision, and briefs are written only while the coordination
//! is in the state that was saved last. So all briefs of a revision come from one state, and no
//! revision or id is sent that a reset could give out again.

mod lineage;

mod image;
mod restore;

mod briefs;
mod cancel;
mod doubt;
mod life;
mod message;
mod reports;

pub use briefs::Extras;
pub use life::{Event, Life, may_retire};
pub use message::Message;
pub use reports::Report;

use crate::limits::Limits;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    briefs::BriefSpace::words(limits.tasks)
}
