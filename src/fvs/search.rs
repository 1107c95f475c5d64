//! The local search for a lighter feedback set.
//!
//! It anneals first, which suits any size, and then hits cycles, which finds the last few vertices
//! on kernels of modest size. The two take turns in one room. The lightest set met is kept apart
//! from both, and is always a feedback set.

use super::anneal::{Placement, PlacementSpace};
use super::choice::{Choice, ChoiceSpace, Tally};
use super::greedy::take_hubs;
use super::hitting::{Hitting, HittingSpace, Ledger, MOST_CANDIDATES};
use super::kernel::{Kernel, KernelGraph, Side};
use super::strong::reduce_strongly;
use crate::random::{Random, UNIT, cooled, exp2, log2};
use crate::storage::{Arena, Bits, Flags, workspace};

const STAGES: u32 = 32;
/// The stages that anneal, if the rest hit cycles.
const SHORT_ANNEALING: u32 = 4;
/// Per unit of effort.
const WORK_PER_ARC: usize = 1_600;
/// On a graph that no cache holds, this is about a second.
const MOST_WORK: usize = 15_000_000;
/// Past this many arcs, small kernels get no more work: they seldom need it.
const AMPLE_ARCS: usize = 1_000;
const WORK_PER_CALL: usize = 1_000;
/// In vertices of typical weight.
const HOT: u32 = UNIT * 30 / 100;
const COLD: u32 = UNIT * 14 / 100;

workspace! {
    pub(crate) struct LocalSearchSpace(vertices, arcs) {
        lasting {
            choice: ChoiceSpace(vertices),
            method: room(PlacementSpace::words(vertices), HittingSpace::words(vertices, arcs)),
        }
    }
}

/// A search on a kernel that can be put down and taken up again.
pub(crate) struct LocalSearch {
    random: Random,
    tally: Tally,
    ledger: Ledger,
    typical_weight: u32,
    annealing_stages: u32,
    stage: u32,
    work_per_stage: u64,
    work_in_stage: u64,
}

impl LocalSearch {
    /// Reduces the kernel first. The arena must also hold the workspace of that, and the greedy's.
    pub(crate) fn start(
        kernel: &mut Kernel,
        effort: u32,
        random: Random,
        mut arena: Arena,
    ) -> Self {
        reduce_strongly(kernel, arena.borrow());
        let is_large =
            (0..kernel.len()).filter(|&vertex| kernel.degree(vertex, Side::Out) > 0).count()
                > MOST_CANDIDATES;
        if is_large {
            take_hubs(kernel, arena.borrow());
            reduce_strongly(kernel, arena.borrow());
        }
        let space = LocalSearchSpace::cut(&mut arena, kernel.len(), kernel.arc_capacity);
        let mut tally = Tally::default();
        let mut choice = Choice { tally: &mut tally, space: space.choice };
        choice.take_all(kernel);
        Placement::new(kernel, space.method).reset(&choice);

        let taken = choice.taken();
        let log_weights: u32 =
            taken.iter().map(|&vertex| log2(kernel.weight[vertex as usize]) / 4).sum();
        let typical_weight = exp2(log_weights / taken.len().max(1) as u32 * 4);
        let arcs = kernel
            .arc_count
            .min(if is_large { 3 * AMPLE_ARCS } else { AMPLE_ARCS })
            .max(kernel.arc_count / 4);
        let work = arcs.saturating_mul(WORK_PER_ARC).min(MOST_WORK) as u64 * u64::from(effort);
        let work_per_stage = work / u64::from(STAGES);
        Self {
            random,
            tally,
            ledger: Ledger::EMPTY,
            typical_weight,
            annealing_stages: if is_large { STAGES } else { SHORT_ANNEALING },
            stage: 0,
            work_per_stage,
            work_in_stage: 0,
        }
    }

    /// Does a little work in the arena that it was started in, and returns how much. At the end it
    /// returns `None` instead, and adds the lightest set met to `taken`.
    pub(crate) fn advance(
        &mut self,
        kernel: &KernelGraph,
        taken: &mut Bits,
        mut arena: Arena,
    ) -> Option<usize> {
        let space = LocalSearchSpace::cut(&mut arena, kernel.len(), kernel.arc_capacity);
        let annealing_stages = self.annealing_stages;
        let mut choice = Choice { tally: &mut self.tally, space: space.choice };
        if self.stage == STAGES || choice.tally.least_weight == 0 {
            for vertex in (0..kernel.len()).filter(|&vertex| choice.space.best.has(vertex)) {
                taken.put(vertex, true);
            }
            return None;
        }
        let done = if self.stage < annealing_stages {
            let temperature =
                cooled(HOT, COLD, self.stage, annealing_stages).saturating_mul(self.typical_weight);
            let mut placement = Placement::new(kernel, space.method);
            // Remembering takes a pass over the vertices, so a call does at least as much.
            while placement.work < WORK_PER_CALL.max(kernel.len()) && !choice.taken().is_empty() {
                placement.try_move(&mut choice, temperature, &mut self.random);
            }
            choice.remember_if_lightest();
            placement.work
        } else {
            let mut hitting = Hitting::new(kernel, &mut self.ledger, space.method);
            if (self.stage, self.work_in_stage) == (annealing_stages, 0) {
                hitting.reset(&mut choice);
            }
            while hitting.work < WORK_PER_CALL {
                hitting.try_move(&mut choice, &mut self.random);
            }
            hitting.work
        };
        self.work_in_stage += done as u64;
        if self.work_in_stage >= self.work_per_stage {
            (self.stage, self.work_in_stage) = (self.stage + 1, 0);
        }
        Some(done)
    }
}
