//! The rules of a task of a large agent, without looking at every task that might lie in between.
//!
//! A few early successors, the *leaders*, have most of the others behind them. Those others are no
//! rules, and can hide none that a leader does not. That leaves about as many tasks as there are
//! rules, and their rows are taken away a cache line at a time.

use super::agent_order::AgentOrder;
use crate::storage::words::{self, bit};

const LEADERS: usize = 4;
const LINE_WORDS: usize = 16;

type Order<'a> = AgentOrder<&'a [u32]>;

#[derive(Clone, Default)]
pub(super) struct WideRules {
    /// No pair goes back over more numbers than this, so a task in between is that near. It is 0
    /// for inherited and depth orders.
    most_back: usize,
    /// A place that no leader has taken repeats the first.
    leaders: [usize; LEADERS],
    /// The rules in the words around the last one asked for.
    line: [u32; LINE_WORDS],
}

impl WideRules {
    pub(super) fn new(order: Order) -> Self {
        let back =
            |task: usize| task.saturating_sub(order.first_after(task, 0, &[]).unwrap_or(task));
        Self { most_back: order.tasks().map(back).max().unwrap_or(0), ..Self::default() }
    }

    /// Must be asked for all words of a task in turn.
    pub(super) fn in_word(&mut self, order: Order, task: usize, word: usize) -> u32 {
        let offset = word - order.words().start;
        if offset == 0 {
            self.choose_leaders(order, task);
        }
        if offset.is_multiple_of(LINE_WORDS) {
            self.fill_line(order, task, word);
        }
        self.line[offset % LINE_WORDS]
    }

    /// The successors of `task` that are behind no leader.
    fn uncovered(&self, order: Order, task: usize, word: usize) -> u32 {
        match order.word(task, word) {
            0 => 0,
            all => self.leaders.iter().fold(all, |rest, &leader| rest & !order.word(leader, word)),
        }
    }

    fn choose_leaders(&mut self, order: Order, task: usize) {
        let Some(first) = order.first_after(task, 0, &[]) else { return };
        self.leaders = [first; LEADERS];
        for word in first / 32..order.words().end {
            let mut unseen = self.uncovered(order, task, word);
            while let Some(next) = words::ones(word, unseen).next() {
                let is_outdone = |at: usize| order.is_up_to(next, self.leaders[at]);
                let is_spare = |&at: &usize| self.leaders[at] == self.leaders[0];
                match (0..LEADERS)
                    .find(|&at| is_outdone(at))
                    .or_else(|| (1..LEADERS).find(is_spare))
                {
                    Some(at) => {
                        let old = self.leaders[at];
                        self.leaders[at..]
                            .iter_mut()
                            .filter(|leader| **leader == old)
                            .for_each(|leader| *leader = next);
                        unseen &= !order.word(next, word);
                    }
                    // The rest of this word is seldom better.
                    None => break,
                }
                unseen &= !bit(next);
            }
        }
    }

    fn fill_line(&mut self, order: Order, task: usize, start: usize) {
        let end = order.words().end.min(start + LINE_WORDS);
        let mut line = [0; LINE_WORDS];
        (start..end).for_each(|word| line[word - start] = self.uncovered(order, task, word));
        let near = (task.saturating_sub(self.most_back) / 32).max(order.words().start)
            ..order.words().end.min(end + self.most_back.div_ceil(32));
        for word in near {
            if line == [0; LINE_WORDS] {
                break;
            }
            for between in words::ones(word, self.uncovered(order, task, word)) {
                line.iter_mut()
                    .zip(order.part_of_row(between, start..end))
                    .for_each(|(rules, hidden)| *rules &= !hidden);
            }
        }
        self.line = line;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Vec, arena, order};

    #[test]
    fn the_rules_are_those_that_looking_at_every_task_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        for (pairs, shuffled) in [(700, 0), (3_000, 40), (9_000, 600)] {
            let mut tasks = Vec::from_iter(7..607);
            random.shuffle(&mut tasks[..shuffled]);
            let pair = |_| {
                let before = random.usize(..599);
                (tasks[before], tasks[random.usize(before + 1..600.min(before + 90))])
            };
            let mut closed = order(7, 607, &Vec::from_iter((0..pairs).map(pair)));
            closed.close(arena()).unwrap();
            let closed = AgentOrder { cells: &*closed.cells, block: closed.block };
            let mut wide = WideRules::new(closed);
            for (task, word) in
                closed.tasks().flat_map(|task| closed.words().map(move |word| (task, word)))
            {
                assert_eq!(wide.in_word(closed, task, word), closed.rules_in_word(task, word));
            }
        }
    }
}
