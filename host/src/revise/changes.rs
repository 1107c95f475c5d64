//! Lists what keeping a solution has changed.

use std::collections::HashSet;

use super::matching::Matching;
use super::update::Update;
use crate::messages::{Error, Rule};
use crate::rules::{Aim, Rulebook};
use crate::solution::{Changes, Former, Origin, Solution};

impl Update {
    /// The solution of rules that keep the old order, with what has changed.
    pub(crate) fn kept(
        &self,
        mut rulebook: Rulebook,
        aim: Option<Aim>,
        tightened: Vec<(usize, usize)>,
        is_undecided: bool,
        origin: Origin,
    ) -> Result<Solution, Error> {
        let mut changes = changes(self.matching()?, &rulebook, tightened, is_undecided);
        if aim.is_some() {
            changes.delayed = self.promised.delays(&self.instance, &rulebook.promises()?);
        }
        Ok(Solution {
            rulebook,
            method: "keep",
            is_minimal: false,
            is_stopped: false,
            aim,
            changes: Some(changes),
            origin,
            warnings: self.warnings(),
            reading: None,
        })
    }
}

fn changes(
    matching: &Matching,
    now: &Rulebook,
    mut tightened: Vec<(usize, usize)>,
    is_undecided: bool,
) -> Changes {
    let old = &matching.old.instance;
    let mut old_rules = matching.old.rules.clone();
    old_rules.sort_unstable();
    old_rules.dedup();
    let carried: Vec<_> = old_rules.iter().filter_map(|&rule| matching.pair(rule)).collect();
    let new_rules = now.all_rules();
    let [was_rule, is_rule] =
        [&carried, &new_rules].map(|rules| rules.iter().collect::<HashSet<_>>());
    let removed = old_rules
        .iter()
        .filter(|&&rule| matching.pair(rule).is_none_or(|rule| !is_rule.contains(&rule)));
    let retired = (0..old.task_count()).filter(|&task| matching.new_of_old[task].is_none());

    tightened.retain(|&pair| now.is_ordered(pair));
    let mut freed: Vec<_> = carried.iter().copied().filter(|&rule| !now.is_ordered(rule)).collect();
    for pairs in [&mut tightened, &mut freed] {
        pairs.sort_unstable();
        pairs.dedup();
    }
    Changes {
        admitted: (0..matching.is_new.len()).filter(|&task| matching.is_new[task]).collect(),
        retired: retired
            .map(|task| Former { agent: old.owner_name(task).into(), name: old.name(task).into() })
            .collect(),
        has_tightened_undecided: is_undecided && !tightened.is_empty(),
        tightened,
        freed,
        removed_rules: removed.map(|&rule| Rule::new(old, rule)).collect(),
        added_rules: new_rules.iter().copied().filter(|rule| !was_rule.contains(rule)).collect(),
        is_guessed: matching.is_guessed,
        delayed: Vec::new(),
    }
}
