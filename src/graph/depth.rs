//! Depth and cycle detection, in one pass over the arcs.
//!
//! A depth-first search gives a vertex its length once all its neighbours have theirs. Until then
//! the vertex's word says that it is unseen, or open and how long a path it has so far. The open
//! vertices are exactly those of the current path, so meeting one again closes a cycle.

use super::rows::Flat;
use super::topological::cycle_from;
use super::{Chunk, Rows};
use crate::storage::{Arena, workspace};

const OPEN: u32 = 1 << 31;
const UNSEEN: u32 = u32::MAX;

workspace! {
    pub(crate) struct DepthSpace(vertices) {
        temporary {
            path: words(vertices),
            /// For each vertex of the path, the chunk in which its row has the next one.
            bookmarks: words(vertices),
        }
    }
}

/// Sets `length[v]` to the number of arcs on the longest path from `v` along `rows`. Along
/// predecessors, that is the depth. The error is a cycle, each vertex followed by a member of its row.
pub(crate) fn longest_paths<'a>(
    rows: &Rows,
    length: &mut [u32],
    mut arena: Arena<'a>,
) -> Result<(), &'a mut [u32]> {
    let DepthSpace { path, bookmarks } = DepthSpace::cut(&mut arena, length.len());
    let Flat { starts, ends, chunks } = rows.flat(length.len());
    for vertex in 0..length.len() {
        length[vertex] = if starts[vertex] == ends[vertex] { 0 } else { UNSEEN };
    }
    'roots: for root in 0..length.len() {
        if length[root] != UNSEEN {
            continue;
        }
        // `rest` is what is still to be looked at of chunk number `at`.
        let (mut vertex, mut at, mut longest, mut height) = (root, starts[root], 0, 0);
        let mut rest = Chunk(chunks[at as usize]);
        loop {
            if !rest.is_empty() {
                let next = rest.lowest();
                if length[next] >= OPEN {
                    length[vertex] = OPEN | longest;
                    (path[height], bookmarks[height]) = (vertex as u32, at);
                    height += 1;
                    if length[next] != UNSEEN {
                        return Err(cycle_from(&mut path[..height], next));
                    }
                    (vertex, at, longest) = (next, starts[next], 0);
                    rest = Chunk(chunks[at as usize]);
                    continue;
                }
                (longest, rest) = (longest.max(length[next] + 1), rest.without_lowest());
            }
            while rest.is_empty() {
                at += 1;
                if at < ends[vertex] {
                    rest = Chunk(chunks[at as usize]);
                    break;
                }
                // The row is done, so go back to the vertex before it on the path.
                length[vertex] = longest;
                if height == 0 {
                    continue 'roots;
                }
                (height, at) = (height - 1, bookmarks[height - 1]);
                rest = Chunk(chunks[at as usize]).without_below(vertex).without_lowest();
                vertex = path[height] as usize;
                longest = (length[vertex] & !OPEN).max(longest + 1);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{adjacency, arena, dirty};

    #[test]
    fn the_longest_path_counts_whichever_chunk_it_starts_in() {
        let (graph, length) =
            (adjacency(40, &[(0, 1), (1, 2), (2, 3), (0, 39), (39, 3)]), dirty(40));
        assert_eq!(longest_paths(&graph.successors, length, arena()), Ok(()));
        assert_eq!([0, 1, 39, 3].map(|vertex| length[vertex]), [3, 2, 1, 0]);
    }

    #[test]
    fn a_removed_arc_adds_no_length() {
        let (mut graph, length) = (adjacency(40, &[(0, 1), (0, 20), (0, 39), (20, 2)]), dirty(40));
        for (tail, head) in [(0, 1), (0, 39), (20, 2)] {
            graph.successors.remove(tail, head);
        }
        assert_eq!(longest_paths(&graph.successors, length, arena()), Ok(()));
        assert_eq!([0, 20].map(|vertex| length[vertex]), [1, 0]);
    }

    #[test]
    fn a_cycle_is_returned_without_the_way_into_it() {
        let graph = adjacency(3, &[(0, 1), (1, 2), (2, 1)]);
        assert_eq!(longest_paths(&graph.successors, dirty(3), arena()).unwrap_err(), [1, 2]);
    }
}
