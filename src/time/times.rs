//! An array of times in lent words.

use crate::storage::Arena;

/// A moment or a duration. It has a sign, so that the two can be subtracted in any order.
pub(super) type Time = i64;

/// Lent memory is aligned for `u32` only, so each time is kept as two halves.
pub(super) struct Times<'a>(&'a mut [[u32; 2]]);

impl<'a> Times<'a> {
    pub(super) const fn words(len: usize) -> usize {
        2 * len
    }

    pub(super) fn cut(arena: &mut Arena<'a>, len: usize) -> Self {
        Self(arena.take(Self::words(len)).as_chunks_mut().0)
    }

    pub(super) fn get(&self, at: usize) -> Time {
        let [low, high] = self.0[at];
        Time::from(low) | Time::from(high) << 32
    }

    pub(super) fn set(&mut self, at: usize, time: Time) {
        self.0[at] = [time as u32, (time >> 32) as u32];
    }

    pub(super) fn add(&mut self, at: usize, time: Time) {
        self.set(at, self.get(at) + time);
    }

    /// Makes an entry at least `time`.
    pub(super) fn raise(&mut self, at: usize, time: Time) {
        self.set(at, self.get(at).max(time));
    }

    pub(super) fn clear(&mut self) {
        self.0.fill([0; 2]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::arena;

    #[test]
    fn both_halves_and_the_sign_are_kept() {
        let mut times = Times::cut(&mut arena(), 1);
        for time in [0, -1, 1 << 31, -(1 << 40), Time::MAX] {
            times.set(0, time);
            assert_eq!(times.get(0), time);
        }
    }
}
