//! Chooses an agent for each task that has a choice, by looking for the best schedule.
//!
//! Nothing here is trusted. The core finds and proves the rules for whatever assignment comes of it.

mod annealing;
mod board;
mod dispatch;
mod fitting;
mod moving;
mod problem;

pub(crate) use annealing::Outcome;
use board::Board;
use precoord::SearchOptions;
pub(crate) use problem::{Agent, Job, NEVER, Problem, time_of};

use crate::watch::Watch;

/// For each unit of effort. Few jobs need less.
const MOST_WORK: u64 = 12_000_000;

/// Where and when a job is done.
pub(crate) struct Seat {
    pub(crate) job: usize,
    pub(crate) agent: usize,
    pub(crate) start: u64,
    pub(crate) end: u64,
}

/// The best schedule found, in an order in which it can be carried out. The problem must have a job.
pub(crate) fn choose(
    problem: &Problem,
    search: SearchOptions,
    watch: &dyn Watch,
) -> (Outcome, Vec<Seat>) {
    let for_size = (problem.jobs.len() as u64).saturating_pow(3).saturating_mul(12);
    let has_hours = problem.agents.iter().any(|agent| agent.open.is_some());
    // Counting open time takes about as long as all else.
    let work = (for_size.saturating_add(500).min(MOST_WORK) * u64::from(search.effort))
        >> u32::from(has_hours);
    let mut board = Board::new(problem);
    dispatch::dispatch(&mut board);
    let (outcome, plan) = annealing::anneal(&mut board, work, search.seed, watch);
    board.plan = plan;
    board.time_all();
    let seat = |&job: &usize| {
        let [start, end] = [board.start[job], board.end[job]].map(|time| time as u64);
        Seat { job, agent: board.agent(job), start, end }
    };
    (outcome, board.plan.sequence.iter().map(seat).collect())
}
