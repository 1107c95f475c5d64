//! An agent's own clock, which runs only while the agent is open.
//!
//! Within one agent, work adds up on that clock as if it never closed. So time is converted only where
//! it passes to another agent. A conversion is a division and two binary searches, however far it reaches.

use super::times::{NEVER, Row, Time, pair};

/// Where a clock stands still. Each row has its reading there, and all the time that it has lost
/// when it goes on.
#[derive(Clone, Copy)]
pub(super) struct Pauses<'a>(pub(super) &'a [Row]);

impl Pauses<'_> {
    fn lost_in(self, count: usize) -> Time {
        count.checked_sub(1).map_or(0, |last| pair(self.0[last]).1)
    }

    fn reading(self, moment: Time) -> Time {
        let over = self.0.partition_point(|&row| pair(row).0 + pair(row).1 <= moment);
        let running = moment - self.lost_in(over);
        self.0.get(over).map_or(running, |&row| running.min(pair(row).0))
    }

    fn resumes(self, reading: Time) -> Time {
        reading + self.lost_in(self.0.partition_point(|&row| pair(row).0 <= reading))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Clock<'a> {
    /// Those of one period, of which the last lasts to its end. Without hours there are none.
    pub(super) breaks: Pauses<'a>,
    /// They stop the clock that the breaks leave.
    pub(super) closures: Pauses<'a>,
}

impl Clock<'_> {
    /// The open time in each period, and its length.
    fn period(self) -> Option<(Time, Time)> {
        self.breaks.0.last().map(|&row| pair(row)).map(|(open, lost)| (open, open + lost))
    }

    /// The open time before a moment.
    pub(super) fn reading(self, moment: Time) -> Time {
        self.closures.reading(self.period().map_or(moment, |(open, every)| {
            let periods = moment.div_euclid(every);
            periods * open + self.breaks.reading(moment - periods * every)
        }))
    }

    /// When the unit of work begins that follows so many such units. It is the last moment with this reading.
    pub(super) fn resumes(self, reading: Time) -> Time {
        let usual = self.closures.resumes(reading);
        let moment = self.period().map_or(usual, |(open, every)| {
            let periods = usual.div_euclid(open);
            periods
                .saturating_mul(every)
                .saturating_add(self.breaks.resumes(usual - periods * open))
        });
        moment.clamp(-NEVER, NEVER)
    }

    /// So much work is done in this time, whenever it starts and if no closure comes.
    pub(super) fn longest_run(self, work: Time) -> Time {
        self.period().map_or(work, |(open, every)| (work / open + 1).saturating_mul(every))
    }
}

/// What a task needs of its agent's open time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    /// It may end just as the agent closes.
    Work,
    /// It takes no time, but the agent must be open.
    Instant,
    /// It ended by this present moment, at which the agent may be closed. It lies at the last open
    /// instant, so that it waits for no opening, and times still never fall from one task to the next.
    Nothing(Time),
}

/// The clock as one task sees it. Each conversion has an exact inverse: a task can start at a reading
/// if it is released by the [`start`](Self::start) of that, and ends by a moment if it is [`done_by`](Self::done_by) that.
#[derive(Clone, Copy)]
pub(super) struct TaskClock<'a>(pub(super) Clock<'a>, pub(super) Need);

impl TaskClock<'_> {
    /// The first reading at which the task can start, if it is released at this moment.
    pub(super) fn opening(self, release: Time) -> Time {
        match self.1 {
            Need::Nothing(now) if release <= now => self.done_by(release),
            _ => self.0.reading(release),
        }
    }

    pub(super) fn start(self, reading: Time) -> Time {
        match self.1 {
            Need::Nothing(now) => self.0.resumes(reading).max(now),
            _ => self.0.resumes(reading),
        }
    }

    /// When the task ends, if it is done at this reading.
    pub(super) fn end(self, reading: Time) -> Time {
        match self.1 {
            Need::Work => self.0.resumes(reading - 1) + 1,
            _ => self.start(reading),
        }
    }

    /// The last reading at which the task can be done, to end by this moment.
    pub(super) fn done_by(self, end: Time) -> Time {
        match self.1 {
            Need::Work => self.0.reading(end),
            _ => self.0.reading(end + 1) - 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::times::row;

    /// Open from 2 to 4 and from 5 to 8 in every 10, and closed from 13 to 16.
    fn with_clock(test: impl Fn(Clock)) {
        let breaks = Pauses(&[row(0, 2), row(2, 3), row(5, 5)]);
        test(Clock { breaks, closures: Pauses(&[row(6, 2)]) });
    }

    #[test]
    fn a_clock_runs_only_at_the_open_moments() {
        with_clock(|clock| {
            let open = [2, 3, 5, 6, 7, 12, 16, 17, 22];
            assert!((0..9).map(|reading| clock.resumes(reading)).eq(open));
            for moment in 0..=22 {
                let before = open.iter().filter(|&&open| open < moment).count();
                assert_eq!(clock.reading(moment), before as Time);
            }
        });
    }

    #[test]
    fn each_conversion_has_an_exact_inverse() {
        with_clock(|clock| {
            for need in [Need::Work, Need::Instant, Need::Nothing(9), Need::Nothing(12)] {
                let clock = TaskClock(clock, need);
                let now = if let Need::Nothing(now) = need { now } else { -20 };
                for (moment, reading) in (now..40)
                    .flat_map(|moment| (clock.opening(now)..20).map(move |at| (moment, at)))
                {
                    assert_eq!(clock.opening(moment) <= reading, moment <= clock.start(reading));
                    assert_eq!(clock.end(reading) <= moment, reading <= clock.done_by(moment));
                }
            }
        });
    }

    #[test]
    fn far_readings_end_at_never() {
        with_clock(|clock| assert_eq!(clock.resumes(NEVER + NEVER / 2), NEVER));
    }
}
