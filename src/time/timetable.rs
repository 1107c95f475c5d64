//! Plans with their start times, as the caller reads them.

use core::fmt;

use super::plans::Plans;
use super::timed::Timed;
use super::times::Time;
use crate::ids::TaskId;

/// When each task starts, if all start as soon as their plans, predecessors and the calendar allow.
pub struct Timetable<'t> {
    timed: Timed<'t>,
    plans: Plans<'t>,
    makespan: Time,
}

impl<'t> Timetable<'t> {
    /// The plans must be measured.
    pub(super) fn new(timed: Timed<'t>, plans: Plans<'t>) -> Self {
        Self { timed, makespan: plans.outcome(timed).finish, plans }
    }

    /// When the last task ends.
    pub fn makespan(&self) -> u64 {
        self.makespan as u64
    }

    /// Each task with its start, in an order that keeps every plan and every precedence.
    pub fn starts(&self) -> impl ExactSizeIterator<Item = (TaskId, u64)> + Clone + '_ {
        self.each(|task| self.timed.begins(task, self.plans.start.get(task)))
    }

    /// Each task with its end, in the same order. A break makes that later than its start and its duration.
    pub fn ends(&self) -> impl ExactSizeIterator<Item = (TaskId, u64)> + Clone + '_ {
        self.each(|task| self.plans.end(self.timed, task))
    }

    fn each<'s>(
        &'s self,
        time: impl Fn(usize) -> Time + Clone + 's,
    ) -> impl ExactSizeIterator<Item = (TaskId, u64)> + Clone + 's {
        let tasks = self.plans.joint.iter().map(|&task| task as usize);
        tasks.map(move |task| (self.timed.tasks.id(task), time(task) as u64))
    }
}

impl fmt::Debug for Timetable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.starts()).finish()
    }
}
