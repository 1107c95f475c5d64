//! Plans with their start times, as the caller reads them.

use core::fmt;

use super::plans::Plans;
use super::timed::Timed;
use super::times::Time;
use crate::ids::TaskId;
use crate::task_graph::Tasks;

/// When each task starts, if all start as soon as their plans, predecessors and release times allow.
pub struct Timetable<'t> {
    tasks: &'t Tasks<'t>,
    plans: Plans<'t>,
    makespan: Time,
}

impl<'t> Timetable<'t> {
    /// The plans must be measured.
    pub(super) fn new(timed: Timed<'t>, plans: Plans<'t>) -> Self {
        Self { tasks: timed.tasks, makespan: plans.outcome(timed).finish, plans }
    }

    /// When the last task ends.
    pub fn makespan(&self) -> u64 {
        self.makespan as u64
    }

    /// Each task with its start, in an order that keeps every plan and every precedence.
    pub fn starts(&self) -> impl ExactSizeIterator<Item = (TaskId, u64)> + Clone + '_ {
        let with_start = |task: usize| (self.tasks.id(task), self.plans.start.get(task) as u64);
        self.plans.joint.iter().map(move |&task| with_start(task as usize))
    }
}

impl fmt::Debug for Timetable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.starts()).finish()
    }
}
