//! Puts a stored solution on an instance that may have changed since.
//!
//! A solution has `constraints`, and for each agent the `rules` that it was given. While the
//! instance is the same, the two mean one order. Otherwise nothing may be called coordinated unless
//! the rules are, since those are what the agents go by.

use std::collections::VecDeque;
use std::sync::Arc;

use precoord::Budget;
use precoord_read::Instance;

use super::matching::Matching;
use super::update::Update;
use crate::ledger::{Lineage, Mode, News, fingerprint};
use crate::messages::{Error, Rule, Warning};
use crate::rules::{Finding, Rulebook};
use crate::solution::{Handout, NO_PRECEDENCES, Promises, Stored};
use crate::watch::Watch;

/// The instance under a stored solution; see [`Handout`](crate::Handout) for an example.
#[derive(Debug)]
pub struct Applied {
    /// It is coordinated only if both the solution's constraints and its agents' rules are.
    pub rulebook: Rulebook,
    /// What a person should know, such as that a promise no longer holds.
    pub warnings: Vec<Warning>,
    pub(crate) matching: Option<Matching>,
    pub(crate) promises: Promises,
    /// As a [`Handout`] has it.
    not_before: Vec<u64>,
}

/// Whether a stored solution still fits; see [`Handout`](crate::Handout) for an example.
#[derive(Debug)]
#[must_use]
#[allow(
    clippy::large_enum_variant,
    reason = "there is one at a time, and nearly always the large one"
)]
pub enum Fit {
    /// The agents hold all that they inherit. Whether their rules are safe is still to be checked.
    Applied(Applied),
    /// They do not.
    #[non_exhaustive]
    Stale {
        /// To whose positions the other two refer.
        instance: Arc<Instance>,
        /// A rule that an agent inherits and does not hold.
        rule: (usize, usize),
        /// How that agent can deadlock alone.
        finding: Finding,
    },
}

impl Stored {
    /// Confirms the rules for the instance that is stored with them, whatever the file says by now.
    /// It gives what a person should know too.
    pub fn handout(self, watch: &dyn Watch) -> Result<(Handout, Vec<Warning>), Error> {
        let ledger = self.revision.as_ref().map(|revision| &revision.ledger);
        let ledger = ledger
            .filter(|ledger| ledger.has_precedences)
            .ok_or_else(|| Error::solution(NO_PRECEDENCES))?;
        let (known, refusal) = (
            Arc::clone(&ledger.known),
            self.refusal().map(|reason| Warning::Refused(reason.into())),
        );
        let update = Update::of_recognised(self, known, &News::default(), Mode::ReadOnly, false)?;
        let Fit::Applied(applied) = update.apply(watch)? else { return Err(Error::Deadlock) };
        let warnings = refusal.into_iter().chain(applied.warnings.clone()).collect();
        Ok((applied.handout(watch)?, warnings))
    }

    /// Puts the rules on an instance as they are, to check them, merge plans or hand them out.
    ///
    /// Tasks are matched as for an [`Update`]. Those that are retired are left out, and those that the
    /// agents still hold are there even if their rows are gone.
    pub fn apply(self, instance: Instance, watch: &dyn Watch) -> Result<Fit, Error> {
        Update::compare(self, instance, &News::default(), Mode::ReadOnly)?.apply(watch)
    }
}

impl Update {
    fn apply(self, watch: &dyn Watch) -> Result<Fit, Error> {
        let constraints = self.constraints.on(&self.instance).map_err(Error::solution)?;
        watch.progress("deriving the inherited orders");
        let mut rulebook = Rulebook::new(Arc::clone(&self.instance))?;
        rulebook.present.now = self.promised.now(&self.instance);
        if let Some(matching) = &self.matching {
            rulebook.present.lagging = matching.ledger.passing_lags(&self.instance);
            matching.ledger.note_progress(&self.instance, &mut rulebook.present);
        }
        watch.progress("applying the solution");
        let (rechecked, not_before) = (self.recheck(), self.not_before().unwrap_or_default());
        let applied = Applied {
            rulebook,
            warnings: Vec::new(),
            matching: self.matching,
            promises: Vec::new(),
            not_before,
        };
        let mut fit = applied.under(&constraints, watch).map_err(Error::solution)?;
        if let Fit::Applied(applied) = &mut fit {
            let (promises, warnings) = rechecked?;
            applied.promises = promises;
            applied.warnings.extend(warnings);
        }
        Ok(fit)
    }
}

