//! Why promises are at risk. One task that is held up delays many.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::update::Update;
use crate::messages::{Error, Warning};

impl Update {
    /// The tasks that run for too long, and those among the `delayed` that could have started and have not.
    /// Then the times that are no longer those of the solution.
    pub(crate) fn causes(&self, delayed: &HashSet<&str>) -> Result<Vec<Warning>, Error> {
        let (matching, instance, present) = (self.matching()?, &self.instance, self.present()?);
        let (now, finished) = (present.now(instance)?, HashSet::<_>::from_iter(&present.finished));
        let open_time = |task| instance.open_time(instance.working_time(instance.owner(task)));
        let end = |task, start| open_time(task).finishes(start, instance.duration(task));
        let overruns = present.running.iter().filter(|&&(task, start)| end(task, start) < now);
        let overruns = overruns.map(|&(task, start)| Warning::Overrun {
            task: instance.name(task).into(),
            agent: instance.owner_name(task).into(),
            expected: instance.clock().moment(end(task, start)),
        });

        let rules = matching.carried(&matching.old.rules).map_err(Error::solution)?;
        let waits =
            instance.precedences().iter().chain(&rules).filter(|wait| !finished.contains(&wait.0));
        let waiting = HashSet::<_>::from_iter(waits.map(|wait| wait.1));
        let (releases, mut idle) = (present.releases(instance, now), IndexMap::<_, Vec<_>>::new());
        for task in matching
            .ledger
            .those(instance, |record| !record.life.has_started() && !record.is_blocked())
        {
            let (name, agent) = (instance.name(task), instance.owner(task));
            let could_start =
                !waiting.contains(&task) && open_time(task).opens(releases[task]) < now;
            // An agent that is busy has an excuse, unless it has passed the task over for good.
            let is_excused = present.running.iter().any(|&(other, start)| {
                let is_in_time = || self.promised.end(instance, name) >= Some(end(task, now));
                instance.owner(other) == agent && (end(other, start) < now || is_in_time())
            });
            if delayed.contains(name) && could_start && !is_excused {
                idle.entry(instance.agent_name(agent)).or_default().push(name.into());
            }
        }
        let idle = idle
            .into_iter()
            .map(|(agent, tasks)| Warning::NotStarted { agent: agent.into(), tasks });
        Ok(overruns.chain(idle).chain(self.changed_times()?).collect())
    }

    fn changed_times(&self) -> Result<impl Iterator<Item = Warning>, Error> {
        let (known, instance) = (&self.matching()?.old.ledger.known, &self.instance);
        let has_other_hours = |&(agent, name): &(usize, &str)| {
            known
                .agent_named(name)
                .is_some_and(|old| known.working_time(old) != instance.working_time(agent))
        };
        let agents = Vec::from_iter(
            instance.agents().enumerate().filter(has_other_hours).map(|(_, name)| name.into()),
        );
        let tasks = Vec::from_iter(
            self.with_other_times()?.into_iter().map(|task| instance.name(task).into()),
        );
        let hours = (!agents.is_empty()).then_some(Warning::OtherHours(agents));
        Ok(hours.into_iter().chain((!tasks.is_empty()).then_some(Warning::OtherTimes(tasks))))
    }
}
