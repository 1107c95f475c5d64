//! Tabu search for plans that keep their due times and end early.
//!
//! Only a change on a critical path can shorten the [span](Timed::lead). That path runs through blocks: tasks
//! that one agent does back to back. A move takes a task to an end of its block, or an end into the
//! block, which is the neighbourhood of Balas and Vazacopoulos as widened by Zhang, Li, Guan and Rao.
//! The move with the best estimate is made, and the pairs that it turned may not turn back for a while.

use core::ops::RangeInclusive;

use super::plans::{Plans, just_before};
use super::timed::{Outcome, Timed};
use super::times::{NEVER, Time};
use crate::random::Random;
use crate::storage::{Arena, words, workspace};
use crate::task_graph::Order;

/// A task moves over at most so many others, which keeps long blocks cheap.
const REACH: usize = 40;
const SHORTEST_BAN: usize = 4;
/// After so many moves without a better span, the search goes back to its best plans.
const PATIENCE: u32 = 10_000;

workspace! {
    pub(super) struct TabuSpace(tasks) {
        lasting {
            best_task_at: words(tasks),
            /// By a hash of two tasks: the move until which the first may not get ahead of the second.
            banned_until: words(4 * tasks + 96),
        }
    }
}

pub(super) struct Tabu {
    span: Time,
    best_span: Time,
    /// Of the best plans.
    pub(super) best: Outcome,
    horizon: Time,
    /// Whether the horizon closes in on all plans that keep it.
    is_hurried: bool,
    moves: u32,
    moves_since_gain: u32,
    random: Random,
}

/// The task at one place of a plan goes to another.
#[derive(Clone, Copy)]
struct Move {
    from: usize,
    to: usize,
}

/// All that the search works on.
pub(super) struct Shop<'a, 'p> {
    timed: Timed<'a>,
    /// The plans keep this order.
    order: &'a Order<'a>,
    plans: &'a mut Plans<'p>,
    space: TabuSpace<'a>,
}

impl Move {
    fn places(self) -> RangeInclusive<usize> {
        self.from.min(self.to)..=self.from.max(self.to)
    }

    /// Where the task comes from that ends up at one of the places.
    fn source(self, place: usize) -> usize {
        match place {
            _ if place == self.to => self.from,
            _ if self.from < self.to => place + 1,
            _ => place - 1,
        }
    }

    /// The pairs that the move turns round, as they are before it.
    fn turned(self, plans: &Plans) -> impl Iterator<Item = (usize, usize)> {
        let others = self.places().filter(move |&place| place != self.from);
        others
            .map(move |place| (plans.task(place.min(self.from)), plans.task(place.max(self.from))))
    }
}

impl<'a, 'p> Shop<'a, 'p> {
    pub(super) fn resume(
        timed: Timed<'a>,
        order: &'a Order<'a>,
        plans: &'a mut Plans<'p>,
        mut arena: Arena<'a>,
    ) -> Self {
        Self { timed, order, plans, space: TabuSpace::cut(&mut arena, timed.tasks.len()) }
    }

    fn ban_of(&self, first: usize, second: usize) -> usize {
        let hash = (first as u32)
            .wrapping_mul(0x9E37_79B9)
            .wrapping_add(second as u32)
            .wrapping_mul(0x85EB_CA6B);
        ((u64::from(hash) * self.space.banned_until.len() as u64) >> 32) as usize
    }

    /// Whether a move keeps the order and surely closes no cycle. One would need a path between the
    /// moving task's neighbours and those that it passes, and that would show in their times.
    fn allows(&self, step: Move) -> bool {
        let (plans, task, passed) =
            (&*self.plans, self.plans.task(step.from), self.plans.task(step.to));
        let is_acyclic = match step.from < step.to {
            true => plans.rest.get(task) < plans.tail.get(passed),
            false => plans.ready.get(task) < plans.end(self.timed, passed),
        };
        let own = self.order.around(self.timed.tasks, task);
        is_acyclic && step.turned(plans).all(|(before, after)| !own.has(before, after))
    }

