//! An agent's working time in ticks, for what is worked out beside the core.

use crate::time::Shifts;

/// When one agent is open.
#[derive(Clone, Debug)]
pub struct OpenTime {
    shifts: Option<Shifts>,
    /// Sorted, and apart from each other.
    closed: Vec<(u64, u64)>,
}

impl OpenTime {
    /// The closures must be sorted.
    pub(super) fn new(shifts: Option<Shifts>, closures: impl Iterator<Item = (u64, u64)>) -> Self {
        let mut closed = Vec::<(u64, u64)>::new();
        for (start, end) in closures {
            match closed.last_mut().filter(|last| start <= last.1) {
                Some(last) => last.1 = last.1.max(end),
                None => closed.push((start, end)),
            }
        }
        Self { shifts, closed }
    }

    /// The open spans of one period and its length, unless the agent has no hours.
    pub fn shifts(&self) -> Option<(&[(u64, u64)], u64)> {
        self.shifts.as_ref().map(|(spans, every)| (&spans[..], *every))
    }

    /// When it is closed besides.
    pub fn closed(&self) -> &[(u64, u64)] {
        &self.closed
    }

    /// The open time before a moment.
    pub fn before(&self, moment: u64) -> u64 {
        let usual = |moment: u64| {
            let Some((spans, every)) = self.shifts() else { return moment };
            let of_span = |&(start, end): &(u64, u64)| {
                moment / every * (end - start) + (moment % every).clamp(start, end) - start
            };
            spans.iter().map(of_span).sum()
        };
        let lost = |&(start, end): &(u64, u64)| usual(end.min(moment)) - usual(start.min(moment));
        usual(moment) - self.closed.iter().map(lost).sum::<u64>()
    }

    /// The open moment that has so much open time before it.
    pub fn after(&self, work: u64) -> u64 {
        let (mut first, mut last) = (0, u64::MAX - 1);
        while first < last {
            let middle = first + (last - first) / 2;
            if self.before(middle + 1) > work { last = middle } else { first = middle + 1 }
        }
        first
    }

    /// The first open moment from this one on.
    pub fn opens(&self, from: u64) -> u64 {
        self.after(self.before(from))
    }

    /// The spans in which it is closed, from the one that holds this moment on. They may overlap, and
    /// those of its hours come without end.
    pub fn breaks(&self, from: u64) -> impl Iterator<Item = (u64, u64)> {
        self.shifts().into_iter().flat_map(move |(spans, every)| {
            let periods = (from / every..).map_while(move |period| period.checked_mul(every));
            periods.flat_map(move |begin| {
                let starts = [0].into_iter().chain(spans.iter().map(|span| span.1));
                let ends = spans.iter().map(|span| span.0).chain([every]);
                starts.zip(ends).map(move |(start, end)| (begin + start, begin.saturating_add(end)))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_time_and_moments_convert_both_ways() {
        let open =
            OpenTime::new(Some((vec![(2, 4), (5, 8)], 10)), [(13, 15), (14, 16)].into_iter());
        assert!((0..9).map(|work| open.after(work)).eq([2, 3, 5, 6, 7, 12, 16, 17, 22]));
        assert_eq!([open.before(16), open.opens(13), open.opens(17)], [6, 16, 17]);
        assert!(open.breaks(11).take(4).eq([(10, 12), (14, 15), (18, 20), (20, 22)]));
    }
}
