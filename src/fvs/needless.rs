//! Drops the vertices that a feedback set can do without.
//!
//! A vertex is put back if no cycle of vertices that are not taken would pass it. The set stays a
//! feedback set throughout, and putting back more can only make the others more needed.

use super::sweep::{self, SweepSpace};
use crate::graph::Adjacency;
use crate::storage::{Arena, Bits, Flags, IS_ROOMY, count_up, sort_falling, workspace};

workspace! {
    /// A search in one direction.
    struct Front(vertices) {
        temporary {
            reached: stack(vertices),
            is_reached: flags(vertices),
        }
    }
}

workspace! {
    pub(super) struct NeedlessSpace(vertices) {
        temporary {
            candidates: words(vertices),
            method: room(Fronts::words(vertices), SweepSpace::words(vertices)),
        }
    }
}

workspace! {
    struct Fronts(vertices) {
        temporary {
            forward: Front(vertices),
            backward: Front(vertices),
        }
    }
}

/// Tries the heaviest vertices first.
pub(super) fn drop_needless(graph: &Adjacency, weight: &[u32], taken: &mut Bits, mut arena: Arena) {
    let NeedlessSpace { candidates, method } = NeedlessSpace::cut(&mut arena, graph.len);
    count_up(candidates);
    sort_falling(candidates, weight);
    if IS_ROOMY {
        sweep::drop_needless(graph, candidates, taken, method);
    } else {
        search_each(graph, candidates, taken, method);
    }
}

fn search_each(graph: &Adjacency, candidates: &[u32], taken: &mut Bits, mut arena: Arena) {
    let Fronts { forward, backward } = Fronts::cut(&mut arena, graph.len);
    let mut fronts = [forward, backward];
    fronts.iter_mut().for_each(|front| front.is_reached.clear());
    for &vertex in candidates {
        let vertex = vertex as usize;
        if taken.exchange(vertex, false) && lies_on_cycle(graph, taken, vertex, &mut fronts) {
            taken.put(vertex, true);
        }
    }
}

/// Searches forward and backward in turns: the two meet, or one ends, far sooner than one alone.
fn lies_on_cycle(graph: &Adjacency, taken: &Bits, start: usize, fronts: &mut [Front; 2]) -> bool {
    for front in fronts.iter_mut() {
        while let Some(vertex) = front.reached.pop() {
            front.is_reached.put(vertex, false);
        }
        front.reached.push(start);
        front.is_reached.put(start, true);
    }
    let mut expanded = 0;
    loop {
        for (side, rows) in [&graph.successors, &graph.predecessors].into_iter().enumerate() {
            let Some(vertex) = fronts[side].reached.get(expanded) else {
                return false;
            };
            for next in rows.row(vertex).filter(|&next| !taken.has(next)) {
                if fronts[1 - side].is_reached.has(next) {
                    return true;
                }
                if !fronts[side].is_reached.exchange(next, true) {
                    fronts[side].reached.push(next);
                }
            }
        }
        expanded += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Vec, adjacency, arena};

    #[test]
    fn of_a_whole_ring_only_the_lightest_vertex_stays_taken() {
        let taken = &mut arena().take_flags(3)[..3];
        drop_needless(&adjacency(3, &[(0, 1), (1, 2), (2, 0)]), &[3, 1, 2], taken, arena());
        assert!(taken.iter_ones().eq([1]));
    }

    #[test]
    fn sweeps_put_back_the_same_vertices_as_searches() {
        const LEN: usize = 900;
        let mut random = fastrand::Rng::with_seed(1);
        let arcs = Vec::from_iter((0..4 * LEN).map(|_| (random.usize(..LEN), random.usize(..LEN))));
        let (graph, mut all) = (adjacency(LEN, &arcs), Vec::from_iter(0..LEN as u32));
        let [searched, swept] = [(); 2].map(|()| &mut arena().take_flags(LEN)[..LEN]);
        searched.fill(true);
        // Some are kept from the start, so that there are landmarks.
        search_each(&graph, &all[..LEN / 2], searched, arena());
        swept.copy_from_bitslice(searched);
        search_each(&graph, &all, searched, arena());
        sweep::drop_needless(&graph, &mut all, swept, arena());
        assert!(swept == searched && (LEN / 5..LEN / 2).contains(&swept.count_ones()));
    }
}
