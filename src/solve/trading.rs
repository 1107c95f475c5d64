//! Trades pairs for each other, which reaches solutions that no timeline describes.
//!
//! A rule is needed because of some path. Forbidding a step of that path, at another agent, frees
//! the rule unless there is a second path. Most trades gain nothing at once, and a few lose, but
//! each may leave further rules needless. The order is coordinated after every trade, and between
//! calls it is the best that the walk has met.

use arrayvec::ArrayVec;

use super::Piece;
use crate::check::{Answer, PathSpace, Paths, Question, Ring, Step, Useless};
use crate::random::{Random, UNIT};
use crate::storage::{Arena, Stack, words, workspace};
use crate::task_graph::{Ordered, Orders, TaskGraph, Tasks};

const TEMPERATURE: u32 = UNIT / 4;
/// The most pairs given for one.
const MOST_GIVEN: usize = 3;
/// The most pairs of the least weight that the walk may be worse than the best.
const MOST_EXCESS: isize = 2;
const MOST_SEARCHES: usize = 8;
const MOST_FLIPS: usize = 64;
const WORDS_PER_FLIP: usize = 2;
/// A trade flips the pairs that it gives, and the one that it frees.
const FLIPS_PER_TRADE: usize = MOST_GIVEN + 1;
const WORK_PER_CALL: usize = 2_000;

workspace! {
    pub(super) struct TradingSpace(tasks) {
        lasting {
            /// The pairs to flip to get from the best order to where the walk stands.
            flips: words(WORDS_PER_FLIP * MOST_FLIPS),
            useless: Useless(tasks),
        }
        temporary {
            paths: room(PathSpace::words(tasks)),
        }
    }
}

/// A walk that can be put down and taken up again.
pub(super) struct Trading {
    flip_words: usize,
    /// By how much the walk is worse than the best.
    excess: isize,
    least_weight: isize,
}

struct Walk<'w, 'a> {
    tasks: &'w Tasks<'w>,
    orders: &'w mut Orders<'a>,
    random: &'w mut Random,
    work: usize,
    flips: Stack<'w>,
    useless: Useless<'w>,
    paths: Arena<'w>,
}

impl Trading {
    pub(super) fn start(graph: &mut TaskGraph) -> Self {
        TradingSpace::claim(&mut graph.scratch, graph.tasks.len()).useless.reset(&graph.tasks);
        Self { flip_words: 0, excess: 0, least_weight: graph.tasks.weights().least as isize }
    }

    /// Tries a few trades. The walk has no end of its own.
    pub(super) fn advance(&mut self, graph: &mut TaskGraph, random: &mut Random) -> Piece {
        let TaskGraph { tasks, orders, scratch, .. } = graph;
        let TradingSpace { flips, useless, paths } = TradingSpace::resume(scratch, tasks.len());
        let flips = Stack::holding(flips, self.flip_words);
        let (mut walk, mut gain) =
            (Walk { tasks, orders, random, work: 0, flips, useless, paths }, 0);
        walk.toggle_from(0);
        while walk.work < WORK_PER_CALL {
            if self.excess > MOST_EXCESS * self.least_weight
                || walk.flips.len() / WORDS_PER_FLIP + FLIPS_PER_TRADE > MOST_FLIPS
            {
                walk.undo_to(0);
                self.excess = 0;
            }
            self.excess += walk.trade(self.least_weight);
            if self.excess <= 0 {
                gain += core::mem::take(&mut self.excess).unsigned_abs();
                walk.flips.truncate(0);
            }
        }
        walk.toggle_from(0);
        self.flip_words = walk.flips.len();
        Piece { work: walk.work, gain: gain as u64, is_last: false }
    }
}

impl Walk<'_, '_> {
    /// Toggles the pairs of the list from word `at` on.
    fn toggle_from(&mut self, mut at: usize) {
        while at < self.flips.len() {
            let (before, after) = (self.flips.at(at), self.flips.at(at + 1));
            self.orders.local.around_mut(self.tasks, before).toggle(before, after);
            at += WORDS_PER_FLIP;
        }
    }

