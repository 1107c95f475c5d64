//! `--with`: puts a stored solution on an instance that may have changed since.
//!
//! A solution has `constraints`, and for each agent the `rules` that it was given. While the
//! instance is the same, the two mean one order. Otherwise nothing may be called coordinated unless
//! the rules are, since those are what the agents go by.

use std::collections::VecDeque;

use anyhow::Result;
use precoord::Budget;

use super::{GUESS_WARNING, Held};
use crate::confirm::Finding;
use crate::instance::Instance;
use crate::loaded::Loaded;
use crate::read::Source;
use crate::read::solution::Solution;

pub struct With {
    constraints: Vec<(usize, usize)>,
    pub held: Option<Held>,
}

pub enum Fit {
    /// The instance has the solution's order now.
    Applied { warnings: Vec<String> },
    /// An agent inherits a rule that it does not hold. So it can deadlock alone, as the finding shows.
    Stale { rule: (usize, usize), finding: Finding },
}

impl With {
    pub fn parse(source: &Source, instance: &mut Instance) -> Result<Self> {
        let solution = Solution::parse(source)?;
        let held = solution.stored()?.map(|stored| Held::new(stored, instance));
        Ok(Self { constraints: solution.constraints(instance)?, held })
    }

    pub fn apply(&self, loaded: &mut Loaded) -> Result<Fit> {
        let (constrained, mut warnings) = (loaded.constrain(&self.constraints), Vec::new());
        let Some(held) = &self.held else { return constrained.map(|()| Fit::Applied { warnings }) };
        if held.is_guessed && !held.has_same_tasks() {
            warnings.push(GUESS_WARNING.into());
        }
        let (mut rules, mut derived) = (held.carried(&held.stored.rules)?, loaded.all_rules());
        rules.sort_unstable();
        derived.sort_unstable();
        if constrained.is_ok() && rules == derived {
            return Ok(Fit::Applied { warnings });
        }

        let (instance, mut memory) = (loaded.instance, Vec::new());
        let as_held = Loaded::ordered(instance, &rules, &mut memory)?;
        if let Some(rule) =
            loaded.inherited_rules().into_iter().find(|&rule| !as_held.is_ordered(rule))
        {
            return Ok(Fit::Stale { rule, finding: against(&as_held, rule) });
        }
        constrained?;
        let mut disagree = |has: &str, rule, lacks: &str| {
            let rule = instance.describe_rule(rule);
            warnings.push(format!(
                "{has} have {rule}, and {lacks} do not; it counts as coordinated only if both are. `solve --keep` makes them agree"
            ));
        };
        if let Some(&rule) = rules.iter().find(|&&rule| !loaded.is_ordered(rule)) {
            disagree("the agents' rules", rule, "the constraints and precedences");
        }
        if let Some(&rule) = derived.iter().find(|&&rule| !as_held.is_ordered(rule)) {
            disagree("the constraints", rule, "the agents' rules");
            loaded.constrain(&rules)?;
            if let Finding::Coordinated = Finding::of(loaded, Budget::DEFAULT) {
                loaded.constrain(&self.constraints)?;
            }
        }
        Ok(Fit::Applied { warnings })
    }
}

/// The deadlock of an agent that does `last` before `first`, although precedences lead from
/// `first` to `last`.
fn against(as_held: &Loaded, (first, last): (usize, usize)) -> Finding {
    let instance = as_held.instance;
    let mut predecessors = vec![Vec::new(); instance.tasks.len()];
    instance.precedences.iter().for_each(|&(before, after)| predecessors[after].push(before));
    let (mut next, mut queue) = (vec![None; instance.tasks.len()], VecDeque::from([last]));
    while let Some(task) = queue.pop_front() {
        for &before in &predecessors[task] {
            if next[before].is_none() {
                next[before] = Some(task);
                queue.push_back(before);
            }
        }
    }
    let mut cycle = Vec::from_iter(std::iter::successors(Some(first), |&task| next[task]));
    // The cycle must begin where it comes into the agent.
    cycle.rotate_right(1);
    Finding::deadlock(as_held, cycle)
}
