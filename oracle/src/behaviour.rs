//! All that agents can do within their rules, tick by tick, with no code of the core.

use crate::model::Relation;
use crate::timed::Timed;

/// How far one task is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// It has not started.
    Open,
    /// It started at this time.
    Running(u64),
    /// It has ended.
    Finished,
}

/// One moment of a day.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// The time.
    pub now: u64,
    /// By task.
    pub stages: Vec<Stage>,
    /// By task: its release time, raised by the lags of the finished tasks.
    pub releases: Vec<u64>,
}

impl State {
    /// Nothing has started.
    pub fn dawn(timed: Timed) -> Self {
        let releases = Vec::from_iter((0..timed.durations.len()).map(|task| timed.release(task)));
        Self { now: 0, stages: vec![Stage::Open; releases.len()], releases }
    }

    /// The states that can follow. An open agent may start any task that is allowed and ready, and may
    /// wait for as long as one that is allowed is not ready. A task may end early, but not late.
    pub fn next(&self, timed: Timed, order: &Relation) -> Vec<Self> {
        let (model, stages) = (timed.model, &self.stages);
        let is_clear = |pairs: &Relation, task| {
            pairs.iter().all(|&(before, after)| after != task || stages[before] == Stage::Finished)
        };
        let with = |task: usize, stage| {
            let mut next = self.clone();
            next.stages[task] = stage;
            let lags = timed.waits.lags.iter().filter(|(link, _)| link.0 == task);
            for (&(_, after), lag) in lags.filter(|_| stage == Stage::Finished) {
                next.releases[after] = next.releases[after].max(self.now + lag);
            }
            next
        };
        let (mut all, mut may_time_pass) =
            (Vec::new(), stages.iter().any(|&stage| stage != Stage::Finished));
        for agent in 0..=model.owner.values().copied().max().unwrap_or(0) {
            let own = model.tasks_of(agent);
            let running = own.iter().find_map(|&task| match stages[task] {
                Stage::Running(start) => Some((task, start)),
                _ => None,
            });
            if let Some((task, start)) = running {
                all.push(with(task, Stage::Finished));
                may_time_pass &= self.now < timed.end(task, start);
            }
            let is_held = timed.waits.is_held(model, agent, |task| stages[task] != Stage::Open);
            if running.is_some() || is_held || !timed.waits.is_open(agent, self.now) {
                continue;
            }
            let allowed = own
                .into_iter()
                .filter(|&task| stages[task] == Stage::Open && is_clear(order, task));
            let (ready, unready): (Vec<_>, Vec<_>) = allowed.partition(|&task| {
                self.releases[task] <= self.now && is_clear(&model.precedences, task)
            });
            may_time_pass &= ready.is_empty()
                || !unready.is_empty() && !timed.waits.takes_ready.contains(&agent);
            all.extend(ready.into_iter().map(|task| with(task, Stage::Running(self.now))));
        }
        all.extend(may_time_pass.then(|| Self { now: self.now + 1, ..self.clone() }));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::waits::Waits;

    #[test]
    fn an_agent_may_wait_only_while_a_task_that_it_may_do_is_not_ready() {
        let model = Model { owner: [(0, 0), (1, 0)].into(), precedences: Relation::new() };
        let timed = Timed {
            model: &model,
            durations: &[1, 1],
            releases: &[0, 5],
            waits: &Waits::default(),
        };
        let may_wait = |order: Relation| {
            State::dawn(timed).next(timed, &order).iter().any(|state| state.now == 1)
        };
        assert!(may_wait([].into()) && may_wait([(1, 0)].into()) && !may_wait([(0, 1)].into()));
    }
}
