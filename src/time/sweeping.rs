//! Anneals an order within a deadline. Each task in turn may give up a free pair, which has its cost
//! and saves time, and then frees the rules that its time allows.

use super::times::Time;
use super::windows::Windows;
use crate::random::Random;
use crate::storage::words;
use crate::task_graph::Order;

/// Chances are in parts of this.
pub(super) const CERTAIN: u32 = 1 << 16;
/// That a new rule starts at the visited task, which can then spend the time saved at once.
const CHANCE_TO_GO_FIRST: u32 = CERTAIN / 4 * 3;
/// Giving up a pair of short tasks saves little time, so it happens less often.
const CHANCE_FOR_SHORT_PAIRS: u32 = CERTAIN / 3;

/// One stretch of a sweep.
pub(super) struct Sweep<'b, 'a> {
    pub(super) windows: &'b mut Windows<'a>,
    pub(super) inherited: &'b Order<'b>,
    /// The places of the tasks in plans that must stay legal.
    pub(super) kept_places: Option<&'b [u32]>,
    pub(super) random: &'b mut Random,
    /// The chance to give up a pair, over that to free one.
    pub(super) heat: u32,
    /// A pair that costs more than this is given up so much more seldom.
    pub(super) least_weight: u32,
    pub(super) added: u64,
    pub(super) work: usize,
}

impl Sweep<'_, '_> {
    pub(super) fn visit(&mut self, task: usize) {
        self.work += 40 + 2 * self.windows.timed.tasks.peers(task).len();
        let ordered = self.order_a_pair(task);
        let spare = self.free_rules(task, ordered);
        self.windows.settle(task, spare);
    }

    fn pair_cost(&self, task: usize) -> u64 {
        self.windows.timed.tasks.cost_at(task, 1).into()
    }

    fn happens(&mut self, chance: u32) -> bool {
        self.random.next() >> 16 < chance
    }

    /// Past certainty, heat makes freeing rarer.
    fn frees(&mut self) -> bool {
        self.heat <= CERTAIN || self.random.below(self.heat as usize) < CERTAIN as usize
    }

    /// May order the task with one that it is free of, and returns that one.
    fn order_a_pair(&mut self, task: usize) -> Option<usize> {
        let heat = self.heat * self.least_weight / self.pair_cost(task) as u32;
        for word in self.windows.later(task).words() {
            let (later, earlier) = (self.windows.later(task), self.windows.earlier(task));
            let free =
                later.own_word(word) & !later.word_from(task, word) & !earlier.word(task, word);
            for other in words::ones(word, free) {
                self.work += 4;
                if !self.happens(heat) {
                    continue;
                }
                let (before, after) =
                    if self.happens(CHANCE_TO_GO_FIRST) { (task, other) } else { (other, task) };
                self.work += 10;
                if self.can_order(before, after)
                    && (self.are_long(task, other) || self.happens(CHANCE_FOR_SHORT_PAIRS))
                {
                    self.windows.toggle(before, after);
                    self.added += self.pair_cost(task);
                    self.work += 30;
                    return Some(other);
                }
            }
        }
        None
    }

    /// Whether two tasks take longer than their agent's do on average.
    fn are_long(&self, one: usize, other: usize) -> bool {
        let timed = self.windows.timed;
        let count = timed.tasks.peers(one).len() as Time;
        (timed.work(one) + timed.work(other)).saturating_mul(count) >= 2 * self.windows.total(one)
    }

    /// Whether a free pair may be ordered, and no other pair would follow from it.
    fn can_order(&self, before: usize, after: usize) -> bool {
        let (later, earlier) = (self.windows.later(before), self.windows.earlier(before));
        let implied = |word| {
            later.word(after, word) & !later.word(before, word)
                | earlier.word(before, word) & !earlier.word(after, word)
        };
        let (first, second) = self.windows.direction.real(before, after);
        self.kept_places.is_none_or(|place| place[first] < place[second])
            && later.words().all(|word| implied(word) == 0)
    }

    /// Frees rules from the task to others than `spared`, and returns the time that is left.
    fn free_rules(&mut self, task: usize, spared: Option<usize>) -> Time {
        let (timed, total) = (self.windows.timed, self.windows.total(task));
        let mut spare = self.windows.spare_at_end(task);
        for word in self.windows.later(task).words() {
            for after in words::ones(word, self.windows.later(task).word(task, word)) {
                let is_worth_a_look =
                    self.windows.may_be_rule(task, after, total) && timed.work(after) <= spare;
                if !is_worth_a_look
                    || Some(after) == spared
                    || !self.frees()
                    || !self.is_constraint(task, after)
                {
                    continue;
                }
                self.work += 10 + timed.tasks.peers(task).len() / 2;
                if let Some(left) = self.windows.spare_without(task, after, spare) {
                    self.windows.toggle(task, after);
                    self.added -= self.pair_cost(task);
                    self.work += 30;
                    spare = left;
                }
            }
        }
        spare
    }

    /// Whether an ordered pair has no task in between, and is not inherited.
    fn is_constraint(&mut self, before: usize, after: usize) -> bool {
        self.work += 8;
        let (later, earlier) = (self.windows.later(before), self.windows.earlier(before));
        let (first, second) = self.windows.direction.real(before, after);
        later.words().all(|word| later.word(before, word) & earlier.word(after, word) == 0)
            && !self.inherited.around(self.windows.timed.tasks, first).has(first, second)
    }
}
