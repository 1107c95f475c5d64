//! Cycle detection that passes over finished vertices a chunk at a time.
//!
//! A depth-first search finishes a vertex once all its neighbours are finished, so no cycle passes
//! a finished vertex. A neighbour that is entered but not finished lies on the current path, and
//! closes a cycle.

use core::fmt;

use super::topological::cycle_from;
use super::{Chunk, Rows};
use crate::storage::{Arena, workspace};

/// A cycle of a [`Digraph`](crate::Digraph).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle<'a>(pub(crate) &'a [u32]);

impl<'a> Cycle<'a> {
    /// Turns a cycle along predecessors round, and starts it at its lowest vertex.
    pub(crate) fn from_backward(cycle: &'a mut [u32]) -> Self {
        cycle.reverse();
        cycle.rotate_left((0..cycle.len()).min_by_key(|&at| cycle[at]).unwrap_or(0));
        Self(cycle)
    }

    /// The vertices, each with an arc to the next, and the last with one to the first.
    pub fn vertices(self) -> &'a [u32] {
        self.0
    }
}

impl fmt::Display for Cycle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("cycle through vertices")?;
        self.0.iter().try_for_each(|vertex| write!(f, " {vertex}"))
    }
}

impl core::error::Error for Cycle<'_> {}

workspace! {
    pub(crate) struct CycleSpace(vertices) {
        temporary {
            path: words(vertices),
            /// For each vertex of the path, how much of its row is still to be looked at.
            chunks_left: words(vertices),
            /// These two sets have a word for each chunk.
            entered: words(vertices.div_ceil(Chunk::WIDTH)),
            finished: words(vertices.div_ceil(Chunk::WIDTH)),
        }
    }
}

/// A cycle among the first `len` rows, each vertex followed by a member of its row.
pub(crate) fn find_cycle<'a>(
    rows: &Rows,
    len: usize,
    mut arena: Arena<'a>,
) -> Option<&'a mut [u32]> {
    let CycleSpace { path, chunks_left, entered, finished } = CycleSpace::cut(&mut arena, len);
    entered.fill(0);
    finished.fill(0);
    for root in 0..len {
        let (mut vertex, mut height) = (root, 0);
        if Chunk::of(root).meets(Chunk(finished[root / Chunk::WIDTH])) {
            continue;
        }
        let mut rest = rows.chunks(root);
        loop {
            let own = Chunk::of(vertex);
            if let Some((&first, others)) = rest.split_first() {
                let open = Chunk(first).without(Chunk(finished[Chunk(first).place()]));
                if open.is_empty() {
                    rest = others;
                    continue;
                }
                entered[own.place()] |= own.0;
                (path[height], chunks_left[height]) = (vertex as u32, rest.len() as u32);
                (vertex, height) = (open.lowest(), height + 1);
                if Chunk::of(vertex).meets(Chunk(entered[open.place()])) {
                    return Some(cycle_from(&mut path[..height], vertex));
                }
                rest = rows.chunks(vertex);
                continue;
            }
            finished[own.place()] |= own.0;
            if height == 0 {
                break;
            }
            height -= 1;
            vertex = path[height] as usize;
            let chunks = rows.chunks(vertex);
            rest = &chunks[chunks.len() - chunks_left[height] as usize..];
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Arcs, adjacency, arena};

    fn cycle(arcs: &Arcs) -> Option<&'static [u32]> {
        find_cycle(&adjacency(40, arcs).successors, 40, arena()).map(|cycle| &*cycle)
    }

    #[test]
    fn two_ways_to_one_vertex_are_no_cycle() {
        assert_eq!(cycle(&[(0, 1), (0, 35), (1, 2), (35, 2)]), None);
    }

    #[test]
    fn the_way_into_a_cycle_is_no_part_of_it() {
        assert_eq!(cycle(&[(0, 1), (0, 17), (17, 35), (35, 17)]), Some(&[17, 35][..]));
        assert_eq!(cycle(&[(0, 9), (9, 9)]), Some(&[9][..]));
    }
}
