//! An agent's working time in ticks, for what is worked out beside the core.

use crate::time::Shifts;

/// When one agent is open.
#[derive(Clone, Debug)]
pub struct OpenTime {
    shifts: Option<Shifts>,
    /// Sorted, and apart from each other.
    closed: Vec<(u64, u64)>,
    /// For each closure, the open time before it, and what it and the earlier ones take of the hours.
    readings: Vec<(u64, u64)>,
}

impl OpenTime {
    pub(super) fn new(shifts: Option<Shifts>, closures: impl Iterator<Item = (u64, u64)>) -> Self {
        let mut closures = Vec::from_iter(closures.filter(|(start, end)| start < end));
        closures.sort_unstable();
        let mut closed = Vec::<(u64, u64)>::new();
        for (start, end) in closures {
            match closed.last_mut().filter(|last| start <= last.1) {
                Some(last) => last.1 = last.1.max(end),
                None => closed.push((start, end)),
            }
        }
        let (mut open, mut lost) = (Self { shifts, closed, readings: Vec::new() }, 0);
        for &(start, end) in &open.closed {
            let [start, end] = [start, end].map(|moment| open.hours_before(moment));
            open.readings.push((start - lost, lost + end - start));
            lost += end - start;
        }
        open
    }

    /// The same, but closed at these times too.
    pub fn without(&self, spans: &[(u64, u64)]) -> Self {
        Self::new(self.shifts.clone(), self.closed.iter().chain(spans).copied())
    }

    /// Whether it is never closed.
    pub fn is_always(&self) -> bool {
        self.shifts.is_none() && self.closed.is_empty()
    }

    /// The open spans of one period and its length, unless the agent has no hours.
    pub fn shifts(&self) -> Option<(&[(u64, u64)], u64)> {
        self.shifts.as_ref().map(|(spans, every)| (&spans[..], *every))
    }

    /// When it is closed besides.
    pub fn closed(&self) -> &[(u64, u64)] {
        &self.closed
    }

    fn hours_before(&self, moment: u64) -> u64 {
        let Some((spans, every)) = self.shifts() else { return moment };
        let (periods, rest) = (moment / every, moment % every);
        let of_span =
            |&(start, end): &(u64, u64)| periods * (end - start) + rest.clamp(start, end) - start;
        spans.iter().map(of_span).sum()
    }

    /// The open time before a moment.
    pub fn before(&self, moment: u64) -> u64 {
        match self.closed.partition_point(|&(start, _)| start < moment).checked_sub(1) {
            Some(last) if moment < self.closed[last].1 => self.readings[last].0,
            Some(last) => self.hours_before(moment) - self.readings[last].1,
            None => self.hours_before(moment),
        }
    }

    /// The open moment that has so much open time before it.
    pub fn after(&self, work: u64) -> u64 {
        let passed = self.readings.partition_point(|&(reading, _)| reading <= work);
        let work =
            work.saturating_add(passed.checked_sub(1).map_or(0, |last| self.readings[last].1));
        let Some((spans, every)) = self.shifts() else { return work };
        let in_period: u64 = spans.iter().map(|(start, end)| end - start).sum();
        let mut rest = work % in_period;
        for &(start, end) in spans {
            if rest < end - start {
                return (work / in_period).saturating_mul(every).saturating_add(start + rest);
            }
            rest -= end - start;
        }
        u64::MAX
    }

    /// When so much work is done that may begin at a moment. That can be the moment at which it closes.
    pub fn finishes(&self, from: u64, work: u64) -> u64 {
        let last = work.checked_sub(1).map(|last| self.before(from).saturating_add(last));
        last.map_or(from, |last| self.after(last).saturating_add(1))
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
        assert_eq!([0, 2, 3].map(|work| open.finishes(1, work)), [1, 4, 6]);
        assert!(open.breaks(11).take(4).eq([(10, 12), (14, 15), (18, 20), (20, 22)]));
    }
}
