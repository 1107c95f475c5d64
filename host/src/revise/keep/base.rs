//! The old tasks under their old order, which the new ones are admitted to.
//!
//! A solution does not list its precedences, so it is not known which of those between old tasks
//! are new. The base has all that the old order is proven to be safe with, which normally is all.
//! The others are admitted like new ones.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;
use precoord::{Budget, TaskId};
use precoord_read::Instance;
use precoord_read::shared::Draft;

use crate::rules::{Finding, Rulebook};
use crate::watch::Watch;

/// Each attempt takes a check. After so many, all precedences are left to the admission.
const MOST_ATTEMPTS: usize = 16;

pub(super) struct Base {
    /// The tasks that stay, with all precedences. Its own numbers are used in the next two.
    instance: Arc<Instance>,
    precedences: Vec<(usize, usize)>,
    order: Vec<(usize, usize)>,
    /// The place of each of those tasks in the new instance.
    places: Vec<usize>,
    /// The precedences between old tasks that are left out, as pairs of the new instance.
    pub(super) postponed: Vec<(usize, usize)>,
}

impl Base {
    pub(super) fn new(
        new: &Instance,
        is_new: &[bool],
        order: &[(usize, usize)],
        watch: &dyn Watch,
    ) -> Result<Self> {
        let places: Vec<_> = (0..is_new.len()).filter(|&task| !is_new[task]).collect();
        let own = |pairs: &[(usize, usize)]| {
            let number = |task| places.binary_search(&task).ok();
            pairs.iter().filter_map(|&(before, after)| number(before).zip(number(after))).collect()
        };
        let (precedences, order): (Vec<_>, _) = (own(new.precedences()), own(order));
        let instance = Arc::new(Draft::select(new, &places, |_| true).build()?);
        let mut base = Self { instance, precedences, order, places, postponed: Vec::new() };
        for _ in 0..MOST_ATTEMPTS {
            let culprits = base.culprits(watch)?;
            if culprits.is_empty() {
                return Ok(base);
            }
            base.postpone(|task| culprits.contains(&task));
        }
        base.postpone(|_| true);
        Ok(base)
    }

    /// The tasks whose precedences the old order may not be safe with.
    fn culprits(&self, watch: &dyn Watch) -> Result<HashSet<usize>> {
        let old = Rulebook::ordered(&self.instance, &self.order)?;
        let mut rulebook = Rulebook::with_room(&self.instance, &self.precedences, &self.instance)?;
        let lacking = rulebook.all_inherited().filter(|&rule| !old.is_ordered(rule));
        let culprits: HashSet<_> = lacking.map(|(before, _)| before).collect();
        if !culprits.is_empty() {
            return Ok(culprits);
        }
        rulebook.constrain(&self.order)?;
        Ok(match rulebook.check(Budget::DEFAULT, watch) {
            Finding::Coordinated => HashSet::new(),
            Finding::Deadlock { cycle, .. } => cycle.into_iter().collect(),
            Finding::Undecided => (0..self.places.len()).collect(),
        })
    }

    /// Leaves out the precedences that start at some tasks.
    fn postpone(&mut self, is_culprit: impl Fn(usize) -> bool) {
        let left_out = self.precedences.extract_if(.., |&mut (before, _)| is_culprit(before));
        self.postponed
            .extend(left_out.map(|(before, after)| (self.places[before], self.places[after])));
    }

    /// The base with room for all of `new`, and an id for each of its old tasks.
    pub(super) fn load(&self, new: &Instance) -> Result<(Rulebook, Vec<TaskId>)> {
        let mut rulebook = Rulebook::with_room(&self.instance, &self.precedences, new)?;
        rulebook.constrain(&self.order)?;
        // `new` has proved that, or has left no precedence.
        rulebook.assume_coordinated();
        let mut ids = vec![TaskId::from_bits(0); new.task_count()];
        self.places
            .iter()
            .enumerate()
            .for_each(|(task, &place)| ids[place] = rulebook.ids.id(task));
        Ok((rulebook, ids))
    }
}
