//! Admits batches to the base, one after the other.

use std::collections::HashMap;

use anyhow::{Result, bail};
use precoord::{Batch, Budget, Error, Pair, TaskId};
use precoord_read::Instance;

use super::base::Base;
use super::batches::Group;
use crate::rules::{Rulebook, agent_id};
use crate::watch::Watch;

/// A few seconds. Past it, an admission adds rules that may not have been needed.
const ADMISSION_BUDGET: Budget = Budget(1_000_000_000);

/// Why the old order cannot be kept as it is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Refusal {
    NeedsTightening((usize, usize)),
    Contradiction((usize, usize)),
    Undecided,
}

/// One way of admitting the batches.
pub(super) struct Attempt<'a> {
    new: &'a Instance,
    is_new: &'a [bool],
    may_tighten: bool,
    /// It knows the names of the base only.
    pub(super) rulebook: Rulebook,
    /// By task of the new instance, once it is admitted.
    pub(super) ids: Vec<TaskId>,
    /// The tasks that have started or may have, and after them the urgent ones so far.
    ahead: Vec<TaskId>,
    started: usize,
    pub(super) tightened: Vec<(usize, usize)>,
    pub(super) is_undecided: bool,
}

impl<'a> Attempt<'a> {
    pub(super) fn run(
        new: &'a Instance,
        is_new: &'a [bool],
        base: &Base,
        [started, urgent]: [&[usize]; 2],
        batches: &[Group],
        may_tighten: bool,
        watch: &dyn Watch,
    ) -> Result<Result<Self, Refusal>> {
        let (rulebook, ids) = base.load(new)?;
        let (ahead, tightened) =
            (Vec::from_iter(started.iter().chain(urgent).map(|&task| ids[task])), Vec::new());
        let mut attempt = Self {
            new,
            is_new,
            may_tighten,
            rulebook,
            ids,
            started: started.len(),
            ahead,
            tightened,
            is_undecided: false,
        };
        Ok(attempt.admit_all(batches, watch)?.map(|()| attempt))
    }

    /// The pairs of old tasks that became ordered, and next those in which a routine task holds
    /// up an urgent one.
    pub(super) fn cost(&self, batches: &[Group]) -> (usize, usize) {
        let urgent = Vec::from_iter(batches.iter().flat_map(|batch| &batch.urgent));
        let routine =
            batches.iter().flat_map(|batch| &batch.tasks).filter(|task| !urgent.contains(task));
        let pairs = routine.flat_map(|&one| {
            urgent.iter().map(move |&&other| Pair::new(self.ids[one], self.ids[other]))
        });
        (
            self.tightened.len(),
            pairs.filter(|&pair| self.rulebook.core().is_ordered(pair) == Ok(true)).count(),
        )
    }

    fn admit_all(&mut self, batches: &[Group], watch: &dyn Watch) -> Result<Result<(), Refusal>> {
        for (done, group) in batches.iter().enumerate() {
            watch.progress(&format!("admitting batch {} of {}", done + 1, batches.len()));
            // The core takes the tasks of earlier batches for old, but nobody holds their rules yet.
            let refusal = match self.admit(group, self.may_tighten || done > 0) {
                Err(Error::NeedsTightening(pair)) => {
                    Refusal::NeedsTightening(self.tasks_of(&[pair])[0])
                }
                Err(Error::Contradiction(pair)) => {
                    Refusal::Contradiction(self.tasks_of(&[pair])[0])
                }
                Err(Error::Undecided) => Refusal::Undecided,
                Err(other) => bail!(other),
                Ok(()) if self.may_tighten || self.tightened.is_empty() => continue,
                Ok(()) if self.is_undecided => Refusal::Undecided,
                Ok(()) => Refusal::NeedsTightening(self.tightened[0]),
            };
            return Ok(Err(refusal));
        }
        Ok(Ok(()))
    }

    fn admit(&mut self, group: &Group, may_tighten: bool) -> Result<(), Error> {
        let ids = &mut self.ids;
        (0..).zip(&group.tasks).for_each(|(index, &task)| ids[task] = TaskId::in_batch(index));
        let agents: Vec<_> =
            group.tasks.iter().map(|&task| agent_id(self.new.owner(task))).collect();
        let precedences: Vec<_> =
            group.precedences.iter().map(|&(one, other)| Pair::new(ids[one], ids[other])).collect();
        let mut batch = Batch::new(&agents, &precedences);
        (batch.is_urgent, batch.budget) = (group.is_urgent(), ADMISSION_BUDGET);
        batch.behind = if group.is_urgent() { &self.ahead[..self.started] } else { &self.ahead };
        let mut tightened = Vec::new();
        self.is_undecided |= self.rulebook.with_core(|core, _| {
            let admission = match may_tighten && group.leads_to_old {
                true => core.admit_tightening(batch, |pair| tightened.push(pair)),
                false => core.admit(batch),
            }?;
            group.tasks.iter().zip(admission.tasks()).for_each(|(&task, id)| ids[task] = id);
            Ok::<_, Error>(admission.has_tightened_undecided())
        })?;
        self.ahead.extend(group.urgent.iter().map(|&task| ids[task]));
        let tightened = self.tasks_of(&tightened).into_iter();
        self.tightened
            .extend(tightened.filter(|&(one, other)| !self.is_new[one] && !self.is_new[other]));
        Ok(())
    }

    /// Pairs of tasks that are admitted, as pairs of the new instance.
    fn tasks_of(&self, pairs: &[Pair]) -> Vec<(usize, usize)> {
        if pairs.is_empty() {
            return Vec::new();
        }
        let task_of: HashMap<_, _> = self.ids.iter().zip(0..).collect();
        pairs.iter().map(|pair| (task_of[&pair.before], task_of[&pair.after])).collect()
    }
}