impl Applied {
    /// Confirms the rules that the agents were given. The instance must be the one that was solved.
    pub fn handout(self, watch: &dyn Watch) -> Result<Handout, Error> {
        let (instance, matching) = (self.rulebook.instance(), &self.matching);
        let mut handout = match matching {
            None => {
                let rules = self.rulebook.all_rules();
                Handout::new(instance, &rules, Lineage::first(instance, &rules, ""), None)?
            }
            Some(matching) => {
                let mut lineage = matching.old.lineage.clone();
                let is_other = lineage.fingerprint.is_some_and(|old| old != fingerprint(instance));
                if is_other || !matching.has_same_tasks() {
                    return Err(Error::InstanceChanged);
                }
                for (&task, &id) in
                    matching.new_of_old.iter().flatten().zip(&matching.old.lineage.ids)
                {
                    lineage.ids[task] = id;
                }
                let rules = matching.carried(&matching.old.rules).map_err(Error::solution)?;
                Handout::new(instance, &rules, lineage, Some(&matching.ledger))?
            }
        };
        let own = |&(task, time): &(usize, u64)| {
            Some((handout.rulebook().instance().task_named(instance.name(task))?, time))
        };
        handout.promises = self.promises.iter().filter_map(own).collect();
        let numbered = handout.rulebook().instance();
        let own = |task| self.not_before.get(instance.task_named(numbered.name(task))?).copied();
        handout.not_before = (0..numbered.task_count()).map_while(own).collect();
        handout.confirmed(watch)
    }

    fn under(mut self, constraints: &[(usize, usize)], watch: &dyn Watch) -> anyhow::Result<Fit> {
        let Self { rulebook, warnings, matching, .. } = &mut self;
        let instance = Arc::clone(rulebook.instance());
        let constrained = rulebook.constrain(constraints);
        let Some(matching) = matching else {
            constrained?;
            return Ok(Fit::Applied(self));
        };
        if matching.is_guessed && !matching.has_same_tasks() {
            warnings.push(Warning::Guessed);
        }
        let (mut rules, mut derived) =
            (matching.carried(&matching.old.rules)?, rulebook.all_rules());
        rules.sort_unstable();
        derived.sort_unstable();
        if constrained.is_ok() && rules == derived {
            return Ok(Fit::Applied(self));
        }

        let as_issued = Rulebook::ordered(&instance, &rules)?;
        if let Some(rule) = rulebook.all_inherited().find(|&rule| !as_issued.is_ordered(rule)) {
            return Ok(Fit::Stale { instance, rule, finding: against(&as_issued, rule) });
        }
        constrained?;
        if let Some(&rule) = rules.iter().find(|&&rule| !rulebook.is_ordered(rule)) {
            warnings.push(Warning::NotConstrained(Rule::new(&instance, rule)));
        }
        if let Some(&rule) = derived.iter().find(|&&rule| !as_issued.is_ordered(rule)) {
            warnings.push(Warning::NotHeld(Rule::new(&instance, rule)));
            rulebook.constrain(&rules)?;
            if rulebook.check(Budget::DEFAULT, watch) == Finding::Coordinated {
                rulebook.constrain(constraints)?;
            }
        }
        Ok(Fit::Applied(self))
    }
}

/// The deadlock of an agent that does `last` before `first`, although precedences lead from
/// `first` to `last`.
fn against(as_issued: &Rulebook, (first, last): (usize, usize)) -> Finding {
    let instance = as_issued.instance();
    let mut predecessors = vec![Vec::new(); instance.task_count()];
    instance.precedences().iter().for_each(|&(before, after)| predecessors[after].push(before));
    let (mut next, mut queue) = (vec![None; instance.task_count()], VecDeque::from([last]));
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
    Finding::deadlock(as_issued, cycle)
}
