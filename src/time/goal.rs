//! What a deadline search aims for, and how far it has got.

use super::timed::Outcome;
use super::times::Time;
use crate::ids::TaskId;
use crate::solve::SearchOptions;

/// By when everything must be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deadline {
    /// At this time.
    At(u64),
    /// So many thousandths later than the best schedule found, or the given plans. It is rounded down.
    /// With a [`Calendar`](crate::Calendar), it is a share of the time from when the first task can start.
    SlackPerMille(u32),
    /// At any time.
    Never,
}

impl Deadline {
    /// The deadline as a time, if the best schedule runs from `beginning` to `end`.
    pub fn time_from(self, beginning: u64, end: u64) -> u64 {
        match self {
            Self::SlackPerMille(_) => {
                self.time(end.saturating_sub(beginning)).saturating_add(beginning)
            }
            _ => self.time(end),
        }
    }

    /// The same for a schedule that begins at 0.
    pub fn time(self, makespan: u64) -> u64 {
        match self {
            Self::At(time) => time,
            Self::SlackPerMille(slack) => {
                let (whole, rest) = (makespan / 1000, makespan % 1000 * u64::from(slack) / 1000);
                whole.saturating_mul(slack.into()).saturating_add(makespan).saturating_add(rest)
            }
            Self::Never => u64::MAX,
        }
    }
}

/// What [`Timing::search`](super::Timing::search) aims for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadlineOptions<'p> {
    /// What the rules must guarantee.
    pub deadline: Deadline,
    /// Plans to start from, which stay legal. They are listed as for [`merge`](crate::Coordination::merge).
    pub plans: Option<&'p [TaskId]>,
    /// Whether they do. If not, they are only the first schedule, which the search tries to improve.
    pub keeps_plans: bool,
    /// Scales the work; 10 is the default.
    pub effort: u32,
    /// The same input, effort and seed give the same result on every target, however the work is cut
    /// into steps.
    pub seed: u64,
}

impl<'p> DeadlineOptions<'p> {
    /// Without plans, and with the default effort.
    pub fn new(deadline: Deadline) -> Self {
        let SearchOptions { effort, seed, .. } = SearchOptions::default();
        Self { deadline, plans: None, keeps_plans: true, effort, seed }
    }

    /// Sets [`plans`](Self::plans).
    #[must_use]
    pub const fn with_plans(mut self, plans: &'p [TaskId]) -> Self {
        self.plans = Some(plans);
        self
    }

    /// Sets [`effort`](Self::effort).
    #[must_use]
    pub const fn with_effort(mut self, effort: u32) -> Self {
        self.effort = effort;
        self
    }

    /// Sets [`seed`](Self::seed).
    #[must_use]
    pub const fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }
}

/// Where a [`DeadlineSearch`](super::DeadlineSearch) stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadlineProgress {
    /// The added pairs of the best rules so far, each times its agent's [weight](crate::TaskGraph::set_weight).
    pub added: u64,
    /// All plans that keep those rules are done by then. [`latest_finish`](super::Timing::latest_finish) may be earlier still.
    pub latest_finish: u64,
    /// The deadline as a time. With slack it falls while better schedules are found.
    pub deadline: u64,
    /// The makespan of the best schedule found, or of the given plans.
    pub makespan: u64,
    /// No schedule ends sooner.
    pub lower_bound: u64,
    /// By how much the best rules miss the due time that they miss most, or 0.
    pub lateness: u64,
    pub(super) is_overdue: bool,
    /// A rough share of the work done, from 0 to 100.
    pub percent: u32,
    /// Whether further steps would do nothing.
    pub is_finished: bool,
}

impl DeadlineProgress {
    /// Nothing is found yet.
    pub(crate) fn new(lower_bound: Time, is_overdue: bool) -> Self {
        Self {
            added: u64::MAX,
            latest_finish: u64::MAX,
            deadline: 0,
            makespan: 0,
            lower_bound: lower_bound as u64,
            lateness: u64::MAX,
            is_overdue,
            percent: 0,
            is_finished: false,
        }
    }

    /// Whether the rules guarantee the deadline and all due times. If not, they are safe and the
    /// nearest found.
    pub fn is_met(&self) -> bool {
        self.latest_finish <= self.deadline && self.lateness == 0
    }

    /// Whether it is proven that no rules can meet the deadline, or that none can keep the due times.
    pub fn is_impossible(&self) -> bool {
        self.lower_bound > self.deadline || self.is_overdue
    }

    pub(super) fn forget_rules(&mut self) {
        (self.added, self.latest_finish, self.lateness) = (u64::MAX, u64::MAX, u64::MAX);
    }

    pub(crate) fn note(&mut self, added: u64, Outcome { finish, lateness }: Outcome) {
        (self.added, self.latest_finish, self.lateness) = (added, finish as u64, lateness as u64);
    }

    /// Whether rules would be the best so far.
    pub(super) fn would_adopt(&self, added: u64, Outcome { finish, lateness }: Outcome) -> bool {
        let rank = |added, finish: u64, lateness| {
            (lateness, finish.saturating_sub(self.deadline), added, finish)
        };
        rank(added, finish as u64, lateness as u64)
            < rank(self.added, self.latest_finish, self.lateness)
    }

    /// Notes rules if they are the best so far, and says so. The caller must then write them.
    pub(super) fn adopts(&mut self, added: u64, outcome: Outcome) -> bool {
        let is_better = self.would_adopt(added, outcome);
        if is_better {
            self.note(added, outcome);
        }
        is_better
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slack_is_rounded_down_and_never_overflows() {
        assert_eq!(Deadline::SlackPerMille(250).time(1231), 1538);
        assert_eq!(Deadline::SlackPerMille(250).time_from(1000, 1100), 1125);
        assert_eq!(Deadline::SlackPerMille(500).time(1 << 60), 3 << 59);
        assert_eq!(Deadline::SlackPerMille(u32::MAX).time(1 << 60), u64::MAX);
    }
}
