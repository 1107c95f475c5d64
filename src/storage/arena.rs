//! Lent memory that is not yet cut into arrays.

use super::{Bits, Flags, words_for_bits};
use crate::error::Error;

/// What debug builds write where nothing may be read. As an index it is out of every range, and as
/// a set it is neither empty nor full.
pub(crate) const POISON: u32 = 0x5A5A_5A5A;

/// In debug builds, makes a read of what `words` held fail.
pub(crate) fn poison(words: &mut [u32]) {
    if cfg!(debug_assertions) {
        words.fill(POISON);
    }
}

/// Memory to cut a [`workspace!`](super::workspace) from. Lent memory is measured once against
/// the sizes of the same workspaces, so cutting cannot fail.
pub(crate) struct Arena<'a>(&'a mut [u32]);

impl<'a> Arena<'a> {
    pub(crate) fn new(memory: &'a mut [u32]) -> Self {
        Self(memory)
    }

    /// Keeps exactly `words`, so that spare memory can never hide a wrong size.
    pub(crate) fn lent(memory: &'a mut [u32], words: usize) -> Result<Self, Error> {
        memory.get_mut(..words).map(Self).ok_or(Error::MemoryTooSmall(words))
    }

    /// Lends the memory for a while. What is cut from the loan ends with it.
    pub(crate) fn borrow(&mut self) -> Arena<'_> {
        Arena(self.0)
    }

    pub(crate) fn into_words(self) -> &'a mut [u32] {
        self.0
    }
}

/// For [`workspace!`](super::workspace) only.
impl<'a> Arena<'a> {
    pub(crate) fn take(&mut self, len: usize) -> &'a mut [u32] {
        let (taken, rest) = core::mem::take(&mut self.0).split_at_mut(len);
        self.0 = rest;
        taken
    }

    pub(crate) fn take_set(&mut self, len: usize) -> &'a mut [u32] {
        self.take(words_for_bits(len))
    }

    pub(crate) fn take_flags(&mut self, len: usize) -> &'a mut Bits {
        Bits::over(self.take_set(len))
    }

    pub(crate) fn poison_next(&mut self, len: usize) {
        poison(&mut self.0[..len]);
    }
}
