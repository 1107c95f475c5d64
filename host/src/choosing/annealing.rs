//! Improves a schedule by moving jobs that hold it up, and now and then accepts a worse one.

use fastrand::Rng;

use super::board::{Board, Plan};
use super::fitting::refit;
use super::moving::move_job;
use super::problem::{Problem, Time};
use crate::watch::Watch;

const STAGES: u64 = 64;
/// The first temperature in mean durations, and what is left of it after each stage.
const HOT: f64 = 0.25;
const COOLING: f64 = 0.96;
/// In mean durations, how much worse than the best gap the one may be that a job takes.
const NOISE: f64 = 0.3;
/// The share of the moves that take any job. Those make room for the ones that hold up the schedule.
const SHARE_AT_RANDOM: f64 = 0.35;
/// A missed due time weighs so many times more than a later finish.
const WEIGHT_OF_LATENESS: f64 = 4.0;
/// In mean durations, what it costs to take a job from its home.
const PRICE_OF_A_MOVE: f64 = 0.05;
const MOST_PARTS_REFITTED: usize = 3;

/// How good a schedule is. The fields are in the order of their weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Outcome {
    /// The pairs of rivals that have one agent.
    pub(crate) clashes: usize,
    /// Of all jobs together.
    pub(crate) lateness: Time,
    pub(crate) finish: Time,
    /// The jobs that have left their homes.
    pub(crate) moved: usize,
    work: Time,
}

impl Outcome {
    pub(super) fn of(board: &Board) -> Self {
        let mut outcome = Self::default();
        for (job, own) in board.problem.jobs.iter().enumerate() {
            let ((agent, work), end) = (board.plan.seats[job], board.end[job]);
            outcome.clashes += board.clashes(job, agent);
            outcome.lateness = outcome.lateness.saturating_add((end - own.due).max(0));
            outcome.finish = outcome.finish.max(end);
            outcome.moved += usize::from(own.home.is_some_and(|home| home != agent));
            outcome.work = outcome.work.saturating_add(work);
        }
        outcome
    }
}

/// The schedule that the search stands at.
struct Current {
    plan: Plan,
    outcome: Outcome,
    /// By job, the end that would make the schedule no worse.
    limits: Vec<Time>,
    /// A chain of jobs that hold up the finish or a late job.
    critical: Vec<usize>,
}

impl Current {
    fn take(&mut self, board: &Board, outcome: Outcome, random: &mut Rng) {
        self.plan.clone_from(&board.plan);
        self.outcome = outcome;
        let (jobs, ends) = (&board.problem.jobs, &board.end);
        self.limits.clear();
        self.limits
            .extend(jobs.iter().zip(ends).map(|(job, &end)| job.due.max(end).min(outcome.finish)));
        let is_last = |&job: &usize| match outcome.lateness {
            0 => ends[job] == outcome.finish,
            _ => ends[job] > jobs[job].due,
        };
        let earlier = |job: usize, random: &mut Rng| {
            let until =
                board.sources(job).map(|source| source.until).fold(jobs[job].release, Time::max);
            pick(board.sources(job).filter(|source| source.until == until), random)
                .map(|source| source.job)
        };
        let last = pick((0..jobs.len()).filter(is_last), random);
        self.critical.clear();
        self.critical
            .extend(std::iter::successors(last, |&job| earlier(job, random)).take(jobs.len()));
    }
}

fn pick<T>(items: impl Iterator<Item = T>, random: &mut Rng) -> Option<T> {
    (1..)
        .zip(items)
        .filter(|&(count, _)| count == 1 || random.usize(..count) == 0)
        .last()
        .map(|(_, item)| item)
}

/// A rise of 1 passes half of the time, and one of 2 a quarter. A logarithm would differ between machines.
fn halvings(random: &mut Rng) -> f64 {
    f64::from(random.u32(..).leading_zeros()) + random.f64()
}

fn mean_duration(problem: &Problem) -> f64 {
    let shortest =
        problem.jobs.iter().filter_map(|job| job.candidates.iter().map(|seat| seat.1).min());
    (shortest.map(|work| work as f64).sum::<f64>() / problem.jobs.len() as f64).max(1.0)
}

/// The best schedule that is met on the way from the board's timed one.
pub(super) fn anneal(
    board: &mut Board,
    work: u64,
    seed: u64,
    watch: &dyn Watch,
) -> (Outcome, Plan) {
    let (problem, random) = (board.problem, &mut Rng::with_seed(seed));
    let (unit, mut best) = (mean_duration(problem), (Outcome::of(board), board.plan.clone()));
    // Quicker agents shorten the schedule in the end, even where no single move shows it.
    let price_of_work = 1.0 / problem.agents.len() as f64;
    let energy = |outcome: &Outcome| {
        outcome.finish as f64
            + WEIGHT_OF_LATENESS * outcome.lateness as f64
            + price_of_work * outcome.work as f64
            + PRICE_OF_A_MOVE * unit * outcome.moved as f64
    };
    let mut current =
        Current { plan: best.1.clone(), outcome: best.0, limits: Vec::new(), critical: Vec::new() };
    current.take(board, best.0, random);
    let (mut temperature, first) = (HOT * unit, board.work);
    for stage in 1..=STAGES {
        watch.progress(&format!("choosing agents, {}%", 100 * stage / STAGES));
        while board.work - first < work / STAGES * stage && !watch.should_stop() {
            let tolerance = temperature * halvings(random);
            let job = match random.f64() < SHARE_AT_RANDOM || current.outcome.clashes > 0 {
                true => random.usize(..problem.jobs.len()),
                false => current.critical[random.usize(..current.critical.len())],
            };
            let moved = if problem.rivals[job].is_empty() {
                let price = |agent, work| {
                    let is_away = problem.jobs[job].home.is_some_and(|home| home != agent);
                    price_of_work * work as f64 + if is_away { PRICE_OF_A_MOVE * unit } else { 0.0 }
                };
                move_job(board, job, &current.limits, price, (tolerance, NOISE * unit), random)
            } else {
                let others = (1..random.usize(1..=MOST_PARTS_REFITTED))
                    .map(|_| random.usize(..problem.parts.len()));
                let parts = Vec::from_iter(others.chain([problem.part_of[job]]));
                let limits =
                    Vec::from_iter(current.limits.iter().map(|limit| limit + tolerance as Time));
                refit(board, &parts, &limits, random)
            };
            let outcome = moved.map(|()| {
                board.time_all();
                Outcome::of(board)
            });
            let is_acceptable = |outcome: &Outcome| {
                (outcome.clashes, energy(outcome))
                    <= (current.outcome.clashes, energy(&current.outcome) + tolerance)
            };
            if let Some(better) = outcome.filter(|&outcome| outcome < best.0) {
                best = (better, board.plan.clone());
            }
            match outcome.filter(is_acceptable) {
                Some(outcome) => current.take(board, outcome, random),
                None => board.plan.clone_from(&current.plan),
            }
        }
        temperature *= COOLING;
    }
    best
}
