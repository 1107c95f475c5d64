//! Reading and writing the order among one agent's tasks.
//!
//! Each task has a row of bits: the tasks that come after it. Unless a method says otherwise, the
//! order is transitive, so one bit answers whether two tasks are ordered.

use core::ops::{Deref, DerefMut, Range};

use super::block::Block;
use crate::storage::words::{self, bit};

/// For each task of one agent, the set of those that come after it.
#[derive(Clone, Copy)]
pub(crate) struct AgentOrder<Cells> {
    pub(crate) cells: Cells,
    pub(crate) block: Block,
}

impl<Cells: Deref<Target = [u32]>> AgentOrder<Cells> {
    pub(crate) fn tasks(&self) -> Range<usize> {
        self.block.first..self.block.end
    }

    pub(crate) fn len(&self) -> usize {
        self.block.end - self.block.first
    }

    pub(crate) fn owns(&self, task: usize) -> bool {
        self.tasks().contains(&task)
    }

    pub(crate) fn words(&self) -> Range<usize> {
        self.block.first / 32..self.block.first / 32 + self.block.stride
    }

    pub(crate) fn row_words(&self) -> usize {
        self.block.stride
    }

    /// A word of the set of the agent's tasks.
    pub(crate) fn own_word(&self, word: usize) -> u32 {
        words::mask(self.tasks(), word)
    }

    /// A word of the set of tasks after `task`.
    pub(crate) fn word(&self, task: usize, word: usize) -> u32 {
        self.cells[self.block.cell(task, word)]
    }

    /// The same with `task` itself.
    pub(crate) fn word_from(&self, task: usize, word: usize) -> u32 {
        self.word(task, word) | if task / 32 == word { bit(task) } else { 0 }
    }

    pub(crate) fn has(&self, before: usize, after: usize) -> bool {
        self.word(before, after / 32) & bit(after) != 0
    }

    /// Whether `one` is `other` or comes before it.
    pub(crate) fn is_up_to(&self, one: usize, other: usize) -> bool {
        one == other || self.has(one, other)
    }

    /// The lowest task from number `from` on that is after `task` and not in `skipped`, a set that
    /// may be short.
    pub(crate) fn first_after(&self, task: usize, from: usize, skipped: &[u32]) -> Option<usize> {
        self.first(task, from, 0, skipped)
    }

    /// The same of the tasks that are not after `task`.
    pub(crate) fn first_not_after(
        &self,
        task: usize,
        from: usize,
        skipped: &[u32],
    ) -> Option<usize> {
        self.first(task, from, u32::MAX, skipped)
    }

    fn first(&self, task: usize, from: usize, flip: u32, skipped: &[u32]) -> Option<usize> {
        let mut from = from.max(self.block.first);
        while from < self.block.end {
            let word = from / 32;
            let bits =
                ((self.word(task, word) ^ flip) & !skipped.get(word).unwrap_or(&0)) >> (from % 32);
            if bits & 1 != 0 {
                return Some(from);
            }
            from = if bits == 0 { (from | 31) + 1 } else { from + words::lowest(bits) };
        }
        None
    }

    /// Adds the tasks after `task` to a set of all tasks.
    pub(crate) fn add_row_to(&self, task: usize, set: &mut [u32]) {
        for word in self.words() {
            set[word] |= self.word(task, word);
        }
    }

    /// The number of tasks after `task`. Sorting by it, most first, gives a legal plan.
    pub(crate) fn count_after(&self, task: usize) -> u32 {
        let row = self.words().map(|word| self.word(task, word));
        row.filter(|&bits| bits != 0).map(|bits| words::count(bits) as u32).sum()
    }

    /// Some words of the set of tasks after `task`.
    pub(super) fn part_of_row(&self, task: usize, words: Range<usize>) -> &[u32] {
        &self.cells[self.block.cell(task, words.start)..self.block.cell(task, words.end)]
    }

    /// The tasks of word number `word` that follow `task` with no task in between.
    pub(crate) fn rules_in_word(&self, task: usize, word: usize) -> u32 {
        let (mut direct, mut from) = (self.word(task, word), 0);
        while direct != 0
            && let Some(middle) = self.first_after(task, from, &[])
        {
            direct &= !self.word(middle, word);
            from = middle + 1;
        }
        direct
    }

    /// Visits the pairs that follow from adding `before < after`, until `visit` returns `false`.
    /// Says whether it got to the end.
    pub(crate) fn visit_implied(
        &self,
        before: usize,
        after: usize,
        visit: &mut dyn FnMut(usize, usize) -> bool,
    ) -> bool {
        // Starting at `before` lets a visitor that wants few pairs give up soonest.
        let mut earlier = before;
        loop {
            if self.is_up_to(earlier, before) && !self.has(earlier, after) {
                for word in self.words() {
                    for later in
                        words::ones(word, self.word_from(after, word) & !self.word(earlier, word))
                    {
                        if !visit(earlier, later) {
                            return false;
                        }
                    }
                }
            }
            earlier = if earlier + 1 == self.block.end { self.block.first } else { earlier + 1 };
            if earlier == before {
                return true;
            }
        }
    }
}

impl<'a> AgentOrder<&'a [u32]> {
    /// The tasks after `task`.
    pub(crate) fn after(self, task: usize) -> impl Iterator<Item = usize> + 'a {
        self.words().flat_map(move |word| words::ones(word, self.word(task, word)))
    }

    /// All other tasks of the agent, with `task` itself.
    pub(crate) fn not_after(self, task: usize) -> impl Iterator<Item = usize> + 'a {
        self.words()
            .flat_map(move |word| words::ones(word, !self.word(task, word) & self.own_word(word)))
    }
}

impl<Cells: DerefMut<Target = [u32]>> AgentOrder<Cells> {
    pub(crate) fn word_mut(&mut self, task: usize, word: usize) -> &mut u32 {
        &mut self.cells[self.block.cell(task, word)]
    }

    pub(crate) fn copy_row(&mut self, source: usize, target: usize) {
        let [source, target] =
            [source, target].map(|task| self.block.cell(task, self.words().start));
        self.cells.copy_within(source..source + self.block.stride, target);
    }

    pub(crate) fn set(&mut self, before: usize, after: usize) {
        *self.word_mut(before, after / 32) |= bit(after);
    }

    pub(crate) fn toggle(&mut self, before: usize, after: usize) {
        *self.word_mut(before, after / 32) ^= bit(after);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Vec, order};

    #[test]
    fn searches_stay_within_the_agent_and_cross_words() {
        let order = order(30, 35, &[(30, 31), (30, 33)]);
        assert_eq!(
            [0, 32, 34].map(|from| order.first_after(30, from, &[])),
            [Some(31), Some(33), None]
        );
        assert_eq!(
            [0, 31, 35].map(|from| order.first_not_after(30, from, &[])),
            [Some(30), Some(32), None]
        );
        assert_eq!(order.first_after(30, 0, &[1 << 31]), Some(33));
        assert_eq!(order.count_after(30), 2);
    }

    #[test]
    fn a_new_pair_implies_those_around_it_that_are_not_there_yet() {
        let (order, mut implied) = (order(30, 34, &[(30, 31), (32, 33), (30, 33)]), Vec::new());
        assert!(order.visit_implied(31, 32, &mut |before, after| {
            implied.push((before, after));
            true
        }));
        assert_eq!(implied, [(31, 32), (31, 33), (30, 32)]);
        assert!(!order.visit_implied(31, 32, &mut |_, _| false));
    }
}
