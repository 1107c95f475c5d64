//! Reads a path that a search has found.

use crate::storage::words;
use crate::task_graph::Ordered;

/// A path comes into an agent at `entry` and goes on from `exit`, which may be the same task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    pub(crate) entry: usize,
    pub(crate) exit: usize,
}

/// The steps of a path, from the one after the exit `start` to the one that ends there.
pub(crate) struct Ring<'a> {
    ordered: Ordered<'a>,
    next_exit: &'a [u32],
    barred_entries: &'a [u32],
    start: usize,
    sender: Option<usize>,
}

impl<'a> Ring<'a> {
    pub(super) fn new(
        ordered: Ordered<'a>,
        next_exit: &'a [u32],
        barred_entries: &'a [u32],
        start: usize,
    ) -> Self {
        Self { ordered, next_exit, barred_entries, start, sender: Some(start) }
    }
}

impl Iterator for Ring<'_> {
    type Item = Step;

    /// The search notes only exits, so each entry is found again here.
    fn next(&mut self) -> Option<Step> {
        let sender = self.sender?;
        let exit = self.next_exit[sender] as usize;
        let order = self.ordered.around(exit);
        let entry = self.ordered.tasks.graph.successors.row(sender).find(|&entry| {
            order.owns(entry)
                && !order.has(exit, entry)
                && !words::contains(self.barred_entries, entry)
        });
        self.sender = (exit != self.start).then_some(exit);
        // There is no entry only for the step that a freed pair would allow.
        Some(Step { entry: entry.unwrap_or(exit), exit })
    }
}