    /// The longest path through the moved tasks, were all others to keep their times. How far it
    /// differs from the span is counted on their agent's clock.
    fn estimate(&self, step: Move, span: Time) -> Time {
        let (timed, plans, places) = (self.timed, &self.plans, step.places());
        let is_first = *places.start() == timed.tasks.peers(step.from).start;
        let mut done = if is_first {
            -NEVER
        } else {
            let earlier = plans.task(places.start() - 1);
            timed.opening(earlier, plans.start.get(earlier)) + timed.work(earlier)
        };
        let (last, aim) = (plans.task(step.source(*places.end())), just_before(span));
        let next = plans.next(timed.tasks, plans.task(*places.end()));
        let overrun = |task, done, rest| done - timed.done_by(task, aim - rest);
        let mut worst = -NEVER;
        for task in places.map(|place| plans.task(step.source(place))) {
            done = done.max(timed.opening(task, plans.ready.get(task))) + timed.work(task);
            worst = worst.max(overrun(task, done, plans.rest.get(task)));
        }
        aim + worst.max(overrun(last, done, next.map_or(0, |next| plans.tail.get(next))))
    }

    /// The last place of the block that a critical task begins.
    fn block_end(&self, mut task: usize, span: Time) -> usize {
        let tail_of = |task| self.plans.tail.get(task);
        while let Some(next) = self.plans.next(self.timed.tasks, task)
            && self.timed.tail(task, tail_of(next), just_before(span)) == tail_of(task)
        {
            task = next;
        }
        self.plans.place(task)
    }

    /// Visits the moves of one critical path, which is drawn at random.
    fn visit_moves(&self, span: Time, random: &mut Random, visit: &mut dyn FnMut(Move)) {
        let (plans, tasks) = (&self.plans, self.timed.tasks);
        let is_origin = |&task: &usize| self.timed.release(task) + plans.tail.get(task) >= span;
        let mut critical = draw((0..tasks.len()).filter(is_origin), random);
        while let Some(task) = critical {
            let (first, last) = (plans.place(task), self.block_end(task, span));
            let (exit, rest) = (plans.task(last), plans.rest.get(plans.task(last)));
            critical = draw(
                tasks
                    .graph
                    .successors
                    .row(exit)
                    .filter(|&later| plans.way_through(self.timed, (exit, later)) == rest),
                random,
            );
            // Another first task is no use to a block that starts at 0, nor a last one at the finish.
            for (end, is_useful) in [(first, plans.start.get(task) > 0), (last, rest > 0)] {
                for place in (first..=last)
                    .filter(|&place| is_useful && place != end && place.abs_diff(end) <= REACH)
                {
                    visit(Move { from: place, to: end });
                    if place.abs_diff(end) > 1 {
                        visit(Move { from: end, to: place });
                    }
                }
            }
        }
    }

    /// Goes back to the best plans so far.
    pub(super) fn restore_best(&mut self) -> Time {
        for (place, &task) in self.space.best_task_at.iter().enumerate() {
            self.plans.put(place, task as usize);
        }
        self.measure()
    }

    fn measure(&mut self) -> Time {
        let span = self.plans.measure(self.timed);
        debug_assert!(span.is_some(), "no move closes a cycle");
        span.unwrap_or(Time::MAX)
    }
}

/// One of some tasks, each as likely as any other.
fn draw(tasks: impl Iterator<Item = usize>, random: &mut Random) -> Option<usize> {
    tasks
        .enumerate()
        .filter(|&(earlier, _)| random.below(earlier + 1) == 0)
        .last()
        .map(|(_, task)| task)
}

impl Tabu {
    /// The plans must be measured. Unless it `is_hurried`, the search only makes the most room
    /// before the due times and the shop's horizon.
    pub(super) fn start(shop: &mut Shop, span: Time, is_hurried: bool, seed: u64) -> Self {
        shop.space.banned_until.fill(0);
        words::copy(shop.space.best_task_at, shop.plans.task_at);
        Self {
            span,
            best_span: span,
            best: shop.plans.outcome(shop.timed),
            horizon: shop.timed.horizon,
            is_hurried,
            moves: 0,
            moves_since_gain: 0,
            random: Random::new(seed),
        }
    }

