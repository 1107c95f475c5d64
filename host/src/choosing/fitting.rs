//! Takes a few parts out, and fits each back into the gaps as early as it can end.
//!
//! A job that holds can seldom move alone, since it needs its gap until its taker has found one. So the gaps of
//! a whole part are chosen together, step by step, from a beam of the earliest ways to get that far.

use fastrand::Rng;

use super::board::{Board, NONE};
use super::problem::{NEVER, Time};

const BEAM: usize = 12;
/// A gap that would do is passed over once in so many times, to find other fits than the last.
const WHIM: usize = 16;

/// A way to place a part up to one of its jobs.
#[derive(Clone, Copy)]
struct Way {
    /// Among the ways to the job before.
    from: usize,
    seat: (usize, Time),
    end: Time,
    /// The job goes in before this place of the sequence.
    place: usize,
    /// If it holds, its taker must start by this time, and go in by this place.
    leave_by: Option<(Time, usize)>,
}

/// With these parts go all that wait for them. On `None`, the plan must be restored.
pub(super) fn refit(
    board: &mut Board,
    parts: &[usize],
    limits: &[Time],
    random: &mut Rng,
) -> Option<()> {
    let (problem, mut open, mut loose) = (board.problem, parts.to_vec(), Vec::new());
    while let Some(part) = open.pop() {
        let jobs = &problem.parts[part];
        if board.agent(jobs[0]) != NONE {
            jobs.iter().for_each(|&job| board.plan.seats[job].0 = NONE);
            open.extend(problem.successors[*jobs.last()?].iter().map(|&job| problem.part_of[job]));
            loose.push(part);
        }
    }
    board.plan.sequence.retain(|&job| board.plan.seats[job].0 != NONE);
    random.shuffle(&mut loose);
    while !loose.is_empty() {
        let is_ready = |&part: &usize| {
            let mut links =
                problem.parts[part].iter().flat_map(|&job| &problem.jobs[job].predecessors);
            links.all(|link| problem.part_of[link.0] == part || board.agent(link.0) != NONE)
        };
        let part = loose.remove(loose.iter().position(is_ready)?);
        board.time_all();
        board.limit(limits);
        fit(board, &problem.parts[part], random)?;
    }
    Some(())
}

fn fit(board: &mut Board, jobs: &[usize], random: &mut Rng) -> Option<()> {
    // Any mean of the earliest and the latest starts gives a valid sequence, and each allows other gaps.
    let (late, Board { start, latest_start, plan, .. }) = (random.i128(0..=4), &mut *board);
    plan.sequence.sort_by_key(|&job| {
        i128::from(start[job]) * (4 - late) + i128::from(latest_start[job]) * late
    });
    let mut places = vec![0; plan.seats.len()];
    plan.sequence.iter().enumerate().for_each(|(place, &job)| places[job] = place);
    board.work += 2 * places.len() as u64;

    let mut beams = vec![vec![Way { from: 0, seat: (NONE, 0), end: 0, place: 0, leave_by: None }]];
    for (step, &job) in jobs.iter().enumerate() {
        let giver = step.checked_sub(1).map(|step| jobs[step]);
        let mut ways = ways(board, job, giver, beams.last()?, &places, random);
        ways.sort_by_key(|way| (way.end, way.place));
        // A way that can wait for good is sure to lead on.
        let patient =
            ways.iter().skip(BEAM).find(|way| way.leave_by.is_none_or(|by| by.0 == NEVER));
        beams.push(ways.iter().take(BEAM).chain(patient).copied().collect());
    }
    let mut chosen = 0;
    for (&job, beam) in jobs.iter().rev().zip(beams.iter().rev()) {
        let way = beam.get(chosen)?;
        board.plan.sequence.insert(way.place, job);
        (board.plan.seats[job], chosen) = (way.seat, way.from);
    }
    Some(())
}

/// For each gap that a job can take, the earliest way there.
fn ways(
    board: &mut Board,
    job: usize,
    giver: Option<usize>,
    earlier: &[Way],
    places: &[usize],
    random: &mut Rng,
) -> Vec<Way> {
    let (problem, mut ways, mut looks) = (board.problem, Vec::new(), 0);
    let (own, mut lag_of_giver) = (&problem.jobs[job], 0);
    let (mut ready, mut first_place) = (own.release, 0);
    for &(before, lag) in &own.predecessors {
        if Some(before) == giver {
            lag_of_giver = lag;
        } else {
            ready = ready.max(board.end[before] + lag);
            first_place = first_place.max(places[before] + 1);
        }
    }
    let soonest = earlier.first().map_or(0, |way| way.end).max(ready);
    let least_clashes = own.candidates.iter().map(|seat| board.clashes(job, seat.0)).min();
    for &seat in
        own.candidates.iter().filter(|seat| Some(board.clashes(job, seat.0)) == least_clashes)
    {
        for (source, next) in board.gaps(seat.0) {
            let by =
                next.map_or((NEVER, places.len()), |next| (board.latest_start[next], places[next]));
            if by.0 < soonest {
                break;
            }
            let (free, after) =
                source.map_or((0, 0), |source| (source.until, places[source.job] + 1));
            let through = |(from, way): (usize, &Way)| {
                let ready = (way.end + lag_of_giver).max(ready).max(free).min(NEVER);
                let (start, end) = problem.agents[seat.0].run(ready, seat.1);
                let place = way.place.max(first_place).max(after);
                let frees_giver = way.leave_by.is_none_or(|(time, last)| {
                    start <= time && place <= last && way.seat.0 != seat.0
                });
                let leave_by = problem.taker(job, seat.0).map(|_| by);
                (frees_giver && end <= by.0 && place <= by.1).then_some(Way {
                    from,
                    seat,
                    end,
                    place,
                    leave_by,
                })
            };
            looks += 1;
            if next.is_none() || free + seat.1 <= by.0 && random.usize(..WHIM) > 0 {
                looks += earlier.len() as u64 / 2;
                ways.extend(earlier.iter().enumerate().find_map(through));
            }
        }
    }
    board.work += looks;
    ways
}
