//! Decides whether agents with traits can get stuck, and gives the plans that show it.

use std::collections::HashMap;

use precoord::{Budget, Flow};

use super::holding::Needs;
use super::rulebook::Rulebook;
use crate::messages::Error;

/// A search remembers a state for about so many steps of its budget, up to 256 MiB.
const STEPS_PER_WORD: u64 = 16;
const MOST_WORDS: u64 = 1 << 26;

/// What a search of all states has found.
pub(super) enum Searched {
    Safe,
    /// Each agent's plan, and tasks of which each waits for the one before.
    Stuck(Vec<Vec<usize>>, Vec<usize>),
    Undecided,
}

impl Rulebook {
    pub(super) fn search_states(&mut self, budget: Budget) -> Result<Searched, Error> {
        if self.with_holding(Needs::Words(0), |mut holding, _| Ok(holding.is_proven()))? {
            return Ok(Searched::Safe);
        }
        let states = 1_u64 << (self.instance().task_count() + 3).min(40);
        let words = (budget.0 / STEPS_PER_WORD).min(MOST_WORDS).min(states) as usize;
        let jam = self.with_holding(Needs::Words(words), |mut holding, ids| {
            Ok(match holding.check(budget) {
                Flow::Coordinated => Err(Searched::Safe),
                Flow::Undecided => Err(Searched::Undecided),
                Flow::Stuck(jam) => {
                    let circle = jam.circle().map(|hindrance| {
                        [hindrance.task, hindrance.obstacle].map(|id| ids.task(id))
                    });
                    Ok((ids.tasks(jam.starts()), Vec::from_iter(circle)))
                }
            })
        })?;
        Ok(jam.map_or_else(|other| other, |(starts, circle)| self.stuck(&starts, &circle)))
    }

    /// Each agent does what has started, and then the task that it stands idle for.
    fn stuck(&self, starts: &[usize], circle: &[[usize; 2]]) -> Searched {
        let before_now =
            self.present.finished.iter().chain(self.present.running.iter().map(|(task, _)| task));
        let early = before_now.chain(starts).chain(circle.iter().map(|[_, obstacle]| obstacle));
        let mut places = HashMap::new();
        early.enumerate().for_each(|(place, task)| _ = places.entry(*task).or_insert(place));
        let mut plans = self.instance().tasks_by_agent();
        for plan in &mut plans {
            let peers = plan.clone();
            plan.sort_by_cached_key(|&task| {
                let ahead = peers.iter().filter(|&&peer| self.is_ordered((peer, task))).count();
                (places.get(&task).copied().unwrap_or(usize::MAX), ahead)
            });
        }
        let mut cycle = Vec::from_iter(circle.as_flattened().iter().rev().copied());
        cycle.dedup();
        Searched::Stuck(plans, cycle)
    }
}
