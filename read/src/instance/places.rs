//! Agents with several places. Each place is an agent of its own, and together they are a *department*.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use indexmap::IndexMap;
use precoord::Limits;

use super::records::{Agent, Choices};
use super::{Instance, from_one_to, within_limit};
use crate::messages::Error;
use crate::text::quoted;

pub(crate) const MAX_PLACES: u32 = 1_000;

/// Places.
impl Instance {
    /// Makes an agent `ward` so many agents, `ward 1` and so on, any of which may do each of its tasks. So set its
    /// tasks and traits first. The agents after it move back. With one place, it keeps its name.
    ///
    /// ```
    /// # let mut instance = precoord_read::Instance::default();
    /// let ward = instance.add_agent("ward");
    /// let rest = instance.add_task("rest", ward)?;
    /// instance.set_places(ward, 2)?;
    /// assert!(instance.agents().eq(["ward 1", "ward 2"]));
    /// assert!(instance.department(1) == "ward" && instance.has_choice(rest));
    /// # Ok::<(), precoord_read::Error>(())
    /// ```
    pub fn set_places(&mut self, agent: usize, places: u32) -> Result<(), Error> {
        let department = self.agent_mut(agent)?.department().to_owned();
        let mut next = self.clone();
        from_one_to(MAX_PLACES, places, "a number of places")
            .and_then(|_| next.take_places(|name| (name == department).then_some(places)))
            .and_then(|()| next.spread())
            .map_err(Error::refusal)?;
        *self = next;
        Ok(())
    }

    /// The name that an agent shares with its other places, or else its own.
    pub fn department(&self, agent: usize) -> &str {
        self.agents[agent].department()
    }

    /// The agents of each [`department`](Self::department), in the order of their first.
    #[doc(hidden)]
    pub fn departments(&self) -> IndexMap<&str, Vec<usize>> {
        let mut departments = IndexMap::<_, Vec<_>>::new();
        for (at, agent) in self.agents.values().enumerate() {
            departments.entry(agent.department()).or_default().push(at);
        }
        departments
    }

    pub(crate) fn set_department(&mut self, agent: usize, department: &str) {
        self.agents[agent].place_of = Some(department.into());
    }

    /// Gives each department the number of places that `count_of` says, if it says any.
    pub(crate) fn take_places(&mut self, count_of: impl Fn(&str) -> Option<u32>) -> Result<()> {
        let departments = self.departments();
        let counts = Vec::from_iter(departments.keys().map(|name| count_of(name)));
        if counts.iter().all(Option::is_none) {
            return Ok(());
        }
        let taken = HashSet::<&str>::from_iter(self.agents().chain(departments.keys().copied()));
        let mut successors = Vec::from_iter(self.agents.values().map(|agent| vec![agent.clone()]));
        let mut total = self.agents.len();
        for ((&department, own), count) in departments.iter().zip(counts) {
            let Some(count) = count else { continue };
            total = total + count as usize - own.len();
            within_limit(total, Limits::MAX_AGENTS, "agents and places")?;
            let places = (1..=count).map(|place| self.place(department, own, place, count));
            let places = Vec::from_iter(places);
            let is_own = |name| self.agent_named(name).is_some_and(|agent| own.contains(&agent));
            let mut names = places.iter().map(|place| place.name.as_str());
            if let Some(name) =
                names.find(|&name| name != department && taken.contains(name) && !is_own(name))
            {
                bail!(
                    "a place of {} would be named {}, and so is another agent; rename one of them",
                    quoted(department),
                    quoted(name)
                );
            }
            own.iter().for_each(|&agent| successors[agent].clear());
            successors[own[0]] = places;
        }
        self.replace_agents(successors.concat(), |agent| vec![agent.department().into()])
    }

    /// One that is there already stays as it is, and any other is like the first.
    fn place(&self, department: &str, own: &[usize], place: u32, count: u32) -> Agent {
        let name = if count == 1 { department.into() } else { format!("{department} {place}") };
        let same = self.agent_named(&name).filter(|agent| own.contains(agent));
        let place_of = (count > 1).then(|| department.into());
        Agent { name, place_of, ..self.agents[same.unwrap_or(own[0])].clone() }
    }

