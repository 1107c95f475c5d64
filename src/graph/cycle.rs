//! Cycle detection that passes over finished vertices a chunk at a time.

use core::fmt;
use core::ops::Range;

use super::topological::cycle_from;
use super::{Chunk, Rows};
use crate::storage::Arena;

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

pub(crate) const fn cycle_words(vertices: usize) -> usize {
    vertices + 2 * vertices.div_ceil(Chunk::WIDTH)
}

/// Where in `path` a cycle lies, each vertex followed by a member of its row. `path` has an entry
/// for each vertex.
pub(crate) fn find_cycle(rows: &Rows, path: &mut [u32], mut arena: Arena) -> Option<Range<usize>> {
    // Both sets have a word for each chunk.
    let places = path.len().div_ceil(Chunk::WIDTH);
    let (entered, finished) = (arena.filled(places, 0), arena.filled(places, 0));
    let chunks_left = arena.take(path.len());
    for root in 0..path.len() {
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
                    return Some(height - cycle_from(&path[..height], vertex).len()..height);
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
