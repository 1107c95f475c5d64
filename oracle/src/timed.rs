//! Time from its definitions, slowly and with no code of the core.

use crate::model::{self, Model, Relation};

/// The model's tasks must be numbered from 0 without gaps.
#[derive(Clone, Copy)]
pub struct Timed<'a> {
    /// The instance.
    pub model: &'a Model,
    /// By task.
    pub durations: &'a [u64],
}

impl Timed<'_> {
    /// Of all durations.
    pub fn total(self) -> u64 {
        self.durations.iter().sum()
    }

    /// The earliest starts if each pair is done one after the other; `None` if that is a deadlock.
    pub fn starts(self, order: &Relation) -> Option<Vec<u64>> {
        let waits = order | &self.model.precedences;
        if model::has_cycle(&waits) {
            return None;
        }
        let mut starts = vec![0; self.durations.len()];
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

    /// The bound on the finish, by applying its recursion to every task whose inputs are known. It is
    /// the sum of all durations if that gets stuck, and never more.
    pub fn bound(self, order: &Relation) -> u64 {
        let (crossing, mut ends) = (self.model.crossing(), vec![None; self.durations.len()]);
        let release = |ends: &[Option<u64>], task| {
            let mut senders = crossing.iter().filter(|arc| arc.1 == task);
            senders.try_fold(0, |latest, arc| Some(ends[arc.0]?.max(latest)))
        };
        let end = |ends: &[Option<u64>], last: usize| {
            let peers = self.model.tasks_of(self.model.owner[&last]);
            let mut firsts = peers.iter().filter(|&&first| !order.contains(&(last, first)));
            firsts.try_fold(0, |latest, &first| {
                let is_between = |&&task: &&usize| match first == last {
                    true => task == last,
                    false => !order.contains(&(task, first)) && !order.contains(&(last, task)),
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
        ends.iter().map(|end| end.unwrap_or(self.total())).max().unwrap_or(0)
    }
}
