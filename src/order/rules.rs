//! An order's transitive reduction, read without scratch memory.
//!
//! A pair is a rule unless some task lies in between. So the rules of a task are its row, less the
//! rows of the tasks in it, and that is worked out one word at a time.

use super::agent_order::AgentOrder;
use super::wide_rules::WideRules;
use crate::storage::IS_ROOMY;
use crate::storage::words::{self, Ones};

#[derive(Clone)]
pub(crate) struct Rules<'a> {
    order: AgentOrder<&'a [u32]>,
    /// Controllers have no large agents, so they have none of this.
    wide: [WideRules; IS_ROOMY as usize],
    before: usize,
    word: usize,
    afters: Ones,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(order: AgentOrder<&'a [u32]>) -> Self {
        Self {
            order,
            wide: core::array::from_fn(|_| WideRules::new(order)),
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
            let rules = match self.wide.first_mut() {
                Some(wide) => wide.in_word(self.order, self.before, self.word),
                None => self.order.rules_in_word(self.before, self.word),
            };
            self.afters = words::ones(self.word, rules);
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
