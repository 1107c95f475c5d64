//! An order's transitive reduction, read without scratch memory.
//!
//! A pair is a rule unless some task lies in between. So the rules of a task are its row, less the
//! rows of the tasks in it, and that is worked out one word at a time.

use super::agent_order::AgentOrder;
use crate::storage::IS_ROOMY;
use crate::storage::words::{self, Ones};

#[derive(Clone)]
pub(crate) struct Rules<'a> {
    order: AgentOrder<&'a [u32]>,
    /// No pair goes back over more numbers than this, so a task in between is that near. It is 0
    /// for inherited and depth orders, which makes long chains cheap.
    most_back: usize,
    before: usize,
    word: usize,
    afters: Ones,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(order: AgentOrder<&'a [u32]>) -> Self {
        let back =
            |task: usize| task.saturating_sub(order.first_after(task, 0, &[]).unwrap_or(task));
        let most_back = if IS_ROOMY { order.tasks().map(back).max().unwrap_or(0) } else { 0 };
        Self {
            order,
            most_back,
            before: order.tasks().start,
            word: order.words().start,
            afters: words::ones(0, 0),
        }
    }
}

impl Iterator for Rules<'_> {
    type Item = (usize, usize);

    fn next(&mut self) -> Option<(usize, usize)> {
        loop {
            if let Some(after) = self.afters.next() {
                return Some((self.before, after));
            }
            if self.word == self.order.words().end {
                (self.before, self.word) = (self.before + 1, self.order.words().start);
            }
            if !self.order.owns(self.before) {
                return None;
            }
            let (from, end) = if IS_ROOMY {
                (self.before.saturating_sub(self.most_back), (self.word + 1) * 32 + self.most_back)
            } else {
                (0, usize::MAX)
            };
            self.afters =
                words::ones(self.word, self.order.rules_in_word(self.before, self.word, from, end));
            self.word += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Arcs, Vec, order};

    fn rules(pairs: &Arcs) -> Vec<(usize, usize)> {
        let AgentOrder { cells, block } = order(5, 100, pairs);
        Rules::new(AgentOrder { cells, block }).collect()
    }

    #[test]
    fn a_pair_with_a_task_in_between_is_no_rule() {
        assert_eq!(rules(&[(5, 40), (40, 99), (5, 99), (6, 99)]), [(5, 40), (6, 99), (40, 99)]);
    }

    #[test]
    fn the_task_in_between_may_have_any_number() {
        assert_eq!(rules(&[(5, 99), (99, 6), (5, 6)]), [(5, 99), (99, 6)]);
        assert_eq!(rules(&[(98, 5), (5, 99), (98, 99)]), [(5, 99), (98, 5)]);
    }
}
