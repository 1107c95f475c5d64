//! Annealing over topological orders of the kept vertices, after Galinier, Lemamou and Bouzidi.
//!
//! A move puts a taken vertex back, after all its predecessors or before all its successors, and
//! takes the neighbours that then stand on the wrong side. Places are numbers, not list
//! positions, so vertices without an arc between them may share one. Every arc between kept
//! vertices goes to a higher place, so the taken ones are always a feedback set.

use super::choice::Choice;
use super::kernel::{BLACKOUT, KernelGraph, Side};
use crate::graph::{News, strong_components};
use crate::random::Random;
use crate::storage::{Arena, workspace};

const TAKEN: u32 = 0;
const END: u32 = 1 << 31;

workspace! {
    pub(super) struct PlacementSpace(vertices) {
        lasting {
            place: words(vertices),
            /// For each taken vertex and side, the weight that putting it back evicts, or 0 if a
            /// neighbour has moved since. Most moves are refused, and this refuses them unseen.
            known_eviction: words(2 * vertices),
        }
        temporary {
            stacks: words(vertices),
        }
    }
}

pub(super) struct Placement<'a> {
    kernel: &'a KernelGraph<'a>,
    space: PlacementSpace<'a>,
    pub(super) work: usize,
}

impl<'a> Placement<'a> {
    pub(super) fn new(kernel: &'a KernelGraph, mut arena: Arena<'a>) -> Self {
        Self { kernel, space: PlacementSpace::cut(&mut arena, kernel.len()), work: 0 }
    }

    /// Places the blackout vertices, when all others are taken.
    pub(super) fn reset(&mut self, choice: &Choice) {
        let (kernel, len) = (self.kernel, self.kernel.len());
        let blackout = |tail, from, _: News| {
            kernel.successor_from(tail, from).filter(|_| kernel.weight[tail] == BLACKOUT)
        };
        strong_components(&blackout, self.space.place, self.space.stacks);
        self.space.known_eviction.fill(0);
        let spacing = END / (len as u32 + 1);
        for (vertex, place) in self.space.place.iter_mut().enumerate() {
            *place = if choice.is_taken(vertex) { TAKEN } else { (len as u32 - *place) * spacing };
        }
    }

    /// Tries to put back one of the taken vertices, of which there must be some.
    pub(super) fn try_move(&mut self, choice: &mut Choice, temperature: u32, random: &mut Random) {
        let kernel = self.kernel;
        let pick = random.below(2 * choice.taken().len());
        let (vertex, evicted) = (choice.taken()[pick / 2] as usize, Side::BOTH[pick % 2]);
        let allowance = random.tolerance(temperature) + i64::from(kernel.weight[vertex]);
        let allowance = allowance.min(i64::from(BLACKOUT - 1)) as u32;
        self.work += 2;
        if self.space.known_eviction[2 * vertex + pick % 2] > allowance {
            return;
        }

        let (last_before, first_after) = self.window(vertex);
        // A neighbour that leaves no free place between is evicted too.
        let is_evicted = |place: u32| match evicted {
            Side::Out => place != TAKEN && place <= last_before + 1,
            Side::In => place != TAKEN && place >= first_after - 1,
        };
        let (mut low, mut high, mut eviction) = match evicted {
            Side::Out => (last_before, END, 0_u32),
            Side::In => (TAKEN, first_after, 0),
        };
        for other in kernel.neighbours(vertex, evicted) {
            let place = self.space.place[other];
            if is_evicted(place) {
                eviction = eviction.saturating_add(kernel.weight[other]);
            } else if evicted == Side::In {
                low = low.max(place);
            } else if place != TAKEN {
                high = high.min(place);
            }
        }
        self.space.known_eviction[2 * vertex + pick % 2] = eviction;
        if eviction > allowance {
            return;
        }
        if high - low >= 2 {
            for other in kernel.neighbours(vertex, evicted) {
                if is_evicted(self.space.place[other]) {
                    self.set_place(other, TAKEN);
                    choice.flip(kernel, other);
                }
            }
            self.set_place(vertex, between(low, high, random));
            choice.flip(kernel, vertex);
        }

        // Moving a kept vertex within its window is free, and keeps the gaps from closing.
        let kept = random.below(kernel.len());
        if self.space.place[kept] != TAKEN {
            let (low, high) = self.window(kept);
            self.set_place(kept, between(low, high, random));
        }
    }

    /// The places of the last kept predecessor and of the first kept successor.
    fn window(&mut self, vertex: usize) -> (u32, u32) {
        let (mut last, mut first) = (TAKEN, END - 1);
        for before in self.kernel.neighbours(vertex, Side::In) {
            last = last.max(self.space.place[before]);
            self.work += 1;
        }
        for after in self.kernel.neighbours(vertex, Side::Out) {
            // Wrapping sends the places of taken vertices past the end.
            first = first.min(self.space.place[after].wrapping_sub(1));
            self.work += 1;
        }
        (last, first + 1)
    }

    fn set_place(&mut self, vertex: usize, place: u32) {
        self.space.place[vertex] = place;
        for side in Side::BOTH {
            for other in self.kernel.neighbours(vertex, side) {
                self.space.known_eviction[2 * other..2 * other + 2].fill(0);
                self.work += 1;
            }
        }
    }
}

/// A place near either end. One in the middle would hinder the neighbours on both sides.
fn between(low: u32, high: u32, random: &mut Random) -> u32 {
    const NEAR: usize = 16;
    let offset = 1 + random.below((high - low - 1) as usize / NEAR) as u32;
    if random.below(2) == 0 { low + offset } else { high - offset }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fvs::choice::{ChoiceSpace, Tally};
    use crate::random::UNIT;
    use crate::testing::{Vec, arena, kernel};

    #[test]
    fn arcs_between_kept_vertices_go_forward_after_every_move() {
        let arcs =
            Vec::from_iter((0..36).map(|arc| (arc / 3, (arc / 3 + [1, 4, 7][arc % 3]) % 12)));
        let kernel = kernel(&[1; 12], &arcs);
        let mut choice =
            Choice { tally: &mut Tally::default(), space: ChoiceSpace::cut(&mut arena(), 12) };
        choice.take_all(&kernel);
        let (mut placement, mut random) = (Placement::new(&kernel, arena()), Random::new(1));
        placement.reset(&choice);
        for _ in 0..500 {
            placement.try_move(&mut choice, UNIT / 2, &mut random);
            let (place, is_kept) = (&placement.space.place, |vertex| !choice.is_taken(vertex));
            let mut kept = arcs.iter().filter(|&&(tail, head)| is_kept(tail) && is_kept(head));
            assert!(kept.all(|&(tail, head)| place[tail] < place[head]));
        }
        assert!(choice.taken().len() <= 6);
    }
}
