//! Takes back a task that a station may start at any moment.
//!
//! The task is first withdrawn: its brief gives it a wait that never ends, which every station
//! understands. Its station's report then says whether it had started, and only then may it leave.

use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::storage::words;

impl Coordination<'_> {
    /// Cancels tasks that stations may have, all or none. Cancelling one again does nothing.
    ///
    /// From the next revision on they cannot start, and all who wait for them go on waiting.
    /// [`take_report`](Self::take_report) retires each once its station has answered. If it had
    /// already started, it is named as late, and is retired only when it has finished.
    ///
    /// To move a task to another agent, cancel it. If a report then retires it and it was never named
    /// as late, admit it anew with its precedences before the next [`save`](Self::save).
    pub fn cancel(&mut self, tasks: &[TaskId]) -> Result<(), Error> {
        tasks.iter().try_for_each(|id| self.graph.tasks.find(id).map(drop))?;
        for slot in tasks.iter().map(|id| id.index()) {
            if !words::contains(self.graph.tasks.withdrawn, slot) {
                words::insert(self.graph.tasks.withdrawn, slot);
                self.graph.note_amended(slot..slot + 1);
            }
        }
        Ok(())
    }

    /// Whether a task is cancelled, and has not left yet.
    pub fn is_cancelled(&self, task: TaskId) -> Result<bool, Error> {
        Ok(self.graph.tasks.is_withdrawn(self.graph.tasks.find(&task)?))
    }
}
