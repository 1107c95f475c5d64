//! The greedy: reduce, take the vertex with the most paths through it for its weight, repeat.
//!
//! Scores stand in a tournament tree, whose root leads to the best vertex. A vertex's score is
//! renewed whenever the reductions look at it, which they do after every change of its neighbours.

use super::kernel::{BLACKOUT, Kernel, Side};
use crate::random::{UNIT, log2};
use crate::storage::{Arena, workspace};

/// A hub has this many times the typical paths for its weight.
const HUB_FACTOR: u32 = 5;
/// Unless some vertex has this many times, those are just the luckier of equals.
const LONG_TAIL_FACTOR: u32 = 64;

workspace! {
    pub(crate) struct GreedySpace(vertices) {
        temporary {
            /// The scores are the second half, and node n holds the larger of 2n and 2n + 1.
            best_score: words(2 * vertices),
        }
    }
}

/// Empties the kernel into its `taken` set.
pub(crate) fn greedy(kernel: &mut Kernel, arena: Arena) {
    take_while_above(kernel, 0, arena);
}

/// Takes the vertices that have far more paths through them than most, as good sets do anyway. What
/// is left then reduces further, and a search no longer spends its time on their many arcs.
pub(super) fn take_hubs(kernel: &mut Kernel, arena: Arena) {
    let scores = || {
        (0..kernel.len())
            .map(|vertex| score(kernel, vertex))
            .filter(|&score| score != 0 && score != u32::MAX)
    };
    // In sixteenths of a doubling, so that the sum fits.
    let typical = scores().map(|score| score / (UNIT / 16)).sum::<u32>()
        / scores().count().max(1) as u32
        * (UNIT / 16);
    if scores().any(|score| score > typical + log2(LONG_TAIL_FACTOR)) {
        (0..kernel.len()).for_each(|vertex| kernel.note_change(vertex));
        take_while_above(kernel, typical + log2(HUB_FACTOR), arena);
    }
}

fn take_while_above(kernel: &mut Kernel, least_score: u32, mut arena: Arena) {
    let len = kernel.len();
    let GreedySpace { best_score } = GreedySpace::cut(&mut arena, len);
    best_score.fill(0);
    loop {
        while let Some(vertex) = kernel.reduce_next() {
            let (mut node, mut score) = (len + vertex, score(kernel, vertex));
            while best_score[node] != score {
                best_score[node] = score;
                if node == 1 {
                    break;
                }
                score = score.max(best_score[node ^ 1]);
                node /= 2;
            }
        }
        if best_score.get(1).is_none_or(|&best| best <= least_score) {
            return;
        }
        let mut node = 1;
        while node < len {
            node = 2 * node + usize::from(best_score[2 * node] != best_score[node]);
        }
        kernel.take(node - len);
    }
}

/// The logarithm of in-degree × out-degree / weight, shifted so that only 0 means "never".
fn score(kernel: &Kernel, vertex: usize) -> u32 {
    let (ins, outs) =
        (kernel.degree(vertex, Side::In) as u32, kernel.degree(vertex, Side::Out) as u32);
    match kernel.weight[vertex] {
        _ if ins == 0 || outs == 0 => 0,
        BLACKOUT => 0,
        0 => u32::MAX,
        weight => 32 * UNIT + log2(ins) + log2(outs) - log2(weight),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Vec, arena, kernel, taken};

    fn of_star(hub: u32) -> Vec<usize> {
        let mut kernel = kernel(&[hub, 2, 2], &[(0, 1), (1, 0), (0, 2), (2, 0)]);
        greedy(&mut kernel, arena());
        taken(&kernel)
    }

    #[test]
    fn a_hub_is_taken_unless_it_is_heavy_or_blacked_out() {
        assert_eq!(of_star(3), [0]);
        assert_eq!(of_star(100), [1, 2]);
        assert_eq!(of_star(BLACKOUT), [1, 2]);
    }
}
