//! The reductions PIE, CORE and DOME of Lin and Jou, restricted to where weights allow them.
//!
//! Two vertices with arcs both ways are *mutual*: every feedback set holds one of them. So a cycle
//! through a mutual pair is met anyway, and an arc that lies on no other kind of cycle can go. No
//! reduction changes the least weight of a feedback set.

use super::kernel::{BLACKOUT, Kernel, Side};
use crate::graph::{News, strong_components};
use crate::storage::{Arena, workspace};

/// Later rounds find little, and each costs a pass over the whole kernel.
const MOST_ROUNDS: usize = 12;
/// CORE and DOME take time cubic in the degree, and rarely fit a hub.
const MOST_NEIGHBOURS: usize = 64;

workspace! {
    pub(crate) struct StrongSpace(vertices) {
        temporary {
            component: words(vertices),
            stacks: words(vertices),
            /// The successors of one vertex, copied because its list changes.
            heads: stack(vertices),
        }
    }
}

/// Shrinks the kernel without changing the least weight of a feedback set.
pub(crate) fn reduce_strongly(kernel: &mut Kernel, mut arena: Arena) {
    let StrongSpace { component, stacks, mut heads } = StrongSpace::cut(&mut arena, kernel.len());
    settle(kernel);
    for _ in 0..MOST_ROUNDS {
        let arcs_before = kernel.arc_count;
        let one_way = |tail, mut from, _: News| loop {
            let head = kernel.successor_from(tail, from)?;
            if !is_mutual(kernel, tail, head) {
                return Some(head);
            }
            from = head + 1;
        };
        strong_components(&one_way, component, stacks);
        for tail in 0..kernel.len() {
            kernel.neighbours(tail, Side::Out).for_each(|head| heads.push(head));
            while let Some(head) = heads.pop() {
                let is_between_components = component[tail] != component[head];
                if !is_mutual(kernel, tail, head)
                    && (is_between_components || is_dominated(kernel, tail, head))
                {
                    kernel.unlink(tail, Side::Out, head);
                }
            }
        }
        settle(kernel);
        for vertex in 0..kernel.len() {
            take_forced_neighbours(kernel, vertex);
            settle(kernel);
        }
        if kernel.arc_count == arcs_before {
            break;
        }
    }
}

fn settle(kernel: &mut Kernel) {
    while kernel.reduce_next().is_some() {}
}

fn is_mutual(kernel: &Kernel, one: usize, other: usize) -> bool {
    Side::BOTH.iter().all(|&side| kernel.is_neighbour(one, side, other))
}

/// DOME: every cycle through this arc that has no mutual pair can skip one of its ends.
fn is_dominated(kernel: &Kernel, tail: usize, head: usize) -> bool {
    [(tail, Side::In, head), (head, Side::Out, tail)].iter().any(|&(skipped, side, kept)| {
        kernel.degree(skipped, side) <= MOST_NEIGHBOURS
            && kernel
                .neighbours(skipped, side)
                .all(|far| kernel.is_neighbour(kept, side, far) || is_mutual(kernel, skipped, far))
    })
}

/// Takes the mutual neighbours of a vertex that some lightest set leaves out: a blackout vertex,
/// or (CORE) one whose neighbours on one side form a clique with it and cost no more.
fn take_forced_neighbours(kernel: &mut Kernel, vertex: usize) {
    let weight = kernel.weight[vertex];
    let is_core = |side| {
        let clique = kernel.neighbours(vertex, side);
        kernel.degree(vertex, side) <= MOST_NEIGHBOURS
            && clique.clone().all(|one| {
                kernel.weight[one] <= weight
                    && is_mutual(kernel, vertex, one)
                    && clique
                        .clone()
                        .all(|other| one == other || kernel.is_neighbour(one, Side::Out, other))
            })
    };
    if weight == BLACKOUT || Side::BOTH.into_iter().any(is_core) {
        while let Some(mutual) = {
            let mut heads = kernel.neighbours(vertex, Side::Out);
            heads.find(|&head| kernel.is_neighbour(head, Side::Out, vertex))
        } {
            kernel.take(mutual);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Arcs, Vec, arena, kernel, taken};

    fn both_ways(edges: &Arcs) -> Vec<(usize, usize)> {
        edges.iter().flat_map(|&(one, other)| [(one, other), (other, one)]).collect()
    }

    #[test]
    fn a_clique_loses_all_but_its_heaviest_vertex() {
        let mut kernel = kernel(&[1, 5, 2], &both_ways(&[(0, 1), (1, 2), (2, 0)]));
        reduce_strongly(&mut kernel, arena());
        assert_eq!((taken(&kernel), kernel.arc_count), ([0, 2].into(), 0));
    }

    #[test]
    fn the_mutual_neighbours_of_a_blackout_vertex_are_taken() {
        let mut kernel =
            kernel(&[BLACKOUT, 1, 1, 1], &both_ways(&[(0, 1), (1, 2), (2, 3), (3, 0)]));
        reduce_strongly(&mut kernel, arena());
        assert_eq!(taken(&kernel), [1, 3]);
    }

    #[test]
    fn an_arc_whose_cycles_all_pass_a_mutual_pair_goes() {
        let mut arcs = both_ways(&[(0, 1), (1, 2), (2, 3), (3, 0)]);
        arcs.push((0, 2));
        let mut kernel = kernel(&[1; 4], &arcs);
        reduce_strongly(&mut kernel, arena());
        assert_eq!((kernel.arc_count, kernel.is_neighbour(0, Side::Out, 2)), (8, false));
    }
}
