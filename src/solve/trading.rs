//! Trades pairs for each other, which reaches solutions that no timeline describes.
//!
//! A rule is needed because of some path. Forbidding a step of that path, at another agent, frees
//! the rule unless there is a second path. Most trades gain nothing at once, and a few lose, but
//! each may leave further rules needless.

use arrayvec::ArrayVec;

use crate::check::{Answer, Paths, Question};
use crate::random::{Random, UNIT};
use crate::storage::{Arena, Stack, words};
use crate::task_graph::{Orders, TaskGraph, Tasks};

const TEMPERATURE: u32 = UNIT / 4;
/// The most pairs given for one.
const MOST_GIVEN: usize = 3;
/// The most pairs that the walk may be worse than the best.
const MOST_EXCESS: isize = 2;
const MOST_SEARCHES: usize = 8;
const FLIP_WORDS: usize = 128;
const WORK_PER_CALL: usize = 2_000;

/// A walk that can be put down and taken up again. Between calls the orders are the best so far,
/// and the way from there to where the walk stands is kept as a list of pairs to flip.
pub(super) struct Trading {
    flip_words: usize,
    excess: isize,
    pub(super) gained: usize,
}

struct Walk<'w, 'a> {
    tasks: &'w Tasks<'w>,
    orders: &'w mut Orders<'a>,
    random: &'w mut Random,
    work: usize,
    flips: Stack<'w>,
    paths: Arena<'w>,
}

impl Trading {
    pub(super) const fn words(tasks: usize) -> usize {
        FLIP_WORDS + Paths::words(tasks)
    }

    pub(super) fn start(graph: &mut TaskGraph) -> Self {
        let mut arena = graph.scratch.arena();
        arena.take(FLIP_WORDS);
        Paths::attach(&graph.tasks, &graph.orders.local, arena).reset();
        Self { flip_words: 0, excess: 0, gained: 0 }
    }

    /// Tries a few trades, and returns the work done.
    pub(super) fn advance(&mut self, graph: &mut TaskGraph, random: &mut Random) -> usize {
        let mut paths = graph.scratch.arena();
        let flips = Stack::holding(paths.take(FLIP_WORDS), self.flip_words);
        let mut walk =
            Walk { tasks: &graph.tasks, orders: &mut graph.orders, random, work: 0, flips, paths };
        walk.toggle_from(0);
        while walk.work < WORK_PER_CALL {
            if self.excess > MOST_EXCESS || walk.flips.len() + 2 * (MOST_GIVEN + 1) > FLIP_WORDS {
                walk.undo_to(0);
                self.excess = 0;
            }
            self.excess += walk.trade();
            if self.excess <= 0 {
                self.gained += core::mem::take(&mut self.excess).unsigned_abs();
                walk.flips.truncate(0);
            }
        }
        walk.toggle_from(0);
        self.flip_words = walk.flips.len();
        walk.work
    }
}

impl Walk<'_, '_> {
    /// Toggles the pairs of the list from word `at` on.
    fn toggle_from(&mut self, mut at: usize) {
        while at < self.flips.len() {
            let (before, after) = (self.flips.at(at), self.flips.at(at + 1));
            self.orders.local.around_mut(self.tasks, before).toggle(before, after);
            at += 2;
        }
    }

    fn flip(&mut self, before: usize, after: usize) {
        self.flips.push(before);
        self.flips.push(after);
        self.toggle_from(self.flips.len() - 2);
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
            rules &= local.rules_in_word(before, word, 0, usize::MAX);
        }
        for _ in 0..self.random.below(words::count(rules)) {
            rules &= rules - 1;
        }
        words::ones(word, rules).next()
    }

    /// Tries to free one rule. Returns the change in added pairs.
    fn trade(&mut self) -> isize {
        let before = self.random.below(self.tasks.len());
        let Some(after) = self.pick_rule(before) else { return 0 };
        let allowance = (1 + self.random.tolerance(TEMPERATURE) as usize).min(MOST_GIVEN);
        let (start, mut question) = (self.flips.len(), Question::need_for(before, after));
        for _ in 0..MOST_SEARCHES {
            let given = (self.flips.len() - start) / 2;
            let mut paths = Paths::attach(self.tasks, &self.orders.local, self.paths.borrow());
            let answer = paths.advance(&mut question);
            if answer == Answer::Path && given < allowance {
                let mut offer = Offer::new();
                cheapest_offer(&mut paths, before, allowance - given, self.random, &mut offer);
                self.work += paths.work;
                if offer.is_empty() {
                    break;
                }
                offer.iter().for_each(|&(one, other)| self.flip(one, other));
                question = Question::need_for(before, after);
                continue;
            }
            self.work += paths.work;
            if answer == Answer::NoPath {
                self.flip(before, after);
                return given as isize - 1;
            }
            if answer == Answer::Path {
                break;
            }
        }
        self.undo_to(start);
        0
    }
}

type Offer = ArrayVec<(usize, usize), MOST_GIVEN>;

/// Offers the fewest pairs, at most `most`, that forbid a step of the path from `start`; or none.
fn cheapest_offer(
    paths: &mut Paths,
    start: usize,
    mut most: usize,
    random: &mut Random,
    offer: &mut Offer,
) {
    let (mut entry, mut exit) = paths.step_after(start);
    while exit != start {
        let (order, mut count) = (paths.order_around(exit), 0);
        paths.work += order.len() / 2;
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
        (entry, exit) = paths.step_after(exit);
    }
}
