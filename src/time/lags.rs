//! The least times between the tasks of precedences.

use super::times::{Row, Time, pair, row};
use crate::ids::TaskId;
use crate::storage::Arena;

/// The least time from the end of a task to the start of a successor, as for transport or drying. It
/// occupies nobody, and passes while agents are closed.
///
/// When `before` has finished, raise the release time of `after` to its end plus the lag, and drop the
/// lag. Until you do, it counts from now, which is safe but makes promises rise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Lag {
    /// The task that comes first.
    pub before: TaskId,
    /// The task that waits for it. The two must have a precedence.
    pub after: TaskId,
    /// Of several for one precedence, the longest counts.
    pub time: u64,
}

/// A hash table that is at most half full. A row has the key of a link and its lag, which is 0 in a free row.
#[derive(Clone, Copy, Default)]
pub(super) struct Lags<'a>(&'a [Row]);

fn key((before, after): (usize, usize)) -> Time {
    (before as Time) << 32 | after as Time
}

/// The row of a link, or the free one that it would take.
#[inline(never)] // Keeps the loops of the searches short where there are no lags.
fn place(rows: &[Row], link: (usize, usize)) -> usize {
    let hash = (link.0 as u32).wrapping_mul(0x9E37_79B9).wrapping_add(link.1 as u32);
    let mut place =
        ((u64::from(hash.wrapping_mul(0x85EB_CA6B)) * rows.len() as u64) >> 32) as usize;
    while pair(rows[place]).1 != 0 && pair(rows[place]).0 != key(link) {
        place = if place + 1 < rows.len() { place + 1 } else { 0 };
    }
    place
}

impl<'a> Lags<'a> {
    pub(super) const fn words(lags: usize) -> usize {
        lags.saturating_mul(8)
    }

    pub(super) fn len_in_words(self) -> usize {
        self.0.as_flattened().len()
    }

    /// `link` gives the task numbers and the time of each lag.
    pub(super) fn new<E>(
        lags: &[Lag],
        link: impl Fn(&Lag) -> Result<((usize, usize), Time), E>,
        arena: &mut Arena<'a>,
    ) -> Result<Self, E> {
        let rows = arena.take(Self::words(lags.len())).as_chunks_mut().0;
        rows.fill([0; 4]);
        for lag in lags {
            let (link, time) = link(lag)?;
            let entry = &mut rows[place(rows, link)];
            *entry = row(key(link), time.max(pair(*entry).1));
        }
        Ok(Self(rows))
    }

    #[inline(always)]
    pub(super) fn of(self, link: (usize, usize)) -> Time {
        if self.0.is_empty() { 0 } else { pair(self.0[place(self.0, link)]).1 }
    }

    pub(super) fn total(self) -> Time {
        self.0.iter().fold(0, |total, &row| pair(row).1.saturating_add(total))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Vec, arena};

    #[test]
    fn each_link_keeps_its_longest_lag() {
        let id = |task| TaskId::in_batch(task);
        let lag = |time| Lag { before: id(time as u32 % 7), after: id(time as u32 % 5), time };
        let link =
            |lag: &Lag| Ok::<_, ()>(((lag.before.index(), lag.after.index()), lag.time as Time));
        let lags = Lags::new(&Vec::from_iter((0..40).rev().map(lag)), link, &mut arena()).unwrap();
        assert_eq!([(0, 0), (4, 4), (6, 4), (4, 6)].map(|link| lags.of(link)), [35, 39, 34, 0]);
        assert_eq!(lags.total(), (5..40).sum());
    }
}
