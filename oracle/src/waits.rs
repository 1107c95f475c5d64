//! Opening hours, lags and traits, tick by tick, with no code of the core.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::model::Model;

/// When one agent is open.
#[derive(Clone, Debug, Default)]
pub struct Hours {
    /// The open ticks of each period, or none if it is open all through.
    pub open: Vec<Range<u64>>,
    /// The length of the period.
    pub every: u64,
    /// It is closed then all the same.
    pub closed: Vec<Range<u64>>,
}

/// All that tasks wait for, besides each other and their release times.
#[derive(Clone, Debug, Default)]
pub struct Waits {
    /// By agent. The others never close.
    pub hours: BTreeMap<usize, Hours>,
    /// By precedence. None is 0.
    pub lags: BTreeMap<(usize, usize), u64>,
    /// The agents that stay occupied until a task's successor has started.
    pub holds: BTreeSet<usize>,
    /// The agents that keep no plan.
    pub takes_ready: BTreeSet<usize>,
}

impl Waits {
    /// Whether a task has started at an agent that holds, and its successor has not.
    pub fn is_held(
        &self,
        model: &Model,
        agent: usize,
        has_started: impl Fn(usize) -> bool,
    ) -> bool {
        let is_on = |&(before, after): &(usize, usize)| {
            model.owner[&before] == agent && has_started(before) && !has_started(after)
        };
        self.holds.contains(&agent) && model.precedences.iter().any(is_on)
    }

    /// Whether an agent works in the tick that begins now.
    pub fn is_open(&self, agent: usize, now: u64) -> bool {
        self.hours.get(&agent).is_none_or(|Hours { open, every, closed }| {
            (open.is_empty() || open.iter().any(|span| span.contains(&(now % every))))
                && !closed.iter().any(|span| span.contains(&now))
        })
    }

    /// The lag of a precedence, or 0.
    pub fn lag(&self, link: (usize, usize)) -> u64 {
        self.lags.get(&link).copied().unwrap_or(0)
    }

    /// When an agent has done so much work from a moment on.
    pub fn after(&self, agent: usize, start: u64, work: u64) -> u64 {
        if work == 0 || !self.hours.contains_key(&agent) {
            return start + work;
        }
        self.opens(agent, start, work - 1) + 1
    }

    /// The first open tick from a moment on, once so many have been passed over.
    pub fn opens(&self, agent: usize, from: u64, passed: u64) -> u64 {
        if !self.hours.contains_key(&agent) {
            return from + passed;
        }
        (from..).filter(|&tick| self.is_open(agent, tick)).nth(passed as usize).expect("it opens")
    }

    /// One period more than the work fills, for an agent with hours.
    pub fn longest_run(&self, agent: usize, work: u64) -> u64 {
        match self.hours.get(&agent) {
            Some(Hours { open, every, .. }) if !open.is_empty() => {
                (work / open.iter().map(|span| span.end - span.start).sum::<u64>() + 1) * every
            }
            _ => work,
        }
    }

    /// When the last closure is over.
    pub fn closed_until(&self) -> u64 {
        self.hours.values().flat_map(|hours| &hours.closed).map(|span| span.end).max().unwrap_or(0)
    }
}
