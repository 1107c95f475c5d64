//! Tasks that any of several agents may do.

use anyhow::{Result, anyhow, ensure};

use super::Instance;
use super::records::Choices;
use crate::messages::Error;
use crate::text::quoted;
use crate::time::{Amount, Durations};

/// Choices.
impl Instance {
    /// Lists all who may do some tasks, each with the time that it takes there, or `None` for the task's
    /// duration. Set the precedences, traits, places and durations first.
    ///
    /// Solving assigns each such task. Until then, the agents with the least work stand in.
    ///
    /// ```
    /// # let mut shop = precoord_read::Instance::default();
    /// let (old, new) = (shop.add_agent("old lathe"), shop.add_agent("new lathe"));
    /// let turn = shop.add_task("turn", old)?;
    /// shop.set_durations(&["1h".parse()?])?;
    /// shop.set_choices(vec![(turn, vec![(old, None), (new, Some("45 min".parse()?))])])?;
    /// shop.assign(turn, old)?;
    /// assert_eq!((shop.owner(turn), shop.duration(turn)), (old, 60));
    /// # Ok::<(), precoord_read::Error>(())
    /// ```
    #[allow(clippy::type_complexity, reason = "a name for the list would say no more")]
    pub fn set_choices(
        &mut self,
        choices: Vec<(usize, Vec<(usize, Option<Amount>)>)>,
    ) -> Result<(), Error> {
        let (mut next, mut named) = (self.clone(), Vec::new());
        for (task, agents) in choices {
            next.ensure_task(task)?;
            let name = |(agent, time)| Ok((next.agent_mut(agent)?.name.clone(), time));
            let any_of = agents.into_iter().map(name).collect::<Result<_, Error>>()?;
            named.push((task, Choices::open(any_of)));
        }
        next.take_choices(named).and_then(|()| next.spread()).map_err(Error::refusal)?;
        *self = next;
        Ok(())
    }

    /// The tasks keep their agents, although those may not be among the choices.
    pub(crate) fn take_choices(&mut self, choices: Vec<(usize, Choices)>) -> Result<()> {
        let times = choices.iter().flat_map(|(_, own)| &own.any_of).filter_map(|choice| choice.1);
        let times = Vec::from_iter(times.filter(|_| self.has_durations()));
        if !times.is_empty() {
            let has_unit = self.clock().has_unit();
            ensure!(
                times.iter().all(|time| time.has_unit() == has_unit),
                "some durations of the choices have a unit and some do not"
            );
            self.durations = self
                .durations
                .refined(&times, self.clock().dial)
                .map_err(|reason| anyhow!(reason))?;
        }
        for (task, mut own) in choices {
            let (name, usual) = (quoted(self.name(task)), self.clock().amount(self.duration(task)));
            ensure!(!own.any_of.is_empty(), "nobody may do task {name}");
            let mut agents = Vec::from_iter(own.any_of.iter().map(|choice| &choice.0));
            agents.sort_unstable();
            if let Some(pair) = agents.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(anyhow!("{} is among the choices of {name} twice", quoted(pair[0])));
            }
            // Once the task takes one agent's time, the others' could not be told from its duration.
            let ticks = |time: Option<Amount>| self.clock().ticks(time.unwrap_or(usual));
            let differ = self.has_durations()
                && own.any_of.iter().any(|choice| ticks(choice.1) != Some(self.duration(task)));
            own.any_of
                .iter_mut()
                .for_each(|(_, time)| *time = differ.then(|| time.unwrap_or(usual)));
            self.choices.insert(task, own);
            self.stand_in(task, self.owner(task));
        }
        Ok(())
    }

    /// Whether more than its present agent may do a task, or could before it was assigned.
    pub fn has_choice(&self, task: usize) -> bool {
        self.choices.contains_key(&self.known(task))
    }

    /// Whether a task has a choice, and is not assigned yet.
    #[doc(hidden)]
    pub fn is_unassigned(&self, task: usize) -> bool {
        self.choices.get(&task).is_some_and(|own| !own.is_assigned)
    }

    /// The tasks that have a choice and are not assigned yet.
    pub fn unassigned(&self) -> impl Iterator<Item = usize> + Clone {
        self.choices.iter().filter(|(_, own)| !own.is_assigned).map(|(&task, _)| task)
    }

    /// Settles who does a task. It then takes that agent's time.
    pub fn assign(&mut self, task: usize, agent: usize) -> Result<(), Error> {
        self.ensure_task(task).and_then(|()| self.agent_mut(agent).map(drop))?;
        if self.time_at(task, agent).is_none() {
            let [task, agent] = [self.name(task), self.agent_name(agent)].map(quoted);
            return Err(Error::refusal(anyhow!("{agent} is not among those who may do {task}")));
        }
        self.stand_in(task, agent);
        self.choices.entry(task).and_modify(|own| own.is_assigned = true);
        Ok(())
    }

    /// The ticks that a task takes at an agent, if that one may do it.
    #[doc(hidden)]
    pub fn time_at(&self, task: usize, agent: usize) -> Option<u64> {
        let time = match self.choices.get(&task) {
            Some(own) => own.time_at(&self.agents[agent])?,
            None => (agent == self.owner(task)).then_some(None)?,
        };
        Some(self.ticks_or_duration(task, time))
    }

    pub(super) fn ticks_or_duration(&self, task: usize, time: Option<Amount>) -> u64 {
        let ticks = time.filter(|_| self.has_durations()).and_then(|time| self.clock().ticks(time));
        ticks.unwrap_or(self.duration(task))
    }

    pub(super) fn stand_in(&mut self, task: usize, agent: usize) {
        if let (Some(time), Durations::Given(ticks, _)) =
            (self.time_at(task, agent), &mut self.durations)
        {
            ticks[task] = time;
        }
        self.tasks[task] = agent;
    }

    /// The first agent or department that the file names for a task, with its time. No assignment changes that.
    #[doc(hidden)]
    pub fn as_stated(&self, task: usize) -> (&str, u64) {
        match self.choices.get(&task).map(|own| &own.any_of[0]) {
            Some((name, time)) => (name, self.ticks_or_duration(task, *time)),
            None => (self.department(self.owner(task)), self.duration(task)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lathes() -> Instance {
        let mut shop = Instance::default();
        ["old", "new", "mill"].iter().for_each(|name| _ = shop.add_agent(name));
        shop.add_task("turn", 0).unwrap();
        shop.set_durations(&["2h".parse().unwrap()]).unwrap();
        shop
    }

    #[test]
    fn a_task_takes_the_time_of_whoever_has_it() {
        let mut shop = lathes();
        shop.set_choices(vec![(0, vec![(0, None), (1, "45 min".parse().ok())])]).unwrap();
        assert_eq!((shop.owner(0), shop.duration(0), shop.unassigned().count()), (1, 45, 1));
        shop.assign(0, 0).unwrap();
        assert_eq!((shop.duration(0), shop.unassigned().count()), (120, 0));
        assert_eq!(shop.as_stated(0), ("old", 120));
        assert!(shop.assign(0, 2).is_err() && shop.assign(0, 3).is_err());
    }

    #[test]
    fn choices_that_make_no_sense_change_nothing() {
        let bare = "3".parse().ok();
        for choices in [vec![], vec![(1, None); 2], vec![(1, bare)], vec![(3, None)]] {
            let mut shop = lathes();
            assert!(shop.set_choices(vec![(0, choices)]).is_err() && shop == lathes());
        }
    }
}
