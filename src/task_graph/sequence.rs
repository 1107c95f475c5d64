//! A list of tasks that lies in scratch memory.

use core::fmt;

use super::Tasks;
use crate::ids::TaskId;

/// Tasks in order: a plan, a joint order or a cycle.
#[derive(Clone)]
pub struct Sequence<'a> {
    tasks: &'a Tasks<'a>,
    numbers: core::slice::Iter<'a, u32>,
}

impl<'a> Sequence<'a> {
    pub(crate) fn new(tasks: &'a Tasks<'a>, numbers: &'a [u32]) -> Self {
        Self { tasks, numbers: numbers.iter() }
    }
}

impl Iterator for Sequence<'_> {
    type Item = TaskId;

    fn next(&mut self) -> Option<TaskId> {
        self.numbers.next().map(|&task| self.tasks.id(task as usize))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.numbers.size_hint()
    }
}

impl ExactSizeIterator for Sequence<'_> {}

impl fmt::Debug for Sequence<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
