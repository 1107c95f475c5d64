//! Time from its definitions, slowly and with no code of the core.

use crate::model::{self, Model, Relation};

/// The model's tasks must be numbered from 0 without gaps.
#[derive(Clone, Copy)]
pub struct Timed<'a> {
    /// The instance.
    pub model: &'a Model,
    /// By task.
    pub durations: &'a [u64],
    /// By task, or empty.
    pub releases: &'a [u64],
}

impl Timed<'_> {
    /// The last release time and all durations.
    pub fn total(self) -> u64 {
        self.releases.iter().max().unwrap_or(&0) + self.durations.iter().sum::<u64>()
    }

    /// When a task may start.
    pub fn release(self, task: usize) -> u64 {
        self.releases.get(task).copied().unwrap_or(0)
    }

    /// The earliest starts if each pair is done one after the other; `None` if that is a deadlock.
    pub fn starts(self, order: &Relation) -> Option<Vec<u64>> {
        let waits = order | &self.model.precedences;
        if model::has_cycle(&waits) {
            return None;
        }
        let mut starts = Vec::from_iter((0..self.durations.len()).map(|task| self.release(task)));
        let end = |starts: &[u64], task: usize| starts[task] + self.durations[task];
        while let Some(&(before, after)) =
            waits.iter().find(|&&(before, after)| starts[after] < end(&starts, before))
        {
            starts[after] = end(&starts, before);
        }
        Some(starts)
    }

    /// When the last task ends.
    pub fn makespan(self, starts: &[u64]) -> u64 {
        starts
            .iter()
            .zip(self.durations)
            .map(|(start, duration)| start + duration)
            .max()
            .unwrap_or(0)
    }

    /// That of every combination of plans under a coordinated order; `None` if there are too many.
    pub fn all_makespans(self, order: &Relation) -> Option<Vec<u64>> {
        let makespan = |plans| self.makespan(&self.starts(plans).expect("no deadlock"));
        Some(
            self.model
                .combinations(order, &self.model.owner.keys().copied().collect())?
                .iter()
                .map(makespan)
                .collect(),
        )
    }

    /// The latest of the [`ends`](Self::ends).
    pub fn bound(self, order: &Relation) -> u64 {
        self.ends(order).into_iter().max().unwrap_or(0)
    }

    /// The bound on each end, by applying its recursion to every task whose inputs are known. It is
    /// the [`total`](Self::total) where that gets stuck, and never more.
    pub fn ends(self, order: &Relation) -> Vec<u64> {
        let (crossing, mut ends) = (self.model.crossing(), vec![None; self.durations.len()]);
        let release = |ends: &[Option<u64>], task| {
            let mut senders = crossing.iter().filter(|arc| arc.1 == task);
            senders.try_fold(self.release(task), |latest, arc| Some(ends[arc.0]?.max(latest)))
        };
        let end = |ends: &[Option<u64>], last: usize| {
            let peers = self.model.tasks_of(self.model.owner[&last]);
            let mut firsts = peers.iter().filter(|&&first| !order.contains(&(last, first)));
            firsts.try_fold(0, |latest, &first| {
                let is_between = |&&task: &&usize| {
                    !order.contains(&(task, first)) && !order.contains(&(last, task))
                };
                let busy: u64 =
                    peers.iter().filter(is_between).map(|&task| self.durations[task]).sum();
                Some((release(ends, first)? + busy).clamp(latest, self.total()))
            })
        };
        while let Some((task, found)) = (0..ends.len())
            .filter(|&task| ends[task].is_none())
            .find_map(|task| Some((task, end(&ends, task)?)))
        {
            ends[task] = Some(found);
        }
        ends.iter().map(|end| end.unwrap_or(self.total())).collect()
    }
}
