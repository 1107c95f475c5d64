//! The schedule on which timelines are annealed.
//!
//! Good timelines lie in a few valleys that no move gets out of. So several short probes come
//! first, some hotter than others. The best is run again from its seed, which takes no memory,
//! and is then warmed a little and cooled slowly. The constraints change only when a timeline is
//! better than they are.

use super::Piece;
use super::timeline::Timeline;
use crate::random::{Random, UNIT, cooled, log2};
use crate::task_graph::TaskGraph;

const STAGES: u32 = 16;
const COLD: u32 = UNIT / 5;
const WORK_PER_CALL: usize = 1_000;
/// Per unit of effort, each sender gets the work of every row that it falls within. Small
/// instances are rugged and cheap; in large ones the errors average out.
const WORK_PER_SENDER: [(u32, u32); 4] =
    [(100, 8_000), (400, 1_000), (1_000, 5_000), (20_000, 4_000)];
/// Larger instances have no time for probes.
const MOST_SENDERS_TO_PROBE: usize = 1_000;

pub(super) struct Annealing {
    senders: usize,
    /// Where the long run starts. It grows with the agents, as the cost of one move does.
    warm: u32,
    /// The work of counting a timeline's pairs.
    weighing: u32,
    effort: u32,
    /// Per unit of effort, for all runs together.
    work_per_stage: u32,
    probes: u32,
    /// Counts the probes, then the best one again, then the long run.
    run: u32,
    stage: u32,
    work_left_in_stage: u64,
    random: Random,
    seed: u32,
    /// The added pairs of the best probe so far, and its number.
    best_probe: Option<(u64, u32)>,
}

impl Annealing {
    pub(super) fn start(graph: &mut TaskGraph, effort: u32, seed: u32) -> Self {
        let tasks = &graph.tasks;
        let comparisons = (0..tasks.len())
            .fold(0_u32, |sum, task| sum.saturating_add(tasks.peers(task).len() as u32));
        let typical_agent = comparisons / tasks.len().max(1) as u32;
        let senders = Timeline::spread(graph);
        let work: u32 =
            WORK_PER_SENDER.iter().map(|&(most, work)| (senders as u32).min(most) * work).sum();
        let probes =
            if senders <= MOST_SENDERS_TO_PROBE { 2 + 3 * log2(effort) / (2 * UNIT) } else { 0 };
        let mut annealing = Self {
            senders,
            warm: UNIT + typical_agent * (UNIT / 50),
            weighing: comparisons / 2,
            effort,
            work_per_stage: work / STAGES,
            probes,
            run: 0,
            stage: 0,
            work_left_in_stage: 0,
            random: Random::new(0),
            seed,
            best_probe: None,
        };
        annealing.begin_stage(graph);
        annealing
    }

    /// The probe that is running, or `None` in the long run.
    fn probe(&self) -> Option<u32> {
        (self.run <= self.probes).then_some(if self.run < self.probes {
            self.run
        } else {
            self.best_probe.map_or(0, |(_, probe)| probe)
        })
    }

    pub(super) fn percent(&self) -> u32 {
        match self.probe() {
            Some(_) => self.run * 50 / (self.probes + 1),
            None => 50 + 50 * self.stage / STAGES,
        }
    }

    /// The probes get half of the work together, or the one short run an eighth.
    fn work_of_stage(&self) -> u64 {
        let short = self.work_per_stage / (2 * (self.probes + 1)).max(8);
        let work = if self.probe().is_some() {
            short
        } else {
            self.work_per_stage - short * (self.probes + 1)
        };
        u64::from(work) * u64::from(self.effort)
    }

    fn begin_stage(&mut self, graph: &mut TaskGraph) {
        if let (0, Some(probe)) = (self.stage, self.probe()) {
            Timeline::spread(graph);
            self.random = Random::new(u64::from(probe) << 32 | u64::from(self.seed));
        }
        self.work_left_in_stage = self.work_of_stage();
    }

    /// Does a little work. A timeline that beats `added` pairs replaces the constraints.
    pub(super) fn advance(&mut self, graph: &mut TaskGraph, added: u64) -> Piece {
        if self.work_left_in_stage > 0 {
            let (hot, cold) = match self.probe() {
                Some(probe) => (self.warm << (1 + probe % 3), 2 * COLD),
                // Without probes, no valley is worth staying in.
                None => (self.warm << u32::from(self.probes == 0), COLD),
            };
            let temperature = cooled(hot, cold, self.stage, STAGES);
            let done = Timeline::resume(&graph.tasks, &mut graph.scratch).anneal(
                self.senders,
                temperature,
                WORK_PER_CALL,
                &mut self.random,
            );
            self.work_left_in_stage = self.work_left_in_stage.saturating_sub(done as u64);
            return Piece { work: done, ..Piece::default() };
        }

        let mut gain = 0;
        self.stage += 1;
        // Before the end too, for a caller who stops early, as long as that is cheap.
        if self.stage == STAGES || u64::from(self.weighing) < self.work_of_stage() / 8 {
            let now = Timeline::weigh(graph, false);
            if now < added {
                gain = added - Timeline::weigh(graph, true);
            }
            if self.stage == STAGES
                && self.run < self.probes
                && self.best_probe.is_none_or(|(least, _)| now < least)
            {
                self.best_probe = Some((now, self.run));
            }
        }
        if self.stage == STAGES {
            (self.run, self.stage) = (self.run + 1, 0);
        }
        self.begin_stage(graph);
        Piece { work: self.weighing as usize, gain, is_last: self.run > self.probes + 1 }
    }
}
