//! A schedule, and its times.
//!
//! It is one sequence of jobs, each with its agent. A job stands after its predecessors, and after whichever job
//! frees its agent for it. So one pass times all jobs, and no schedule can deadlock.

use super::problem::{NEVER, Problem, Time};

/// The agent of a job that is taken out, and the job before an agent's first.
pub(super) const NONE: usize = usize::MAX;

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) sequence: Vec<usize>,
    /// By job, its agent and its time there.
    pub(super) seats: Vec<(usize, Time)>,
}

impl Clone for Plan {
    fn clone(&self) -> Self {
        Self { sequence: self.sequence.clone(), seats: self.seats.clone() }
    }

    fn clone_from(&mut self, other: &Self) {
        self.sequence.clone_from(&other.sequence);
        self.seats.clone_from(&other.seats);
    }
}

/// The times of a [`Plan`].
pub(super) struct Board<'a> {
    pub(super) problem: &'a Problem,
    pub(super) plan: Plan,
    /// By job, the one before it at its agent, and by agent its last.
    previous: Vec<usize>,
    last: Vec<usize>,
    pub(super) start: Vec<Time>,
    pub(super) end: Vec<Time>,
    pub(super) latest_start: Vec<Time>,
    pub(super) latest_end: Vec<Time>,
    /// How many jobs and gaps were looked at.
    pub(super) work: u64,
}

/// What holds up a job.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) job: usize,
    pub(super) until: Time,
}

impl<'a> Board<'a> {
    /// With all jobs taken out.
    pub(super) fn new(problem: &'a Problem) -> Self {
        let count = problem.jobs.len();
        let [start, end, latest_start, latest_end] = [(); 4].map(|()| vec![0; count]);
        let plan = Plan { sequence: Vec::new(), seats: vec![(NONE, 0); count] };
        let (previous, last) = (vec![NONE; count], vec![NONE; problem.agents.len()]);
        Self { problem, plan, previous, last, start, end, latest_start, latest_end, work: 0 }
    }

    pub(super) fn agent(&self, job: usize) -> usize {
        self.plan.seats[job].0
    }

    /// What frees the agent of a job for the next. A taker at the same agent is a clash, and would wait for itself.
    #[inline]
    fn leaving(&self, job: usize) -> Option<Source> {
        (job != NONE).then(|| match self.problem.taker(job, self.agent(job)) {
            Some(taker) if self.agent(taker) != self.agent(job) => {
                Source { job: taker, until: self.start[taker] }
            }
            _ => Source { job, until: self.end[job] },
        })
    }

    #[inline]
    pub(super) fn sources(&self, job: usize) -> impl Iterator<Item = Source> {
        let links = self.problem.jobs[job].predecessors.iter();
        let links = links.map(|&(job, lag)| Source { job, until: self.end[job] + lag });
        links.chain(self.leaving(self.previous[job]))
    }

    /// When a job could start if it needed no agent.
    #[inline]
    pub(super) fn ready(&self, job: usize) -> Time {
        let own = &self.problem.jobs[job];
        let ends = own.predecessors.iter().map(|&(before, lag)| self.end[before] + lag);
        ends.fold(own.release, Time::max).min(NEVER)
    }

    /// An agent's gaps from last to first: what frees it, and the job that needs it next.
    pub(super) fn gaps(
        &self,
        agent: usize,
    ) -> impl Iterator<Item = (Option<Source>, Option<usize>)> {
        let step = |&(before, _): &(usize, _)| {
            (before != NONE).then(|| (self.previous[before], Some(before)))
        };
        let gaps = std::iter::successors(Some((self.last[agent], None)), step);
        gaps.map(|(before, after)| (self.leaving(before), after))
    }

    /// How many of a job's rivals have this agent, if it holds.
    pub(super) fn clashes(&self, job: usize, agent: usize) -> usize {
        let rivals = self.problem.rivals[job].iter().filter(|_| self.problem.agents[agent].holds);
        rivals.filter(|&&rival| self.agent(rival) == agent).count()
    }

    /// Times a job behind all that are timed. One that is taken out takes no time.
    #[inline]
    pub(super) fn time(&mut self, job: usize) {
        let ((agent, work), ready) = (self.plan.seats[job], self.ready(job));
        if agent == NONE {
            (self.previous[job], self.start[job], self.end[job]) = (NONE, ready, ready);
            return;
        }
        self.previous[job] = std::mem::replace(&mut self.last[agent], job);
        let free = self.leaving(self.previous[job]).map_or(0, |source| source.until);
        (self.start[job], self.end[job]) = self.problem.agents[agent].run(ready.max(free), work);
    }

    pub(super) fn time_all(&mut self) {
        self.last.fill(NONE);
        (0..self.plan.sequence.len()).for_each(|at| self.time(self.plan.sequence[at]));
        self.work += (self.plan.seats.len() + self.last.len() / 16) as u64;
    }

    /// Works out how late each timed job may be, if all must end by their limits.
    pub(super) fn limit(&mut self, limits: &[Time]) {
        self.latest_end.copy_from_slice(limits);
        self.latest_start.fill(NEVER);
        for &job in self.plan.sequence.iter().rev() {
            let ((agent, work), end) = (self.plan.seats[job], self.latest_end[job]);
            let own = self.problem.agents.get(agent).map_or(end, |own| own.latest_start(end, work));
            let start = own.min(self.latest_start[job]);
            self.latest_start[job] = start;
            for &(before, lag) in &self.problem.jobs[job].predecessors {
                self.latest_end[before] = self.latest_end[before].min(start - lag).max(-NEVER);
            }
            if let Some(Source { job: other, .. }) = self.leaving(self.previous[job]) {
                let is_held = other != self.previous[job];
                let bounds = if is_held { &mut self.latest_start } else { &mut self.latest_end };
                bounds[other] = bounds[other].min(start);
            }
        }
        self.work += self.plan.seats.len() as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choosing::problem::{Agent, Job};

    #[test]
    fn a_part_that_clashes_with_itself_waits_only_for_earlier_jobs() {
        let job = |predecessors| Job {
            candidates: vec![(0, 2)],
            home: None,
            release: 0,
            due: NEVER,
            predecessors,
        };
        let problem = Problem::new(
            vec![job(vec![]), job(vec![(0, 0)])],
            vec![Agent { open: None, holds: true }],
        );
        let mut board = Board::new(&problem);
        board.plan = Plan { sequence: vec![0, 1], seats: vec![(0, 2); 2] };
        board.time_all();
        assert!(board.clashes(1, 0) == 1 && board.sources(1).all(|source| source.job == 0));
    }
}
