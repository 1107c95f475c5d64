//! A first schedule: each part in turn goes behind all others, to the agents that end it first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::board::Board;

/// Takes the parts in the order in which they become ready. A job stays at its home, if it has one.
pub(super) fn dispatch(board: &mut Board) {
    let problem = board.problem;
    let mut waits = vec![0_usize; problem.parts.len()];
    let awaiting = |job: usize| {
        let parts = problem.successors[job].iter().map(|&after| problem.part_of[after]);
        parts.filter(move |&part| part != problem.part_of[job])
    };
    (0..problem.jobs.len()).flat_map(awaiting).for_each(|part| waits[part] += 1);
    let mut dues = Vec::from_iter(problem.jobs.iter().map(|job| job.due));
    for (job, own) in problem.jobs.iter().enumerate().rev() {
        own.predecessors.iter().for_each(|&(before, _)| dues[before] = dues[before].min(dues[job]));
    }
    let entry = |board: &Board, part: usize| {
        let first = problem.parts[part][0];
        Reverse((board.ready(first), dues[first], part))
    };
    let ready = (0..waits.len()).filter(|&part| waits[part] == 0);
    let mut ready = BinaryHeap::from_iter(ready.map(|part| entry(board, part)));
    while let Some(Reverse((.., part))) = ready.pop() {
        problem.parts[part].iter().for_each(|&job| append(board, job));
        for next in problem.parts[part].iter().flat_map(|&job| awaiting(job)) {
            waits[next] -= 1;
            ready.extend((waits[next] == 0).then(|| entry(board, next)));
        }
    }
}

fn append(board: &mut Board, job: usize) {
    let (problem, ready) = (board.problem, board.ready(job));
    let own = &problem.jobs[job];
    let cost = |&&(agent, work): &&(usize, _)| {
        let free = board.gaps(agent).next().and_then(|gap| gap.0).map_or(0, |source| source.until);
        let is_blocked = own.predecessors.iter().any(|&(giver, _)| {
            board.agent(giver) == agent && problem.taker(giver, agent).is_some()
        });
        let end = problem.agents[agent].run(ready.max(free), work).1;
        (is_blocked, board.clashes(job, agent), own.home != Some(agent), end, free)
    };
    board.plan.seats[job] = *own.candidates.iter().min_by_key(cost).expect("each job has one");
    board.plan.sequence.push(job);
    board.time(job);
}
