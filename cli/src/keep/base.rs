//! The old tasks under their old order, which the new ones are admitted to.
//!
//! A solution does not list its precedences, so it is not known which of those between old tasks
//! are new. The base has all that the old order is proven to be safe with, which normally is all.
//! The others are admitted like new ones.

use std::collections::HashSet;

use anyhow::Result;
use precoord::{Budget, Coordination, TaskId};

use crate::confirm::Finding;
use crate::instance::Instance;
use crate::loaded::Loaded;

/// Each attempt takes a check. After so many, all precedences are left to the admission.
const MOST_ATTEMPTS: usize = 16;

pub(super) struct Base {
    /// The tasks that stay. Its own numbers are used in its precedences and in `order`.
    instance: Instance,
    order: Vec<(usize, usize)>,
    /// The place of each of those tasks in the new instance.
    places: Vec<usize>,
    /// The precedences between old tasks that are left out, as pairs of the new instance.
    pub(super) postponed: Vec<(usize, usize)>,
}

impl Base {
    pub(super) fn new(new: &Instance, is_new: &[bool], order: &[(usize, usize)]) -> Result<Self> {
        let places: Vec<_> = (0..is_new.len()).filter(|&task| !is_new[task]).collect();
        let own = |pairs: &[(usize, usize)]| {
            let number = |task| places.binary_search(&task).ok();
            pairs.iter().filter_map(|&(before, after)| number(before).zip(number(after))).collect()
        };
        let instance = Instance {
            agents: new.agents.clone(),
            tasks: places.iter().map(|&task| (new.name(task).into(), new.owner(task))).collect(),
            precedences: own(&new.precedences),
            ..Instance::default()
        };
        let mut base = Self { instance, order: own(order), places, postponed: Vec::new() };
        for _ in 0..MOST_ATTEMPTS {
            let culprits = base.culprits()?;
            if culprits.is_empty() {
                return Ok(base);
            }
            base.postpone(|task| culprits.contains(&task));
        }
        base.postpone(|_| true);
        Ok(base)
    }

    /// The tasks whose precedences the old order may not be safe with.
    fn culprits(&self) -> Result<HashSet<usize>> {
        let (mut memory, mut other_memory) = (Vec::new(), Vec::new());
        let old = Loaded::ordered(&self.instance, &self.order, &mut other_memory)?;
        let mut loaded = Loaded::new(&self.instance, &mut memory)?;
        let lacking = loaded.inherited_rules().into_iter().filter(|&rule| !old.is_ordered(rule));
        let culprits: HashSet<_> = lacking.map(|(before, _)| before).collect();
        if !culprits.is_empty() {
            return Ok(culprits);
        }
        loaded.constrain(&self.order)?;
        Ok(match Finding::of(&mut loaded, Budget::DEFAULT) {
            Finding::Coordinated => HashSet::new(),
            Finding::Deadlock { cycle, .. } => cycle.into_iter().collect(),
            Finding::Undecided => (0..self.places.len()).collect(),
        })
    }

    /// Leaves out the precedences that start at some tasks.
    fn postpone(&mut self, is_culprit: impl Fn(usize) -> bool) {
        let left_out =
            self.instance.precedences.extract_if(.., |&mut (before, _)| is_culprit(before));
        self.postponed
            .extend(left_out.map(|(before, after)| (self.places[before], self.places[after])));
    }

    /// The base with room for all of `new`, and an id for each of its old tasks.
    pub(super) fn load<'a>(
        &'a self,
        new: &Instance,
        memory: &'a mut Vec<u32>,
    ) -> Result<(Coordination<'a>, Vec<TaskId>)> {
        let mut loaded = Loaded::with(&self.instance, &self.instance.precedences, new, memory)?;
        loaded.constrain(&self.order)?;
        // `new` has proved that, or has left no precedence.
        loaded.coordination.assume_coordinated();
        let mut ids = vec![TaskId::from_bits(0); new.tasks.len()];
        self.places.iter().enumerate().for_each(|(task, &place)| ids[place] = loaded.ids.id(task));
        Ok((loaded.coordination, ids))
    }
}
