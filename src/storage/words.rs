//! Sets as raw words, for the loops that combine two or three of them 32 members at a time.
//! Sets that are only flags use [`Bits`](super::Bits).

use core::ops::Range;

pub(crate) fn bit(member: usize) -> u32 {
    1 << (member % 32)
}

pub(crate) fn contains(set: &[u32], member: usize) -> bool {
    set[member / 32] & bit(member) != 0
}

pub(crate) fn insert(set: &mut [u32], member: usize) {
    set[member / 32] |= bit(member);
}

pub(crate) fn remove(set: &mut [u32], member: usize) {
    set[member / 32] &= !bit(member);
}

/// The number of the lowest bit that is set.
#[cfg_attr(target_os = "none", inline(never))] // Saves 1.5% of the flash of check and DP*.
pub(crate) fn lowest(bits: u32) -> usize {
    bits.trailing_zeros() as usize
}

pub(crate) fn count(bits: u32) -> usize {
    bits.count_ones() as usize
}

/// The bits of word number `word` from `member` on.
pub(crate) fn from(member: usize, word: usize) -> u32 {
    let skipped = member.saturating_sub(word * 32);
    if skipped < 32 { u32::MAX << skipped } else { 0 }
}

/// The bits of word number `word` that lie in `range`.
pub(crate) fn mask(range: Range<usize>, word: usize) -> u32 {
    from(range.start, word) & !from(range.end, word)
}

/// Whether the set has a member in `range`.
pub(crate) fn meets(set: &[u32], mut range: Range<usize>) -> bool {
    range.any(|member| contains(set, member))
}

/// Unlike the copy of `core`, this has no panic whose formatting firmware would have to hold.
pub(crate) fn copy(target: &mut [u32], source: &[u32]) {
    target.iter_mut().zip(source).for_each(|(word, &value)| *word = value);
}

/// The members that `bits` holds, as word number `word` of a set.
pub(crate) fn ones(word: usize, bits: u32) -> Ones {
    Ones { base: word * 32, bits }
}

#[derive(Clone)]
pub(crate) struct Ones {
    base: usize,
    bits: u32,
}

impl Iterator for Ones {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        if self.bits == 0 {
            return None;
        }
        let member = self.base + lowest(self.bits);
        self.bits &= self.bits - 1;
        Some(member)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_is_cut_at_the_borders_of_its_word() {
        assert_eq!([0, 1, 2, 3].map(|word| mask(30..65, word)), [0b11 << 30, u32::MAX, 1, 0]);
        assert_eq!(mask(5..5, 0), 0);
    }

    #[test]
    fn members_are_counted_from_their_word() {
        assert!(ones(2, 1 << 31 | 0b101).eq([64, 66, 95]));
    }
}
