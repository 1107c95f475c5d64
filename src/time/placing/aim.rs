//! Which of its gaps a loose task takes.

use super::board::Board;
use super::gaps::{self, Gap, Wish};
use crate::random::Random;
use crate::storage::Arena;
use crate::time::times::{NEVER, Time, Times};

/// By when each task should be done, and all of them. Neither is earlier than can be.
pub(super) struct Bounds<'a> {
    pub(super) by_task: Times<'a>,
    pub(super) horizon: Time,
}

/// How a task chooses its place.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// As early as it can without holding up the new tasks that have theirs.
    First,
    /// As early as it can, if the new tasks may pass their limits by so much, and all the horizon.
    /// With play, it now and then takes any place that fits, since the earliest may be in the next one's way.
    Early { lateness: Time, overrun: Time, is_playful: bool },
    /// In the fewest pairs, give or take by the temperature. The price of time leaves some for the others.
    Free { temperature: u32, price: Time },
}

impl Aim {
    pub(super) fn place(
        self,
        board: &mut Board,
        task: usize,
        bounds: &Bounds,
        random: &mut Random,
        arena: Arena,
    ) -> Option<()> {
        let limit = |board: &Board, task, end| match self {
            Self::First if board.is_new(task) && !board.is_loose(task) => end,
            Self::First => NEVER,
            Self::Early { lateness, overrun, .. } => {
                let allowance = if board.is_new(task) { lateness } else { 0 };
                (bounds.by_task.get(task) + allowance).min(bounds.horizon + overrun).min(NEVER)
            }
            Self::Free { .. } => bounds.by_task.get(task).min(bounds.horizon),
        };
        let (tasks, peers) = (board.timed.tasks, board.timed.tasks.peers(task));
        let mean_duration = peers.clone().map(|peer| board.timed.work(peer)).sum::<Time>()
            / peers.len() as Time
            + 1;
        let is_at_random =
            matches!(self, Self::Early { is_playful: true, .. }) && random.below(4) == 0;
        let mut best = (Time::MAX, 0, 0);
        let mut prefers = |Gap { lateness, end, ordered_pairs }| {
            let pairs = Time::from(tasks.cost_at(task, ordered_pairs as u32));
            let rank = match self {
                _ if lateness > best.0 => return false,
                _ if is_at_random => (lateness, -pairs, random.next().into()),
                Self::First | Self::Early { .. } => (lateness, end, -pairs),
                Self::Free { temperature, price } => {
                    let sixteenths = 16 * pairs - random.tolerance(4 * temperature);
                    (
                        lateness,
                        sixteenths
                            .saturating_mul(mean_duration)
                            .saturating_add(price.saturating_mul(end)),
                        end,
                    )
                }
            };
            best = best.min(rank);
            best == rank
        };
        gaps::place(
            board,
            task,
            Wish { limit: &limit, is_urgent: matches!(self, Self::First), prefers: &mut prefers },
            arena,
        )
    }
}
