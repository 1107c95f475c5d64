//! Checks the input of a guard without writing to its memory, where the last guard may still live.
//!
//! It goes round the tasks and places each one whose rules let it, until a whole round places none.
//! Every task that is then left waits for another one that is left, so they hold a cycle.

use crate::error::Error;
use crate::ids::{Pair, TaskId};
use crate::storage::{words, words_for_bits};

/// With more, the size of a guard could overflow.
pub(super) const MOST_TASKS: usize = 0xFFFF;
/// A guard for more tasks takes over 128 KiB, so its machine has stack to spare.
const FEW_TASKS: usize = 1024;

/// Passes at most [`MOST_TASKS`] different tasks, and rules on them that leave some plan.
pub(super) fn validate(tasks: &[TaskId], rules: &[Pair]) -> Result<(), Error> {
    let input = Input { tasks, rules };
    for (task, id) in tasks.iter().enumerate() {
        if input.position(id) != Some(task) {
            return Err(Error::RepeatedTask(*id));
        }
    }
    for rule in rules {
        for id in [&rule.before, &rule.after] {
            input.position(id).ok_or(Error::UnknownTask(*id))?;
        }
    }
    let cyclic = match tasks.len() <= FEW_TASKS {
        true => input.with_set::<{ words_for_bits(FEW_TASKS) }>(),
        false => input.with_set::<{ words_for_bits(MOST_TASKS) }>(),
    };
    cyclic.map_or(Ok(()), |rule| Err(Error::Contradiction(*rule)))
}

struct Input<'a> {
    tasks: &'a [TaskId],
    rules: &'a [Pair],
}

impl Input<'_> {
    fn position(&self, id: &TaskId) -> Option<usize> {
        self.tasks.iter().position(|task| task == id)
    }

    #[inline(never)] // So that only the set that is chosen takes stack.
    fn with_set<const WORDS: usize>(&self) -> Option<&Pair> {
        self.rule_on_cycle(&mut [0; WORDS])
    }

    /// A rule that puts `id` after a task that is not placed.
    fn obstacle(&self, placed: &[u32], id: &TaskId) -> Option<&Pair> {
        let is_placed = |id| self.position(id).is_some_and(|task| words::contains(placed, task));
        self.rules.iter().find(|rule| rule.after == *id && !is_placed(&rule.before))
    }

    fn rule_on_cycle(&self, placed: &mut [u32]) -> Option<&Pair> {
        let mut stuck = None;
        let mut has_placed = true;
        while core::mem::take(&mut has_placed) {
            stuck = None;
            for (task, id) in self.tasks.iter().enumerate() {
                if words::contains(placed, task) {
                    continue;
                }
                match self.obstacle(placed, id) {
                    Some(rule) => stuck = Some(rule),
                    None => {
                        words::insert(placed, task);
                        has_placed = true;
                    }
                }
            }
        }
        // After as many steps back as there are tasks, a walk is on the cycle.
        self.tasks.iter().try_fold(stuck?, |rule, _| self.obstacle(placed, &rule.before))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Vec;

    #[test]
    fn a_cycle_is_blamed_on_one_of_its_own_rules_whatever_the_number_of_tasks() {
        for len in [4, FEW_TASKS, FEW_TASKS + 1] {
            let tasks = Vec::from_iter((0..len as u64).map(TaskId::from_bits));
            let rule = |before: usize, after: usize| Pair::new(tasks[before], tasks[after]);
            let rules = [rule(2, len - 1), rule(1, 0), rule(1, 2), rule(2, 1)];
            assert_eq!(validate(&tasks, &rules[..3]), Ok(()));
            let blamed = validate(&tasks, &rules).unwrap_err();
            assert!(rules[2..].iter().any(|&rule| blamed == Error::Contradiction(rule)));
        }
    }
}
