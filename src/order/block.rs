//! Where the bits of one agent's order lie.

use core::ops::Range;

use crate::storage::words_for_bits;

/// Where one agent's rows lie. Row `t` holds the tasks after `t`. Its words are numbered like
/// those of a set of all tasks, so that the two combine without shifting.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(super) first: usize,
    pub(super) end: usize,
    pub(super) stride: usize,
    /// Where word 0 of task 0 would be, wrapping.
    origin: usize,
}

impl Block {
    pub(crate) fn new(tasks: Range<usize>, base: usize) -> Self {
        let (first, end) = (tasks.start, tasks.end);
        let stride = words_for_bits(end) - first / 32;
        Self {
            first,
            end,
            stride,
            origin: base.wrapping_sub(first.wrapping_mul(stride) + first / 32),
        }
    }

    /// The most words of a row, for an agent with `own` of `all` tasks. It may start at a word's
    /// last bit.
    pub(crate) const fn most_row_words(own: usize, all: usize) -> usize {
        words_for_bits(if own < all.saturating_sub(31) { own + 31 } else { all })
    }

    pub(super) fn cell(&self, task: usize, word: usize) -> usize {
        self.origin.wrapping_add(task.wrapping_mul(self.stride)).wrapping_add(word)
    }

    pub(crate) fn cells(&self) -> Range<usize> {
        self.cell(self.first, self.first / 32)..self.cell(self.end, self.first / 32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_has_every_word_that_the_agent_touches() {
        assert_eq!(Block::new(0..32, 7).cells(), 7..7 + 32);
        assert_eq!(Block::new(31..33, 7).cells(), 7..7 + 2 * 2);
        assert!(Block::new(40..40, 7).cells().is_empty());
    }

    #[test]
    fn no_agent_has_longer_rows_than_were_reserved() {
        for (first, own) in (0..70).flat_map(|first| (1..=70 - first).map(move |own| (first, own)))
        {
            assert!(Block::new(first..first + own, 0).stride <= Block::most_row_words(own, 70));
        }
    }
}
