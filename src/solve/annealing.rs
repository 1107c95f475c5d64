//! The schedule on which timelines are annealed.
//!
//! Good timelines lie in a few valleys that no move gets out of. So several short probes come
//! first, some hotter than others. The best is run again from its seed, which takes no memory,
//! and is then warmed a little and cooled slowly. The constraints change only when a timeline is
//! better than they are.
//!
//! A small instance often needs none of that. Very short trials then keep ending at the same least cost.

use super::Piece;
use super::timeline::Timeline;
use crate::random::{Random, UNIT, cooled, log2};
use crate::task_graph::{TaskGraph, Weights};

const STAGES: u32 = 16;
/// Where a long run or a trial ends, and where a probe does.
const COLD: u32 = UNIT / 6;
const COOL: u32 = UNIT * 2 / 5;
const WORK_PER_CALL: usize = 1_000;
/// Per unit of effort, each sender gets the work of every row that it falls within. Small
/// instances are rugged and cheap; in large ones the errors average out.
const WORK_PER_SENDER: [(u32, u32); 3] = [(100, 3_500), (1_000, 3_000), (20_000, 3_000)];
/// Larger instances have no time for probes.
const MOST_SENDERS_TO_PROBE: usize = 1_000;
const MOST_SENDERS_FOR_TRIALS: usize = 64;
/// Of so many trials at most, so many must end at the least cost.
const TRIALS: u32 = 12;
const AGREEING_TRIALS: u32 = 4;
/// A trial has this part of a probe's work.
const TRIALS_IN_A_PROBE: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
enum Run {
    Trial(u32),
    Probe(u32),
    BestProbeAgain,
    Long,
}

pub(super) struct Annealing {
    senders: usize,
    /// Where the long run starts. It grows with the agents, as the cost of one move does.
    warm: u32,
    /// The least and the typical weight.
    weights: (u16, u16),
    /// The work of counting a timeline's pairs.
    weighing: u32,
    effort: u32,
    /// Per unit of effort, for all runs together.
    work_per_stage: u32,
    probes: u32,
    run: Run,
    stage: u32,
    work_left_in_stage: u64,
    random: Random,
    seed: u32,
    /// The added pairs of the best trial or probe so far, and its number.
    best: (u64, u32),
    /// How many trials ended at the least cost.
    agreeing: u32,
}

impl Annealing {
    pub(super) fn start(graph: &mut TaskGraph, effort: u32, seed: u32) -> Self {
        let tasks = &graph.tasks;
        let comparisons = (0..tasks.len())
            .fold(0_u32, |sum, task| sum.saturating_add(tasks.peers(task).len() as u32));
        let typical_agent = comparisons / tasks.len().max(1) as u32;
        let Weights { least, typical } = tasks.weights();
        let senders = Timeline::spread(graph);
        let work: u32 =
            WORK_PER_SENDER.iter().map(|&(most, work)| (senders as u32).min(most) * work).sum();
        let probes =
            if senders <= MOST_SENDERS_TO_PROBE { 2 + 3 * log2(effort) / (2 * UNIT) } else { 0 };
        let mut annealing = Self {
            senders,
            warm: UNIT + typical_agent * (UNIT / 50),
            weights: (least as u16, typical as u16),
            weighing: comparisons / 2,
            effort,
            work_per_stage: work / STAGES,
            probes,
            run: match senders {
                ..=MOST_SENDERS_FOR_TRIALS => Run::Trial(0),
                _ if probes > 0 => Run::Probe(0),
                _ => Run::BestProbeAgain,
            },
            stage: 0,
            work_left_in_stage: 0,
            random: Random::new(0),
            seed,
            best: (u64::MAX, 0),
            agreeing: 0,
        };
        annealing.begin_stage(graph);
        annealing
    }

    /// The number of the short run that is under way, which gives it its seed and its heat.
    fn short_run(&self) -> Option<u32> {
        match self.run {
            Run::Trial(number) | Run::Probe(number) => Some(number),
            Run::BestProbeAgain => Some(self.best.1),
            Run::Long => None,
        }
    }

