//! What keeping a solution changed, for the agents that hold the old rules.

use std::collections::HashSet;

use crate::error::Rule;
use crate::held::Held;
use crate::promised::Delay;
use crate::rulebook::Rulebook;

/// A task of the old solution, by name, since the new instance does not have it; see [`Changes`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Former {
    /// Whose task it was.
    pub agent: String,
    /// What it was called.
    pub name: String,
}

/// What differs from the solution that was kept; see [`Update`](crate::Update) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// The new tasks.
    pub admitted: Vec<usize>,
    /// The tasks that have left.
    pub retired: Vec<Former>,
    /// Pairs of old tasks that became ordered.
    pub tightened: Vec<(usize, usize)>,
    /// Whether old tasks were ordered as a precaution, without proof that they had to be.
    pub has_tightened_undecided: bool,
    /// Old rules that hold no longer.
    pub freed: Vec<(usize, usize)>,
    /// The old rules, less these and with the added ones, are exactly the new rules.
    pub removed_rules: Vec<Rule>,
    /// The rules that are new.
    pub added_rules: Vec<(usize, usize)>,
    /// Whether visits of an event log may have been taken for others.
    pub is_guessed: bool,
    /// The tasks that are promised later than before, the worst first.
    pub delayed: Vec<Delay>,
}

impl Changes {
    pub(crate) fn between(
        held: &Held,
        now: &Rulebook,
        mut tightened: Vec<(usize, usize)>,
        is_undecided: bool,
    ) -> Self {
        let old = &held.given.instance;
        let mut old_rules = held.given.rules.clone();
        old_rules.sort_unstable();
        old_rules.dedup();
        let carried: Vec<_> = old_rules.iter().filter_map(|&rule| held.pair(rule)).collect();
        let new_rules = now.all_rules();
        let [was_rule, is_rule] =
            [&carried, &new_rules].map(|rules| rules.iter().collect::<HashSet<_>>());
        let removed = old_rules
            .iter()
            .filter(|&&rule| held.pair(rule).is_none_or(|rule| !is_rule.contains(&rule)));
        let retired = (0..old.task_count()).filter(|&task| held.new_of_old[task].is_none());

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
                    agent: old.owner_name(task).into(),
                    name: old.name(task).into(),
                })
                .collect(),
            has_tightened_undecided: is_undecided && !tightened.is_empty(),
            tightened,
            freed,
            removed_rules: removed.map(|&rule| Rule::new(old, rule)).collect(),
            added_rules: new_rules
                .iter()
                .copied()
                .filter(|rule| !was_rule.contains(rule))
                .collect(),
            is_guessed: held.is_guessed,
            delayed: Vec::new(),
        }
    }
}
