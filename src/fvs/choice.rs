//! The set that a local search is at, and the lightest feedback set it has met.
//!
//! The candidates are one list with the taken ones first, so that a flip is a swap at the border
//! and a taken vertex can be drawn at random.

use super::kernel::{BLACKOUT, KernelGraph, Side};
use crate::storage::{Flags, NONE, workspace};

/// The part of a [`Choice`] that is not in scratch memory.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) candidates: usize,
    taken: usize,
    pub(super) weight: u64,
    pub(super) least_weight: u64,
}

workspace! {
    pub(super) struct ChoiceSpace(vertices) {
        lasting {
            /// The vertices that may be taken, the taken ones first.
            candidates: words(vertices),
            /// Each vertex's place among the candidates, or [`NONE`].
            position: words(vertices),
            pub(super) best: flags(vertices),
        }
    }
}

pub(super) struct Choice<'a> {
    pub(super) tally: &'a mut Tally,
    pub(super) space: ChoiceSpace<'a>,
}

impl Choice<'_> {
    /// Takes every vertex of a reduced kernel that may be taken.
    pub(super) fn take_all(&mut self, kernel: &KernelGraph) {
        let tally = &mut *self.tally;
        for vertex in 0..kernel.len() {
            let is_candidate =
                kernel.weight[vertex] != BLACKOUT && kernel.degree(vertex, Side::Out) > 0;
            self.space.best.put(vertex, is_candidate);
            self.space.position[vertex] = if is_candidate { tally.candidates as u32 } else { NONE };
            if is_candidate {
                self.space.candidates[tally.candidates] = vertex as u32;
                tally.candidates += 1;
                tally.weight += u64::from(kernel.weight[vertex]);
            }
        }
        (tally.taken, tally.least_weight) = (tally.candidates, tally.weight);
    }

    pub(super) fn taken(&self) -> &[u32] {
        &self.space.candidates[..self.tally.taken]
    }

    pub(super) fn is_taken(&self, vertex: usize) -> bool {
        (self.space.position[vertex] as usize) < self.tally.taken
    }

    /// Takes a candidate that is kept, or keeps one that is taken.
    pub(super) fn flip(&mut self, kernel: &KernelGraph, vertex: usize) {
        let (is_taken, weight) = (self.is_taken(vertex), u64::from(kernel.weight[vertex]));
        let tally = &mut *self.tally;
        let edge = tally.taken - usize::from(is_taken);
        (tally.taken, tally.weight) = match is_taken {
            true => (edge, tally.weight - weight),
            false => (edge + 1, tally.weight + weight),
        };
        let (other, from) = (self.space.candidates[edge], self.space.position[vertex]);
        self.space.candidates.swap(edge, from as usize);
        self.space.position[other as usize] = from;
        self.space.position[vertex] = edge as u32;
    }

    /// The taken vertices must meet every cycle.
    pub(super) fn remember_if_lightest(&mut self) {
        if self.tally.weight < self.tally.least_weight {
            self.tally.least_weight = self.tally.weight;
            for (at, &vertex) in self.space.candidates[..self.tally.candidates].iter().enumerate() {
                self.space.best.put(vertex as usize, at < self.tally.taken);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{arena, kernel};

    #[test]
    fn only_a_lighter_set_is_remembered() {
        let kernel = kernel(&[2, 3, BLACKOUT], &[(0, 1), (1, 2), (2, 0)]);
        let mut choice =
            Choice { tally: &mut Tally::default(), space: ChoiceSpace::cut(&mut arena(), 3) };
        choice.take_all(&kernel);
        assert_eq!((choice.taken(), choice.tally.weight), (&[0, 1][..], 5));
        choice.flip(&kernel, 1);
        choice.remember_if_lightest();
        choice.flip(&kernel, 1);
        choice.flip(&kernel, 0);
        choice.remember_if_lightest();
        assert_eq!((choice.taken(), choice.tally.least_weight), (&[1][..], 2));
        assert!(choice.space.best[..3].iter_ones().eq([0]));
    }
}
