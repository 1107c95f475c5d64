//! The coordination's side of running stations: saving, briefs and reports.
//!
//! Saving a state is what gives it a revision, and briefs are written only while the coordination
//! is in the state that was saved last. So all briefs of a revision come from one state, and no
//! revision or id is sent that a reset could give out again.

mod briefs;
mod image;
mod reports;

pub use reports::Report;

use crate::coordination::Coordination;
use crate::limits::Limits;
use crate::task_graph::History;
use crate::wire::Edition;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    briefs::BriefSpace::words(limits.tasks)
}

impl Coordination<'_> {
    /// Begins a series of solutions, whose first [`save`](Self::save) is revision 1.
    ///
    /// Stations take nothing from another lineage. The number must be one that none of them has met:
    /// a random one, or the date and time. After a reset, [`restore`](Self::restore) instead.
    pub fn begin_lineage(&mut self, lineage: u64) {
        let edition = Edition { lineage, revision: 0 };
        self.graph.history = History { edition, has_lineage: true, ..History::default() };
    }

    /// The edition of the last save, unless something has changed since.
    pub fn saved_edition(&self) -> Option<Edition> {
        self.graph.history.is_saved.then_some(self.graph.history.edition)
    }
}
