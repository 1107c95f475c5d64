//! The agents that can take each task, and a first assignment among those.
//!
//! An agent that holds can take a task only if that has at most one successor, and at another agent. Such
//! demands form a forest. So once each candidate is gone that leaves a neighbour none, no choice is a dead end.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, anyhow};

use super::{Instance, within_limit};
use crate::text::{nearest, quoted};

/// For all tasks together.
const MAX_CANDIDATES: usize = 1 << 24;

/// Agents, each with the ticks that a task takes there.
pub type Candidates = Vec<(usize, u64)>;

impl Instance {
    /// By task. One that is assigned has only its own agent, and none is left without any.
    #[doc(hidden)]
    pub fn candidates(&self) -> Result<Vec<Candidates>> {
        let mut all = self.stated_candidates()?;
        let holds = |agent: usize| self.traits(agent).holds;
        let mut strike = |task: usize, is_out: &dyn Fn(usize) -> bool| {
            let own: &mut Candidates = &mut all[task];
            let left = own.iter().filter(|candidate| !is_out(candidate.0)).count();
            let shrinks = (1..own.len()).contains(&left);
            own.retain(|candidate| !shrinks || !is_out(candidate.0));
            (own.len() == 1).then(|| (own[0].0, shrinks))
        };
        let links = if self.has_traits() { self.distinct_precedences() } else { Vec::new() };
        let mut neighbours = HashMap::<usize, Vec<usize>>::new();
        for own in links.chunk_by(|one, next| one.0 == next.0) {
            if let [(giver, taker)] = *own {
                neighbours.entry(giver).or_default().push(taker);
                neighbours.entry(taker).or_default().push(giver);
            } else {
                strike(own[0].0, &holds);
            }
        }
        let only = |task| strike(task, &|_| false).map(|(agent, _)| (task, agent));
        let mut settled = Vec::from_iter((0..self.task_count()).filter_map(only));
        while let Some((task, agent)) = settled.pop() {
            for &other in neighbours.get(&task).into_iter().flatten().filter(|_| holds(agent)) {
                if let Some((last, true)) = strike(other, &|candidate| candidate == agent) {
                    settled.push((other, last));
                }
            }
        }
        Ok(all)
    }

    fn stated_candidates(&self) -> Result<Vec<Candidates>> {
        let own = |task| vec![(self.owner(task), self.duration(task))];
        let (mut all, mut count) = (Vec::from_iter((0..self.task_count()).map(own)), 0);
        let departments = self.departments();
        for task in self.unassigned() {
            all[task].clear();
            let mut times = BTreeMap::new();
            for (name, time) in &self.choices[&task].any_of {
                let ticks = self.ticks_or_duration(task, *time);
                match (departments.get(name.as_str()), self.agent_named(name)) {
                    (Some(places), _) => {
                        places.iter().for_each(|&place| _ = times.entry(place).or_insert(ticks))
                    }
                    (None, Some(place)) => _ = times.insert(place, ticks),
                    (None, None) => {
                        let hint = nearest(name, departments.keys().copied());
                        let [task, name] = [self.name(task), name].map(quoted);
                        return Err(anyhow!("the choices of {task}: unknown agent {name}{hint}"));
                    }
                }
            }
            count += times.len();
            within_limit(count, MAX_CANDIDATES, "pairs of a task and an agent that may do it")?;
            all[task].extend(times);
        }
        Ok(all)
    }

    /// Lets the candidate stand in for each unassigned task that would then have the least work.
    #[doc(hidden)]
    pub fn spread(&mut self) -> Result<()> {
        if self.unassigned().next().is_none() {
            return Ok(());
        }
        let (candidates, mut work) = (self.candidates()?, vec![0_u64; self.agent_count()]);
        let mut takers = vec![Vec::new(); self.task_count()];
        self.distinct_precedences()
            .into_iter()
            .for_each(|(before, after)| takers[before].push(after));
        let mut is_placed = Vec::from_iter(candidates.iter().map(|own| own.len() == 1));
        let (fixed, open): (Vec<_>, Vec<_>) =
            (0..is_placed.len()).partition(|&task| is_placed[task]);
        let mut order = fixed;
        // A task comes after its only successor.
        for first in open {
            let (from, mut next) = (order.len(), Some(first));
            while let Some(task) =
                next.filter(|&task| !std::mem::replace(&mut is_placed[task], true))
            {
                order.push(task);
                next = takers[task].first().copied().filter(|_| takers[task].len() == 1);
            }
            order[from..].reverse();
        }
        for task in order {
            let cost = |&&(agent, ticks): &&(usize, u64)| {
                let is_stuck = self.traits(agent).holds
                    && takers[task].iter().any(|&taker| self.owner(taker) == agent);
                (is_stuck, work[agent].saturating_add(ticks))
            };
            if let Some(&(agent, ticks)) = candidates[task].iter().min_by_key(cost) {
                work[agent] = work[agent].saturating_add(ticks.max(1));
                self.stand_in(task, agent);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use precoord::Traits;

    use super::*;

    /// Agents 0 and 1 hold, and agent 2 does not.
    fn plant(choices: &[&[usize]], links: &[(usize, usize)]) -> Instance {
        let mut plant = Instance::default();
        for (name, holds) in [("a", true), ("b", true), ("c", false)] {
            let agent = plant.add_agent(name);
            plant.set_traits(agent, Traits { holds, takes_ready: true }).unwrap();
        }
        (0..choices.len()).for_each(|task| _ = plant.add_task(task.to_string(), 0).unwrap());
        links.iter().for_each(|&(before, after)| plant.add_precedence(before, after).unwrap());
        let own = |agents: &&[usize]| agents.iter().map(|&agent| (agent, None)).collect();
        plant.set_choices(choices.iter().map(own).enumerate().collect()).unwrap();
        plant
    }

    fn owners(plant: &Instance) -> Vec<usize> {
        (0..plant.task_count()).map(|task| plant.owner(task)).collect()
    }

    #[test]
    fn a_part_never_stays_on_an_agent_that_holds_whichever_end_is_fixed() {
        let (either, chain) = (&[0, 1][..], [(0, 1), (1, 2), (2, 3)]);
        assert_eq!(owners(&plant(&[either, either, either, &[0]], &chain)), [1, 0, 1, 0]);
        assert_eq!(owners(&plant(&[&[0], either, either, either], &chain)), [0, 1, 0, 1]);
        assert_eq!(owners(&plant(&[either; 4], &chain)), [1, 0, 1, 0]);
    }

    #[test]
    fn a_task_with_two_successors_goes_to_an_agent_that_does_not_hold() {
        let plant = plant(&[&[0, 1, 2], &[2], &[2]], &[(0, 1), (0, 2)]);
        assert_eq!(plant.candidates().unwrap()[0], [(2, 1)]);
    }

    #[test]
    fn the_work_is_spread() {
        assert_eq!(owners(&plant(&[&[1, 2], &[1, 2], &[1, 2], &[1]], &[])), [2, 1, 2, 1]);
    }
}