    fn flip(&mut self, before: usize, after: usize) {
        self.flips.push(before);
        self.flips.push(after);
        self.toggle_from(self.flips.len() - WORDS_PER_FLIP);
    }

    fn cost_at(&self, task: usize) -> isize {
        self.tasks.cost_at(task, 1) as isize
    }

    fn undo_to(&mut self, len: usize) {
        self.toggle_from(len);
        self.flips.truncate(len);
    }

    /// An added rule of `before` at random, if the dice hit one.
    fn pick_rule(&mut self, before: usize) -> Option<usize> {
        let local = self.orders.local.around(self.tasks, before);
        let word = (local.tasks().start + self.random.below(local.len())) / 32;
        let mut rules = local.word(before, word)
            & !self.orders.inherited.around(self.tasks, before).word(before, word);
        self.work += 4;
        if rules != 0 {
            self.work += local.len() / 4;
            rules &= local.rules_in_word(before, word);
        }
        for _ in 0..self.random.below(words::count(rules)) {
            rules &= rules - 1;
        }
        words::ones(word, rules).next()
    }

    /// Tries to free one rule. Returns the change in cost.
    fn trade(&mut self, least_weight: isize) -> isize {
        let before = self.random.below(self.tasks.len());
        let Some(after) = self.pick_rule(before) else { return 0 };
        let worth = (self.cost_at(before) / least_weight) as usize;
        let allowance = (worth + self.random.tolerance(TEMPERATURE) as usize).min(MOST_GIVEN);
        let (start, mut question) = (self.flips.len(), Question::need_for(before, after));
        let mut cost_given = 0;
        for _ in 0..MOST_SEARCHES {
            let given = (self.flips.len() - start) / WORDS_PER_FLIP;
            let ordered = Ordered { tasks: self.tasks, order: &self.orders.local };
            let mut paths = Paths::new(ordered, &self.useless, self.paths.borrow());
            let answer = paths.advance(&mut question);
            self.work += paths.work;
            match answer {
                Answer::NotYet => {}
                Answer::NoPath => {
                    self.flip(before, after);
                    return cost_given - self.cost_at(before);
                }
                Answer::Path if given < allowance => {
                    let (offer, work) = cheapest_offer(
                        ordered,
                        paths.ring(before),
                        before,
                        allowance - given,
                        self.random,
                    );
                    self.work += work;
                    if offer.is_empty() {
                        break;
                    }
                    for &(one, other) in &offer {
                        self.flip(one, other);
                        cost_given += self.cost_at(one);
                    }
                    question = Question::need_for(before, after);
                }
                Answer::Path => break,
            }
        }
        self.undo_to(start);
        0
    }
}

type Offer = ArrayVec<(usize, usize), MOST_GIVEN>;

/// The fewest pairs, at most `most`, that forbid a step of the ring at another exit than `start`,
/// or none. Returns the work too.
fn cheapest_offer(
    ordered: Ordered,
    ring: Ring,
    start: usize,
    mut most: usize,
    random: &mut Random,
) -> (Offer, usize) {
    let (mut offer, mut work) = (Offer::new(), 0);
    for Step { entry, exit } in ring.filter(|step| step.exit != start) {
        let (order, mut count) = (ordered.around(exit), 0);
        work += order.len() / 2;
        let is_cheap = !order.is_up_to(entry, exit)
            && order.visit_implied(exit, entry, &mut |_, _| {
                count += 1;
                count <= most
            });
        if is_cheap && (count != offer.len() || random.below(2) == 0) {
            most = count;
            offer.clear();
            order
                .visit_implied(exit, entry, &mut |one, other| offer.try_push((one, other)).is_ok());
        }
    }
    (offer, work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Case;

    #[test]
    fn two_rules_are_traded_for_the_one_that_does_for_both() {
        let mut case = Case::new(&["aBC", "bA"], "aA bB bC").constrained("aB aC");
        let (mut trading, mut random) = (Trading::start(case.graph()), Random::new(1));
        let gain: u64 = (0..5).map(|_| trading.advance(case.graph(), &mut random).gain).sum();
        assert_eq!((gain, case.rules().as_str()), (1, "bA"));
    }
}
