//! An array of times in lent words.

use crate::storage::Arena;

/// A moment or a duration. It has a sign, so that the two can be subtracted in any order.
pub(crate) type Time = i64;

/// The most that the durations, the waits and the last release time may add up to.
pub(super) const MAX_TOTAL: u64 = 1 << 60;

/// Later than anything that is promised. Sums of a few times up to this do not overflow.
pub(crate) const NEVER: Time = 1 << 61;

/// A time that the caller gave.
pub(crate) fn time_of(given: u64) -> Time {
    given.min(NEVER as u64) as Time
}

/// Lent memory is aligned for `u32` only, so each time is kept as two halves.
fn halves(time: Time) -> [u32; 2] {
    [time as u32, (time >> 32) as u32]
}

fn whole([low, high]: [u32; 2]) -> Time {
    Time::from(low) | Time::from(high) << 32
}

/// Two times, in a table.
pub(super) type Row = [u32; 4];

pub(super) fn row(first: Time, second: Time) -> Row {
    let ([a, b], [c, d]) = (halves(first), halves(second));
    [a, b, c, d]
}

pub(super) fn pair([a, b, c, d]: Row) -> (Time, Time) {
    (whole([a, b]), whole([c, d]))
}

pub(crate) struct Times<'a>(&'a mut [[u32; 2]]);

impl<'a> Times<'a> {
    /// What stands in for an array while that is lent out.
    pub(crate) fn empty() -> Self {
        Self(&mut [])
    }

    pub(crate) const fn words(len: usize) -> usize {
        2 * len
    }

    pub(crate) fn cut(arena: &mut Arena<'a>, len: usize) -> Self {
        Self(arena.take(Self::words(len)).as_chunks_mut().0)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn get(&self, at: usize) -> Time {
        whole(self.0[at])
    }

    /// For an array that may be empty.
    pub(super) fn get_or(&self, at: usize, absent: Time) -> Time {
        if at < self.len() { self.get(at) } else { absent }
    }

    pub(crate) fn set(&mut self, at: usize, time: Time) {
        self.0[at] = halves(time);
    }

    pub(super) fn add(&mut self, at: usize, time: Time) {
        self.set(at, self.get(at) + time);
    }

    /// Makes an entry at least `time`.
    pub(super) fn raise(&mut self, at: usize, time: Time) {
        self.set(at, self.get(at).max(time));
    }

    /// Makes an entry at most `time`.
    pub(crate) fn lower(&mut self, at: usize, time: Time) {
        self.set(at, self.get(at).min(time));
    }

    pub(crate) fn fill(&mut self, time: Time) {
        self.0.fill(halves(time));
    }

    pub(super) fn clear(&mut self) {
        self.fill(0);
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