    /// After punctual plans, lets a shorter span than theirs mean plans that are as punctual and end sooner.
    fn close_in(&mut self, shop: &mut Shop) {
        let is_punctual = self.is_hurried && self.best.lateness == 0;
        shop.timed.horizon = if is_punctual { self.best.finish - 1 } else { self.horizon };
        if self.horizon != shop.timed.horizon {
            self.horizon = shop.timed.horizon;
            self.span = shop.measure();
            self.best_span = self.span;
        }
    }

    /// Makes one move, and returns the work.
    pub(super) fn advance(&mut self, shop: &mut Shop) -> usize {
        let tasks = shop.timed.tasks;
        self.close_in(shop);
        let (step, work) = self.choose(shop);
        self.moves = self.moves.wrapping_add(1);
        self.moves_since_gain += 1;
        if let Some(step) = step.filter(|_| self.moves_since_gain < PATIENCE) {
            self.make(shop, step);
        } else if self.moves_since_gain >= PATIENCE {
            (self.span, self.moves_since_gain) = (shop.restore_best(), 0);
        }
        if self.span < self.best_span {
            (self.best_span, self.best, self.moves_since_gain) =
                (self.span, shop.plans.outcome(shop.timed), 0);
            words::copy(shop.space.best_task_at, shop.plans.task_at);
        }
        shop.timed.converting(work + 12 * tasks.len() + 6 * tasks.graph.arc_count)
    }

    /// The best move that is not banned or promises a record, or else any.
    fn choose(&mut self, shop: &Shop) -> (Option<Move>, usize) {
        let mut lots = Random::new(self.random.next().into());
        let (mut best, mut work) = (None::<((Time, u32), Move)>, 50);
        shop.visit_moves(self.span, &mut self.random, &mut |step| {
            work += 10;
            if !shop.allows(step) {
                return;
            }
            work += 6 * step.from.abs_diff(step.to);
            let estimate = shop.estimate(step, self.span);
            let is_banned = estimate >= self.best_span
                && step.turned(shop.plans).any(|(before, after)| {
                    shop.space.banned_until[shop.ban_of(after, before)] > self.moves
                });
            let rank = (if is_banned { Time::MAX } else { estimate }, lots.next());
            if best.is_none_or(|(best_rank, _)| rank < best_rank) {
                best = Some((rank, step));
            }
        });
        (best.map(|(_, step)| step), work)
    }

    fn make(&mut self, shop: &mut Shop, step: Move) {
        let until =
            self.moves.saturating_add((SHORTEST_BAN + self.random.below(2 * SHORTEST_BAN)) as u32);
        for (before, after) in step.turned(shop.plans) {
            shop.space.banned_until[shop.ban_of(before, after)] = until;
        }
        let (task, mut place) = (shop.plans.task(step.from), step.from);
        while place != step.to {
            shop.plans.put(place, shop.plans.task(step.source(place)));
            place = step.source(place);
        }
        shop.plans.put(place, task);
        self.span = shop.measure();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SearchOptions;
    use crate::testing::{Case, Vec};

    #[test]
    fn a_move_shifts_the_tasks_that_it_passes() {
        let sources = |step: Move| Vec::from_iter(step.places().map(|place| step.source(place)));
        assert_eq!(sources(Move { from: 2, to: 4 }), [3, 4, 2]);
        assert_eq!(sources(Move { from: 4, to: 2 }), [4, 2, 3]);
    }

    /// Dispatching starts `x` at once, and so holds up the long route `abc`.
    #[test]
    fn an_agent_learns_to_wait_for_an_urgent_task_unless_a_rule_forbids_it() {
        let makespan = |rules| {
            let mut case = Case::new(&["a", "bx", "c"], "abc").constrained(rules);
            case.timing(&[1, 1, 5, 9]).schedule(SearchOptions::default()).unwrap().makespan()
        };
        assert_eq!([makespan(""), makespan("xb")], [11, 15]);
    }
}
