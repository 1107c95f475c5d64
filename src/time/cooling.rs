//! The sweeps of the annealing, from a high chance of giving up a free pair down to none.
//!
//! Small instances have a few deep valleys, and cooling falls into any of them. So they are heated and
//! cooled several times, and the caller keeps the best order.

use super::sweeping::{CERTAIN, Sweep};
use super::windows::Windows;
use crate::random::{Random, cooled};
use crate::task_graph::{Direction, Order};

const STAGES: u32 = 32;
const HOT: u32 = 3 * CERTAIN;
/// Too little to lose the shape of a good order.
const WARM: u32 = CERTAIN / 8;
const COLD: u32 = CERTAIN / 80;
const MOST_ROUNDS: usize = 8;
/// An instance is cooled once for each time that its tasks go into this, from once to [`MOST_ROUNDS`] times.
/// The rounds share the work.
const TASKS_OF_ALL_ROUNDS: usize = 400;
const WORK_PER_CALL: usize = 1_000;

pub(super) struct Cooling {
    pub(super) direction: Direction,
    /// How many tasks the present sweep has visited.
    visited: usize,
    /// After the warm stages comes one without heat, which ends when it frees nothing more.
    stage: u32,
    first_heat: u32,
    least_weight: u16,
    round: u32,
    rounds: u32,
    work_per_stage: u64,
    work_in_stage: u64,
    random: Random,
    /// The added pairs of the order in the windows.
    pub(super) added: u64,
    /// The same after each of the last two sweeps.
    added_before: [u64; 2],
}

impl Cooling {
    pub(super) fn new(tasks: usize, work: u64, added: u64, seed: u64) -> Self {
        let rounds = (TASKS_OF_ALL_ROUNDS / tasks.max(1)).clamp(1, MOST_ROUNDS) as u32;
        Self {
            direction: Direction::Forward,
            visited: 0,
            stage: 0,
            first_heat: HOT,
            least_weight: 1,
            round: 0,
            rounds,
            work_per_stage: work / u64::from(STAGES * rounds),
            work_in_stage: 0,
            random: Random::new(seed),
            added,
            added_before: [u64::MAX; 2],
        }
    }

    /// One round, for an order that is good already.
    pub(super) fn gentle(work: u64, added: u64, seed: u64) -> Self {
        Self { first_heat: WARM, ..Self::new(TASKS_OF_ALL_ROUNDS, work, added, seed) }
    }

    pub(super) fn is_gentle(&self) -> bool {
        self.first_heat == WARM
    }

    pub(super) fn percent(&self) -> u32 {
        (self.round * STAGES + self.stage) * 100 / (self.rounds * STAGES)
    }

    pub(super) fn is_between_sweeps(&self) -> bool {
        self.visited == 0
    }

    pub(super) fn is_over(&self) -> bool {
        self.round == self.rounds
    }

    /// Sweeps on for a while, and returns the work.
    pub(super) fn advance(
        &mut self,
        windows: &mut Windows,
        inherited: &Order,
        kept_places: Option<&[u32]>,
    ) -> usize {
        let tasks = windows.timed.tasks;
        if self.is_between_sweeps() {
            windows.mirror();
            self.direction = windows.direction;
            self.least_weight = tasks.weights().least as u16;
        }
        let heat = if self.stage == STAGES {
            0
        } else {
            cooled(self.first_heat, COLD, self.stage, STAGES)
        };
        let mut sweep = Sweep {
            windows,
            inherited,
            kept_places,
            random: &mut self.random,
            heat,
            least_weight: self.least_weight.into(),
            added: self.added,
            work: 0,
        };
        while self.visited < tasks.len() && sweep.work < WORK_PER_CALL {
            sweep.visit(sweep.windows.space.later.visits[self.visited] as usize);
            self.visited += 1;
        }
        let mut work = sweep.work;
        self.added = sweep.added;
        if self.visited == tasks.len() {
            windows.sort_visits();
            work += windows.timed.converting(10 * (tasks.len() + tasks.graph.arc_count));
            self.visited = 0;
        }
        self.work_in_stage += work as u64;
        if self.is_between_sweeps() {
            self.end_sweep();
        }
        work
    }

    fn end_sweep(&mut self) {
        let is_still = self.added_before == [self.added; 2];
        self.added_before = [self.added_before[1], self.added];
        if self.stage < STAGES && self.work_in_stage >= self.work_per_stage {
            (self.stage, self.work_in_stage, self.added_before) =
                (self.stage + 1, 0, [u64::MAX; 2]);
        } else if self.stage == STAGES && is_still {
            (self.round, self.stage, self.work_in_stage) = (self.round + 1, 0, 0);
        }
    }
}
