//! Depth and cycle detection, in one pass over the arcs.
//!
//! A depth-first search gives a vertex its length once all its neighbours have theirs. Until then
//! the vertex's word says that it is unseen, or open and where its row goes on. The open vertices
//! are exactly those of the current path, so meeting one again closes a cycle.

use super::topological::cycle_from;
use super::{Chunk, Rows};
use crate::storage::{Arena, workspace};

/// A vertex that is not finished holds this flag, with the next chunk of its row to look at.
const OPEN: u32 = 1 << 31;
const UNSEEN: u32 = u32::MAX;

workspace! {
    pub(crate) struct DepthSpace(vertices) {
        temporary {
            path: words(vertices),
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
    let DepthSpace { path } = DepthSpace::cut(&mut arena, length.len());
    length.fill(UNSEEN);
    for root in 0..length.len() {
        if length[root] != UNSEEN {
            continue;
        }
        let (mut vertex, mut height, mut resume_at) = (root, 0, 0);
        'descend: loop {
            let chunks = rows.chunks(vertex);
            let mut longest = 0;
            let mut at = resume_at;
            while let Some(&chunk) = chunks.get(at) {
                let mut chunk = Chunk(chunk);
                while !chunk.is_empty() {
                    let next = chunk.lowest();
                    let known = length[next];
                    if known >= OPEN {
                        length[vertex] = OPEN | at as u32;
                        path[height] = vertex as u32;
                        height += 1;
                        if length[next] != UNSEEN {
                            return Err(cycle_from(&mut path[..height], next));
                        }
                        (vertex, resume_at) = (next, 0);
                        continue 'descend;
                    }
                    longest = longest.max(known + 1);
                    chunk = chunk.without_lowest();
                }
                at += 1;
            }
            if resume_at > 0 {
                // What was passed before the last descent is read again, to keep no second array.
                resume_at = 0;
                continue;
            }
            length[vertex] = longest;
            if height == 0 {
                break;
            }
            height -= 1;
            vertex = path[height] as usize;
            resume_at = (length[vertex] & !OPEN) as usize;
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
    fn a_cycle_is_returned_without_the_way_into_it() {
        let graph = adjacency(3, &[(0, 1), (1, 2), (2, 1)]);
        assert_eq!(longest_paths(&graph.successors, dirty(3), arena()).unwrap_err(), [1, 2]);
    }
}
