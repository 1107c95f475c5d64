//! What `--keep` changed, for the agents that hold the old rules.

use std::collections::HashSet;

use crate::held::Held;
use crate::loaded::Loaded;

/// Something of the old solution, by name, since the new instance may not have it.
pub struct Former<T> {
    pub agent: String,
    pub names: T,
}

pub struct Changes {
    pub admitted: Vec<usize>,
    pub retired: Vec<Former<String>>,
    /// Pairs of old tasks that became ordered.
    pub tightened: Vec<(usize, usize)>,
    /// Old rules that hold no longer.
    pub freed: Vec<(usize, usize)>,
    /// The old rules, less these and with the added ones, are exactly the new rules.
    pub removed_rules: Vec<Former<[String; 2]>>,
    pub added_rules: Vec<(usize, usize)>,
    /// See [`Held::is_guessed`].
    pub is_guessed: bool,
}

impl Changes {
    pub(super) fn between(held: &Held, now: &Loaded, mut tightened: Vec<(usize, usize)>) -> Self {
        let old = &held.stored.instance;
        let mut old_rules = held.stored.rules.clone();
        old_rules.sort_unstable();
        old_rules.dedup();
        let carried: Vec<_> = old_rules.iter().filter_map(|&rule| held.pair(rule)).collect();
        let new_rules = now.all_rules();
        let [was_rule, is_rule] =
            [&carried, &new_rules].map(|rules| rules.iter().collect::<HashSet<_>>());
        let removed = old_rules
            .iter()
            .filter(|&&rule| held.pair(rule).is_none_or(|rule| !is_rule.contains(&rule)));
        let retired = (0..old.tasks.len()).filter(|&task| held.new_of_old[task].is_none());

        tightened.retain(|&pair| now.is_ordered(pair));
        let mut freed: Vec<_> =
            carried.iter().copied().filter(|&rule| !now.is_ordered(rule)).collect();
        for pairs in [&mut tightened, &mut freed] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        Self {
            admitted: (0..held.is_new.len()).filter(|&task| held.is_new[task]).collect(),
            retired: retired
                .map(|task| Former {
                    agent: old.agent_name(task).into(),
                    names: old.name(task).into(),
                })
                .collect(),
            tightened,
            freed,
            removed_rules: removed
                .map(|&(before, after)| Former {
                    agent: old.agent_name(before).into(),
                    names: [before, after].map(|task| old.name(task).into()),
                })
                .collect(),
            added_rules: new_rules
                .iter()
                .copied()
                .filter(|rule| !was_rule.contains(rule))
                .collect(),
            is_guessed: held.is_guessed,
        }
    }
}
