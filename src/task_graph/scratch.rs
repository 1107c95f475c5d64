//! The working memory that all methods share.

use core::ops::Range;

use crate::limits::Limits;
use crate::storage::{Arena, Bits, words_for_bits};

pub(crate) struct Scratch<'a> {
    words: &'a mut [u32],
    /// Where the words list a refused cycle.
    pub(super) cycle: Range<usize>,
    /// The tasks that the last change of tasks brought, by number.
    pub(crate) new_tasks: &'a mut [u32],
    /// During an admission, which of its precedences between old tasks the graph did not have.
    pub(crate) is_fresh: &'a mut Bits,
}

impl<'a> Scratch<'a> {
    /// Besides the shared words.
    pub(crate) const fn note_words(limits: Limits) -> usize {
        words_for_bits(limits.tasks) + words_for_bits(limits.precedences)
    }

    pub(crate) fn new(mut arena: Arena<'a>, limits: Limits) -> Self {
        let (new_tasks, is_fresh) = (arena.set(limits.tasks), arena.bits(limits.precedences));
        Self { words: arena.rest(), cycle: 0..0, new_tasks, is_fresh }
    }

    pub(crate) fn arena(&mut self) -> Arena<'_> {
        self.cycle.end = 0;
        Arena::new(self.words)
    }

    pub(crate) fn arena_and_new_tasks(&mut self) -> (Arena<'_>, &mut [u32]) {
        self.cycle.end = 0;
        (Arena::new(self.words), self.new_tasks)
    }

    pub(super) fn refused_cycle(&self) -> &[u32] {
        self.words.get(self.cycle.clone()).unwrap_or(&[])
    }
}
