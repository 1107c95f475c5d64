//! Moves one job that is a part of its own to the gap, at any of its agents, that makes the schedule least late.

use fastrand::Rng;

use super::board::{Board, NONE};
use super::problem::Time;

/// `price` is what a seat costs beside its time. A move that would cost more than `tolerance` is not made, and
/// the plan must then be restored.
pub(super) fn move_job(
    board: &mut Board,
    job: usize,
    limits: &[Time],
    price: impl Fn(usize, Time) -> f64,
    (tolerance, noise): (f64, f64),
    random: &mut Rng,
) -> Option<()> {
    let (problem, (home, work_now)) = (board.problem, board.plan.seats[job]);
    let at = board.plan.sequence.iter().position(|&other| other == job)?;
    board.plan.seats[job].0 = NONE;
    let next_now =
        board.plan.sequence[at..].iter().copied().find(|&next| board.agent(next) == home);
    board.time_all();
    board.limit(limits);
    let [is_before, is_after] = relatives(board, at);

    let (ready, mut best, mut looks) = (board.ready(job), None, 0);
    for &(agent, work) in &problem.jobs[job].candidates {
        let price = price(agent, work) - price(home, work_now);
        for (source, next) in board.gaps(agent) {
            looks += 1;
            if next.is_some_and(|next| is_before[next]) {
                break;
            }
            if source.is_some_and(|source| is_after[source.job])
                || (agent, next) == (home, next_now)
            {
                continue;
            }
            let free = source.map_or(0, |source| source.until);
            let latest = next.map_or(Time::MAX, |next| board.latest_start[next]);
            let end = problem.agents[agent].run(ready.max(free), work).1;
            let cost = (end - latest.min(board.latest_end[job])) as f64 + price;
            let rank = cost + noise * random.f64();
            if cost <= tolerance && best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, (agent, work, source.map(|source| source.job), next)));
            }
            // An earlier gap would give the same end, and push more.
            if free <= ready {
                break;
            }
        }
    }
    board.work += looks;
    let (agent, work, earlier, later) = best?.1;
    board.plan.seats[job] = (agent, work);
    let sequence = &mut board.plan.sequence;
    if let Some(last) = sequence[at..].iter().position(|&other| Some(other) == earlier) {
        sequence[at..=at + last].sort_by_key(|&other| is_after[other]);
    } else if let Some(first) = sequence[..at].iter().position(|&other| Some(other) == later) {
        sequence[first..=at].sort_by_key(|&other| !is_before[other]);
    }
    Some(())
}

/// By job, whether the one at this place waits for it, and whether it waits for that one. Both hold of itself.
fn relatives(board: &Board, at: usize) -> [Vec<bool>; 2] {
    let sequence = &board.plan.sequence;
    let mut marks = vec![false; sequence.len()];
    marks[sequence[at]] = true;
    let (mut is_before, mut is_after) = (marks.clone(), marks);
    for &job in sequence[..=at].iter().rev() {
        if is_before[job] {
            board.sources(job).for_each(|source| is_before[source.job] = true);
        }
    }
    for &job in &sequence[at + 1..] {
        is_after[job] = board.sources(job).any(|source| is_after[source.job]);
    }
    [is_before, is_after]
}
