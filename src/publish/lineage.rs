//! Begins a series of revisions, and says where it stands.

use crate::coordination::Coordination;
use crate::task_graph::{History, Mark};
use crate::wire::Edition;

/// # Running stations
impl Coordination<'_> {
    /// Begins a series of solutions, whose first [`save`](Self::save) is revision 1.
    ///
    /// Stations take nothing from another lineage. The number must be one that none of them has met:
    /// a random one, or the date and time. After a reset, [`restore`](Self::restore) instead.
    pub fn begin_lineage(&mut self, lineage: u64) {
        let edition = Edition { lineage, revision: 0 };
        self.graph.set_history(History { edition, has_lineage: true, ..History::default() });
        let tasks = &mut self.graph.tasks;
        for task in 0..tasks.len() {
            if !tasks.is_blocked(task) {
                tasks.unmark(Mark::Amended, tasks.slot(task));
            }
        }
    }

    /// The edition of the last save, unless something has changed since.
    pub fn saved_edition(&self) -> Option<Edition> {
        self.graph.history.is_saved.then_some(self.graph.history.edition)
    }
}
