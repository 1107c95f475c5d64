//! Takes back a station that has lost its state.
//!
//! It may have begun any of its tasks since its last report. So each is blocked, as a cancelled one is, until
//! a person has said whether it was done. A brief that blocks them all is safe to start from with nothing
//! known, and has the station's token to say so. There is room for one token, that of the latest report: any
//! other lost station reports again, and has its turn then.

use super::life::Life;
use super::reports::{life_of, may_retire_by_word};
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::task_graph::{Mark, TaskGraph};

pub(super) fn note_lost(graph: &mut TaskGraph, agent: usize, token: u32) {
    if graph.history.token_of(agent) == token {
        return;
    }
    (graph.history.lost_agent, graph.history.token) = (agent as u16, token);
    graph.note_amended(0..0);
    for task in graph.tasks.of(agent) {
        graph.tasks.mark(Mark::Doubted, graph.tasks.slot(task));
    }
}

impl Coordination<'_> {
    /// The tasks that a [lost](crate::Station::is_lost) station may have begun. None can start until it
    /// is [settled](Self::settle).
    pub fn in_doubt(&self) -> impl Iterator<Item = TaskId> + Clone {
        let tasks = &self.graph.tasks;
        (0..tasks.len())
            .filter(|&task| life_of(tasks, task) == Life::InDoubt)
            .map(|task| tasks.id(task))
    }

    /// Takes a person's word on a task that is [in doubt](Self::in_doubt). If it was done, it is retired,
    /// and otherwise it may start. For any other task this does nothing.
    ///
    /// If it was done and had been cancelled or given a new precedence, nobody knows which came first.
    /// It then stays until the next [report](Self::take_report) of any station, which names it as late.
    ///
    /// [`Error::StillWaiting`] means that a station which waits for the task must report first. Try again then.
    pub fn settle(&mut self, task: TaskId, was_done: bool) -> Result<(), Error> {
        let TaskGraph { tasks, arrivals, history, .. } = &mut self.graph;
        let number = tasks.find(&task)?;
        if life_of(tasks, number) != Life::InDoubt {
            return Ok(());
        }
        if !was_done {
            tasks.unmark(Mark::Doubted, task.index());
            history.note_change();
            return Ok(());
        }
        if !may_retire_by_word(tasks, arrivals, number) {
            return Err(Error::StillWaiting(task));
        }
        if !tasks.is(Mark::Amended, number) {
            return self.retire(&[task]);
        }
        tasks.mark_settled(task.index());
        history.note_change();
        Ok(())
    }
}
