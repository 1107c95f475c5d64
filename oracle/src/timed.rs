//! Time from its definitions, slowly and with no code of the core.

use crate::model::{self, Model, Relation};
use crate::waits::Waits;

/// The model's tasks must be numbered from 0 without gaps.
#[derive(Clone, Copy)]
pub struct Timed<'a> {
    /// The instance.
    pub model: &'a Model,
    /// By task.
    pub durations: &'a [u64],
    /// By task, or empty.
    pub releases: &'a [u64],
    /// Hours and lags.
    pub waits: &'a Waits,
}

impl Timed<'_> {
    /// The last release time or closure, all lags, and the longest that each task can take.
    pub fn total(self) -> u64 {
        let begin = self.releases.iter().copied().fold(self.waits.closed_until(), u64::max);
        let run = |(task, &work)| self.waits.longest_run(self.model.owner[&task], work);
        begin
            + self
                .waits
                .lags
                .values()
                .copied()
                .chain(self.durations.iter().enumerate().map(run))
                .sum::<u64>()
    }

    /// When a task ends that starts at an open moment.
    pub fn end(self, task: usize, start: u64) -> u64 {
        self.waits.after(self.model.owner[&task], start, self.durations[task])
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
        let open = |task: usize, from| self.waits.opens(self.model.owner[&task], from, 0);
        let mut starts =
            Vec::from_iter((0..self.durations.len()).map(|task| open(task, self.release(task))));
        let ready = |starts: &[u64], (before, after)| {
            self.end(before, starts[before]) + self.waits.lag((before, after))
        };
        while let Some(&link) = waits.iter().find(|&&link| starts[link.1] < ready(&starts, link)) {
            starts[link.1] = open(link.1, ready(&starts, link));
        }
        Some(starts)
    }

    /// When the last task ends.
    pub fn makespan(self, starts: &[u64]) -> u64 {
        starts.iter().enumerate().map(|(task, &start)| self.end(task, start)).max().unwrap_or(0)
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
        let (mut links, mut ends) = (self.model.crossing(), vec![None; self.durations.len()]);
        links.extend(self.waits.lags.keys());
        let release = |ends: &[Option<u64>], task| {
            let mut senders = links.iter().filter(|arc| arc.1 == task);
            senders.try_fold(self.release(task), |latest, arc| {
                Some((ends[arc.0]? + self.waits.lag(*arc)).max(latest))
            })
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
                let ahead = busy - self.durations[last];
                let start = self.waits.opens(self.model.owner[&last], release(ends, first)?, ahead);
                Some(self.end(last, start).clamp(latest, self.total()))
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
