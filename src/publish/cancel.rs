//! Takes back a task that a station may start at any moment.
//!
//! The task is first withdrawn: its brief gives it a wait that never ends, which every station
//! understands. Its station's report then says whether it had started, and only then may it leave.

use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::task_graph::Mark;

impl Coordination<'_> {
    /// Cancels tasks that stations may have, all or none. Cancelling one again does nothing.
    ///
    /// From the next revision on they cannot start, and all who wait for them go on waiting.
    /// [`take_report`](Self::take_report) retires each once its station has answered. If it had
    /// already started, it is named as late, and is retired only when it has finished.
    ///
    /// To move a task to another agent, or to have a failed one tried again, cancel it. If a report then
    /// retires it and does not call it finished, admit it anew with its precedences before the next [`save`](Self::save).
    ///
    /// A task that a person has [settled](Self::settle) as done counts as gone, since a move would repeat its work.
    pub fn cancel(&mut self, tasks: &[TaskId]) -> Result<(), Error> {
        let known = &self.graph.tasks;
        if let Some(&id) = tasks.iter().find(|id| !known.knows(id) || known.is_settled(id.index()))
        {
            return Err(Error::UnknownTask(id));
        }
        for id in tasks {
            if !self.graph.tasks.is(Mark::Withdrawn, self.graph.tasks.number(id)) {
                self.graph.note_amended(core::iter::once(id.index()));
                self.graph.tasks.mark(Mark::Withdrawn, id.index());
            }
        }
        Ok(())
    }

    /// Whether a task is cancelled, and has not left yet.
    pub fn is_cancelled(&self, task: TaskId) -> Result<bool, Error> {
        let tasks = &self.graph.tasks;
        Ok(tasks.is(Mark::Withdrawn, tasks.find(&task)?) && !tasks.is_settled(task.index()))
    }
}