    pub(super) fn percent(&self) -> u32 {
        match self.run {
            Run::Trial(_) => 0,
            Run::Probe(number) => number * 50 / (self.probes + 1),
            Run::BestProbeAgain => 50,
            Run::Long => 50 + 50 * self.stage / STAGES,
        }
    }

    /// The probes get half of the work together, or the one short run an eighth.
    fn work_of_stage(&self) -> u64 {
        let short = self.work_per_stage / (2 * (self.probes + 1)).max(8);
        let work = match self.run {
            Run::Trial(_) => short / TRIALS_IN_A_PROBE,
            Run::Probe(_) | Run::BestProbeAgain => short,
            Run::Long => self.work_per_stage - short * (self.probes + 1),
        };
        u64::from(work) * u64::from(self.effort)
    }

    fn begin_stage(&mut self, graph: &mut TaskGraph) {
        if let (0, Some(number)) = (self.stage, self.short_run()) {
            Timeline::spread(graph);
            self.random = Random::new(u64::from(number) << 32 | u64::from(self.seed));
        }
        self.work_left_in_stage = self.work_of_stage();
    }

    /// What follows a run that has ended with so many added pairs.
    fn next_run(&mut self, added: u64) -> Option<Run> {
        match self.run {
            Run::Trial(number) => {
                if added < self.best.0 {
                    (self.best, self.agreeing) = ((added, number), 0);
                }
                self.agreeing += u32::from(added == self.best.0);
                let next = if number + 1 < TRIALS { Run::Trial(number + 1) } else { Run::Probe(0) };
                (self.agreeing < AGREEING_TRIALS).then_some(next)
            }
            Run::Probe(number) => {
                if number == 0 || added < self.best.0 {
                    self.best = (added, number);
                }
                Some(match number + 1 {
                    next if next < self.probes => Run::Probe(next),
                    _ if self.best.1 == number => Run::Long,
                    _ => Run::BestProbeAgain,
                })
            }
            Run::BestProbeAgain => Some(Run::Long),
            Run::Long => None,
        }
    }

    /// Does a little work. A timeline that beats `added` pairs replaces the constraints.
    pub(super) fn advance(&mut self, graph: &mut TaskGraph, added: u64) -> Piece {
        if self.work_left_in_stage > 0 {
            let (hot, cold) = match self.short_run() {
                Some(_) if matches!(self.run, Run::Trial(_)) => (self.warm, COLD),
                Some(number) => (self.warm << (1 + number % 3), COOL),
                // Without probes, no valley is worth staying in.
                None => (self.warm << u32::from(self.probes == 0), COLD),
            };
            let (least, typical) = self.weights;
            let temperature = cooled(
                hot.saturating_mul(typical.into()),
                cold * u32::from(least),
                self.stage,
                STAGES,
            );
            let done = Timeline::resume(&graph.tasks, &mut graph.scratch).anneal(
                self.senders,
                temperature,
                WORK_PER_CALL,
                &mut self.random,
            );
            self.work_left_in_stage = self.work_left_in_stage.saturating_sub(done as u64);
            return Piece { work: done, ..Piece::default() };
        }

        let mut piece = Piece { work: self.weighing as usize, ..Piece::default() };
        self.stage += 1;
        // Before the end too, for a caller who stops early, as long as that is cheap.
        if self.stage == STAGES || u64::from(self.weighing) < self.work_of_stage() / 8 {
            let now = Timeline::weigh(graph, false);
            if now < added {
                piece.gain = added - Timeline::weigh(graph, true);
            }
            if self.stage == STAGES {
                let Some(next) = self.next_run(now) else {
                    return Piece { is_last: true, ..piece };
                };
                (self.run, self.stage) = (next, 0);
            }
        }
        self.begin_stage(graph);
        piece
    }
}