    /// Takes out each agent for which `members` names others, who then have the choice of its tasks.
    pub(crate) fn share_out<'a>(&mut self, members: impl Fn(&str) -> Vec<&'a str>) -> Result<()> {
        let names = |agent: &Agent| match members(&agent.name) {
            none if none.is_empty() => vec![agent.name.clone()],
            several => several.into_iter().map(String::from).collect(),
        };
        let agents = self.agents.values().flat_map(names).map(|name| Agent::named(&name));
        self.replace_agents(agents.collect(), names)
    }

    /// A task of an agent that leaves gets the choice among its `heirs`, unless it has a choice already.
    fn replace_agents(
        &mut self,
        agents: Vec<Agent>,
        heirs: impl Fn(&Agent) -> Vec<String>,
    ) -> Result<()> {
        let named = agents.into_iter().map(|agent| (agent.name.clone(), agent));
        let old = std::mem::replace(&mut self.agents, named.collect());
        let firsts = self.departments().into_iter().map(|(name, own)| (name.to_owned(), own[0]));
        let firsts = IndexMap::<_, _>::from_iter(firsts);
        for (task, (name, owner)) in self.tasks.iter_mut().enumerate() {
            let was = &old[*owner];
            if let Some(same) = self.agents.get_index_of(&was.name) {
                *owner = same;
                continue;
            }
            let is_bound =
                self.choices.get(&task).map_or(was.place_of.is_some(), |own| own.is_assigned);
            ensure!(
                !is_bound,
                "task {} is given to {}, which is no place any more",
                quoted(name),
                quoted(&was.name)
            );
            let heirs = heirs(was);
            *owner = firsts[&heirs[0]];
            let any_of = heirs.into_iter().map(|heir| (heir, None));
            self.choices.entry(task).or_insert_with(|| Choices::open(any_of.collect()));
        }
        Ok(())
    }

    /// The number of places of a department, if that and its first place say all about it.
    pub(crate) fn places_alike(&self, own: &[usize]) -> Option<u32> {
        let (department, count) = (self.department(own[0]), own.len() as u32);
        let is_alike = |(place, &agent): (u32, &usize)| {
            let like_first = self.place(department, &own[..1], place, count);
            agent == own[0] + place as usize - 1 && self.agents[agent] == like_first
        };
        ((2..=MAX_PLACES).contains(&count) && (1..).zip(own).all(is_alike)).then_some(count)
    }
}

#[cfg(test)]
mod tests {
    use precoord::Traits;

    use super::*;

    fn ward_and(other: &str) -> Instance {
        let mut instance = Instance::default();
        for name in ["ward", other] {
            let agent = instance.add_agent(name);
            instance.add_task(format!("at {name}"), agent).unwrap();
        }
        instance
    }

    #[test]
    fn each_place_has_the_traits_of_its_agent_and_the_others_keep_their_tasks() {
        let mut instance = ward_and("lab");
        instance.set_traits(0, Traits { holds: true, takes_ready: false }).unwrap();
        instance.set_weight(0, 7).unwrap();
        instance.set_places(0, 3).unwrap();
        assert!(instance.agents().eq(["ward 1", "ward 2", "ward 3", "lab"]));
        assert!(instance.traits(2).holds && instance.weight(2) == 7);
        assert_eq!((instance.owner_name(1), instance.has_choice(1)), ("lab", false));
        assert_eq!(instance.places_alike(&[0, 1, 2]), Some(3));

        instance.set_places(2, 1).unwrap();
        assert!(instance.agents().eq(["ward", "lab"]));
    }

    #[test]
    fn a_name_that_would_clash_or_a_place_that_is_in_use_changes_nothing() {
        let mut instance = ward_and("ward 3");
        let before = instance.clone();
        assert!(instance.set_places(0, 3).unwrap_err().to_string().contains("another agent"));
        assert!(instance.set_places(0, 0).is_err() && instance == before);

        instance.set_places(0, 2).unwrap();
        instance.assign(0, 1).unwrap();
        assert!(instance.set_places(0, 1).unwrap_err().to_string().contains("no place any more"));
    }
}
