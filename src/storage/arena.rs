//! Cuts named arrays out of lent memory.

use super::{Bits, Stack, words_for_bits};
use crate::error::Error;

/// The part of some memory that is not yet given out.
///
/// Every user states its need in a `const fn` beside the code that takes it, and the lent memory
/// is measured against those once. So taking cannot fail. The same takes in the same order give
/// the same arrays, which is how resumable work finds its state again.
pub(crate) struct Arena<'a>(&'a mut [u32]);

impl<'a> Arena<'a> {
    pub(crate) fn new(memory: &'a mut [u32]) -> Self {
        Self(memory)
    }

    /// Keeps exactly `words`, so that spare memory can never hide a wrong size.
    #[inline(always)]
    pub(crate) fn lent(memory: &'a mut [u32], words: usize) -> Result<Self, Error> {
        memory.get_mut(..words).map(Self).ok_or(Error::MemoryTooSmall(words))
    }

    /// An array that holds whatever was there.
    #[inline(never)]
    pub(crate) fn take(&mut self, len: usize) -> &'a mut [u32] {
        let (taken, rest) = core::mem::take(&mut self.0).split_at_mut(len);
        self.0 = rest;
        taken
    }

    #[inline(never)]
    pub(crate) fn filled(&mut self, len: usize, value: u32) -> &'a mut [u32] {
        let taken = self.take(len);
        taken.fill(value);
        taken
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn stack(&mut self, capacity: usize) -> Stack<'a> {
        Stack::new(self.take(capacity))
    }

    /// A set of numbers below `len`, as raw words, that holds whatever was there.
    pub(crate) fn set(&mut self, len: usize) -> &'a mut [u32] {
        self.take(words_for_bits(len))
    }

    pub(crate) fn empty_set(&mut self, len: usize) -> &'a mut [u32] {
        self.filled(words_for_bits(len), 0)
    }

    /// Flags for the numbers below `len`, that hold whatever was there.
    pub(crate) fn bits(&mut self, len: usize) -> &'a mut Bits {
        Bits::try_from_slice_mut(self.set(len)).unwrap_or_default()
    }

    pub(crate) fn empty_bits(&mut self, len: usize) -> &'a mut Bits {
        self.borrow().empty_set(len);
        self.bits(len)
    }

    /// Lends what is left for a while.
    pub(crate) fn borrow(&mut self) -> Arena<'_> {
        Arena(self.0)
    }

    pub(crate) fn rest(self) -> &'a mut [u32] {
        self.0
    }
}
