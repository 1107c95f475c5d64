//! Gives new tasks the places among the old ones that keep the promises.

mod board;
mod gaps;
mod search;

use search::Placing;
pub(super) use search::PlacingSpace;

use super::Timing;
use super::goal::{Deadline, DeadlineProgress};
use super::timed::Timed;
use super::times::time_of;
use crate::error::Error;
use crate::ids::TaskId;
use crate::solve::SearchOptions;
use crate::storage::{Arena, words};
use crate::task_graph::TaskGraph;

/// Tasks that were admitted, and that no agent has been told of yet; see [`Timing::place`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Newcomers<'a> {
    /// Their ids.
    pub tasks: &'a [TaskId],
    /// Whether they are to be done as early as can be, whatever that costs the others.
    pub is_urgent: bool,
    /// As [`Batch::behind`](crate::Batch::behind). The calendar's started tasks count as such anyway.
    pub behind: &'a [TaskId],
}

impl<'a> Newcomers<'a> {
    /// They are not urgent, and stay behind no task.
    pub const fn new(tasks: &'a [TaskId]) -> Self {
        Self { tasks, is_urgent: false, behind: &[] }
    }
}

impl Timing<'_, '_> {
    /// Orders some tasks anew among the others, for the most free pairs within the deadline and the due
    /// times. The order among the others stays exactly as it is. Slack is counted from the earliest
    /// finish found, which the result has as its `makespan`.
    ///
    /// If the result is not met, the rules are safe and the nearest found. This is for a caller who admits
    /// several batches at once: [`admit_within`](crate::Coordination::admit_within) does all for one.
    /// It needs the memory of a [`search`](Self::search).
    pub fn place(
        &mut self,
        newcomers: Newcomers,
        deadline: Deadline,
        options: SearchOptions,
    ) -> Result<DeadlineProgress, Error> {
        let tasks = &self.coordination.graph.tasks;
        newcomers
            .tasks
            .iter()
            .chain(newcomers.behind)
            .try_for_each(|id| tasks.find(id).map(drop))?;
        self.require_room_to_search()?;
        if !self.coordination.prove() {
            return Err(Error::NotCoordinated);
        }
        let TaskGraph { tasks, arrivals, history, .. } = &mut self.coordination.graph;
        arrivals.tasks.fill(0);
        newcomers.tasks.iter().for_each(|id| words::insert(arrivals.tasks, tasks.number(id)));
        history.note_change();
        self.place_arrivals(newcomers, deadline, options)
    }

    /// The same for the tasks that the graph has marked as new.
    pub(super) fn place_arrivals(
        &mut self,
        newcomers: Newcomers,
        deadline: Deadline,
        options: SearchOptions,
    ) -> Result<DeadlineProgress, Error> {
        let mut progress = self.no_progress();
        let TaskGraph { tasks, orders, arrivals, .. } = &mut self.coordination.graph;
        let timed = Timed::new(tasks, &self.workload);
        let (order, arena) = (&mut orders.local, Arena::new(self.room));
        let mut placing = Placing::new(timed, order, arrivals.tasks, newcomers, options, arena);
        let earliest = placing.hurry(time_of(deadline.time(0)));
        progress.makespan = earliest.finish as u64;
        progress.deadline = deadline.time_from(timed.beginning() as u64, progress.makespan);
        progress.note(0, earliest);
        if progress.is_met() && !newcomers.is_urgent {
            placing.loosen(time_of(progress.deadline));
        }
        progress.note(self.coordination.pairs().added, self.outcome()?);
        (progress.percent, progress.is_finished) = (100, true);
        Ok(progress)
    }
}
