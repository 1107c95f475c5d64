//! Every run of the real stations and the real coordinator on a few tasks, with one change.
//!
//! Any message that was ever sent may arrive at any time, or never, which covers loss, repeats and
//! delay. Any party may be reset between two steps. A party is kept as its image, and is booted
//! from that for each step.

mod parties;

use std::collections::{BTreeSet, HashMap};

use parties::{Parties, StationStep};

use super::Failure;

/// What the coordinator does once, at any moment. Tasks are known by their places in the scenario.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// Cancels a task.
    Cancel(usize),
    /// Moves a task to an agent.
    Move(usize, usize),
    /// Adds a precedence.
    Link(usize, usize),
}

/// A small instance, and what happens to it.
#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    /// By task, its agent.
    pub owners: &'static [usize],
    /// Between tasks.
    pub precedences: &'static [(usize, usize)],
    /// The one change.
    pub change: Change,
    /// Whether stations send only the short report.
    pub has_short_reports: bool,
    /// Whether a task is retired in place of being cancelled, which the search should catch.
    pub cancels_at_once: bool,
}

/// Parties and messages are numbers that [`Parties`] gives out. The rest are sets of tasks.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    coordinator: usize,
    stations: Vec<usize>,
    sent: BTreeSet<usize>,
    started: u8,
    ended: u8,
    /// For each task, those that had not ended when it started.
    overtaken: [u8; 4],
    named_late: u8,
}

/// Returns the number of states. In each, no task has started twice. From each, all work can still get
/// done and be retired, and then every broken precedence has been named.
pub fn search(scenario: Scenario) -> Result<usize, Failure> {
    let (mut parties, coordinator, stations) = Parties::new(scenario);
    let first = parties.with_messages(State { coordinator, stations, ..State::default() });
    let (mut numbers, mut states) = (HashMap::from([(first.clone(), 0)]), vec![first]);
    let (mut comes_from, mut can_finish) = (vec![Vec::new()], Vec::new());
    for number in 0.. {
        let Some(state) = states.get(number).cloned() else { break };
        if parties.is_over(&state) {
            audit(&scenario, &state)?;
            can_finish.push(number);
            continue;
        }
        for next in successors(&mut parties, &state)? {
            let next = *numbers.entry(parties.with_messages(next)).or_insert_with_key(|next| {
                states.push(next.clone());
                comes_from.push(Vec::new());
                states.len() - 1
            });
            comes_from[next].push(number);
        }
    }
    let mut is_live = vec![false; states.len()];
    while let Some(number) = can_finish.pop() {
        if !std::mem::replace(&mut is_live[number], true) {
            can_finish.append(&mut comes_from[number]);
        }
    }
    if is_live.contains(&false) { Err(Failure::Deadlock) } else { Ok(states.len()) }
}

fn successors(parties: &mut Parties, state: &State) -> Result<Vec<State>, Failure> {
    let mut all = Vec::new();
    for (coordinator, late) in parties.coordinator_steps(state) {
        if (coordinator, state.named_late | late) != (state.coordinator, state.named_late) {
            all.push(State { coordinator, named_late: state.named_late | late, ..state.clone() });
        }
    }
    for agent in 0..state.stations.len() {
        for (station, step) in parties.station_steps(state, agent) {
            let mut next = state.clone();
            next.stations[agent] = station;
            match step {
                StationStep::Starts(task) if state.started & 1 << task != 0 => {
                    return Err(Failure::DoneTwice);
                }
                StationStep::Starts(task) => {
                    next.started |= 1 << task;
                    next.overtaken[task] = !state.ended & parties.predecessors(task);
                }
                StationStep::Ends(task) => next.ended |= 1 << task,
                StationStep::Other => {}
            }
            all.push(next);
        }
    }
    Ok(all)
}

fn audit(scenario: &Scenario, state: &State) -> Result<(), Failure> {
    for task in 0..scenario.owners.len() {
        if state.ended & 1 << task == 0
            && !matches!(scenario.change, Change::Cancel(one) if one == task)
        {
            return Err(Failure::Deadlock);
        }
        let excused = match scenario.change {
            Change::Link(before, after) if after == task && state.named_late & 1 << task != 0 => {
                1 << before
            }
            _ => 0,
        };
        if state.overtaken[task] & state.started & !excused != 0 {
            return Err(Failure::UnreportedBreak);
        }
    }
    Ok(())
}
