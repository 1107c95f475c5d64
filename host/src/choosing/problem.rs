//! What is to be scheduled, and when an agent gets some work done.

use precoord_read::shared::OpenTime;

pub(crate) type Time = i64;

/// No time is later, so that a sum or a difference of two fits.
pub(crate) const NEVER: Time = 1 << 61;

pub(crate) fn time_of(ticks: u64) -> Time {
    ticks.min(NEVER as u64) as Time
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Job {
    /// The agents that can take it, each with its time there.
    pub(crate) candidates: Vec<(usize, Time)>,
    /// The one of those that has been told of it already.
    pub(crate) home: Option<usize>,
    pub(crate) release: Time,
    pub(crate) due: Time,
    /// Each with its lag. All have lower numbers.
    pub(crate) predecessors: Vec<(usize, Time)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Agent {
    /// `None` if it is always open.
    pub(crate) open: Option<OpenTime>,
    pub(crate) holds: bool,
}

impl Agent {
    /// The start and the end of work that is ready at some time.
    #[inline]
    pub(super) fn run(&self, ready: Time, work: Time) -> (Time, Time) {
        let Some(open) = &self.open else { return (ready, NEVER.min(ready + work)) };
        let reading = open.before(ready as u64);
        let start = time_of(open.after(reading));
        (start, if work == 0 { start } else { time_of(open.after(reading + work as u64 - 1)) + 1 })
    }

    /// When work must start to end by some time.
    #[inline]
    pub(super) fn latest_start(&self, end: Time, work: Time) -> Time {
        let Some(open) = self.open.as_ref().filter(|_| (1..NEVER).contains(&end)) else {
            return (end - work).max(-NEVER);
        };
        match open.before(end as u64) as Time - work {
            reading @ 0.. => time_of(open.after(reading as u64)).min(end),
            lacking => lacking,
        }
    }
}

/// A *part* is a chain of jobs of which each may hold its agent for the next. Most parts are single jobs.
///
/// Of several jobs that one joins, only the first counts as held. The others just need agents of their own.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(super) jobs: Vec<Job>,
    pub(super) agents: Vec<Agent>,
    pub(super) successors: Vec<Vec<usize>>,
    /// By job, the next of its part.
    taker: Vec<Option<usize>>,
    pub(super) parts: Vec<Vec<usize>>,
    pub(super) part_of: Vec<usize>,
    /// By job, those that must not have its agent if that holds.
    pub(super) rivals: Vec<Vec<usize>>,
}

impl Problem {
    pub(crate) fn new(jobs: Vec<Job>, agents: Vec<Agent>) -> Self {
        let (mut successors, mut taker) = (vec![Vec::new(); jobs.len()], vec![None; jobs.len()]);
        for (job, Job { predecessors, .. }) in jobs.iter().enumerate() {
            predecessors.iter().for_each(|&(before, _)| successors[before].push(job));
        }
        let may_hold = |&job: &usize| {
            let mut candidates = jobs[job].candidates.iter();
            successors[job].len() == 1 && candidates.any(|&(agent, _)| agents[agent].holds)
        };
        let (mut parts, mut part_of, mut rivals) = (Vec::new(), Vec::new(), successors.clone());
        rivals.iter_mut().for_each(Vec::clear);
        for (job, Job { predecessors, .. }) in jobs.iter().enumerate() {
            let givers = Vec::from_iter(predecessors.iter().map(|link| link.0).filter(may_hold));
            part_of.push(givers.first().map_or(parts.len(), |&first| part_of[first]));
            parts.resize(parts.len().max(part_of[job] + 1), Vec::new());
            parts[part_of[job]].push(job);
            for (at, &giver) in givers.iter().enumerate() {
                taker[giver] = (at == 0).then_some(job);
                for &other in givers[..at].iter().chain([&job]) {
                    rivals[giver].push(other);
                    rivals[other].push(giver);
                }
            }
        }
        Self { jobs, agents, successors, taker, parts, part_of, rivals }
    }

    /// The job whose start frees this agent of a job, if it is not its own end that does.
    #[inline]
    pub(super) fn taker(&self, job: usize, agent: usize) -> Option<usize> {
        self.taker[job].filter(|_| self.agents[agent].holds)
    }
}

#[cfg(test)]
mod tests {
    use precoord_read::{Instance, WorkingTime};

    use super::*;

    #[test]
    fn work_rests_while_its_agent_is_closed() {
        let always = Instance::default().open_time(&WorkingTime::default());
        let agent = Agent { open: Some(always.without(&[(10, 20)])), holds: false };
        assert_eq!(
            [(5, 5), (5, 6), (12, 0)].map(|(ready, work)| agent.run(ready, work)),
            [(5, 10), (5, 21), (20, 20)]
        );
        assert_eq!(
            [(21, 6), (15, 5), (3, 5)].map(|(end, work)| agent.latest_start(end, work)),
            [5, 5, -2]
        );
    }
}
