//! A topological order or a cycle, for digraphs that are not stored.
//!
//! A depth-first search finishes a vertex after all its successors, and puts it in front of those
//! finished before. A vertex is on the path or in the order but never both, so they share one list.

use core::ops::Range;

use crate::storage::{Arena, words, workspace};

/// The lowest successor of a vertex that is at least some number. It may skip those in the set of
/// finished vertices that it is shown.
pub(crate) type NextSuccessor<'a> = &'a dyn Fn(usize, usize, &[u32]) -> Option<usize>;

/// The next successor in a graph that has the arcs of two others.
pub(crate) fn lower(one: Option<usize>, other: Option<usize>) -> Option<usize> {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.min(other)),
        _ => one.or(other),
    }
}

workspace! {
    /// For `count` vertices, all below `end`.
    pub(crate) struct TopologicalSpace(count, end) {
        temporary {
            /// The path grows from the front, the order from the back.
            list: words(count),
            entered: set(end),
            finished: set(end),
        }
    }
}

/// The `vertices` so that every arc goes forward, or else a cycle, each vertex with an arc to the
/// next.
pub(crate) fn topological_order<'a>(
    vertices: Range<usize>,
    successor: NextSuccessor,
    mut arena: Arena<'a>,
) -> Result<&'a [u32], &'a [u32]> {
    let TopologicalSpace { list, entered, finished } =
        TopologicalSpace::cut(&mut arena, vertices.len(), vertices.end);
    for vertex in vertices.clone() {
        words::remove(entered, vertex);
        words::remove(finished, vertex);
    }
    let (mut height, mut unordered, mut from) = (0, list.len(), 0);
    let mut roots = vertices;
    loop {
        let next = match height {
            0 => roots.next_back(),
            _ => successor(list[height - 1] as usize, from, finished),
        };
        match next {
            None if height == 0 => return Ok(list),
            None => {
                (height, unordered) = (height - 1, unordered - 1);
                list[unordered] = list[height];
                from = list[height] as usize;
                words::insert(finished, from);
            }
            Some(next) if words::contains(finished, next) => from = next + 1,
            Some(next) if words::contains(entered, next) => {
                return Err(cycle_from(&mut list[..height], next));
            }
            Some(next) => {
                words::insert(entered, next);
                list[height] = next as u32;
                (height, from) = (height + 1, 0);
            }
        }
    }
}

/// The end of a path, from the vertex `start` on.
pub(super) fn cycle_from(path: &mut [u32], start: usize) -> &mut [u32] {
    let lead_in = path.iter().take_while(|&&vertex| vertex as usize != start).count();
    path.get_mut(lead_in..).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Arcs, adjacency, arena};

    fn sorted(arcs: &Arcs) -> Result<&'static [u32], &'static [u32]> {
        let rows = adjacency(35, arcs).successors;
        topological_order(31..35, &|vertex, from, _| rows.first_from(vertex, from), arena())
    }

    #[test]
    fn every_arc_goes_forward() {
        assert_eq!(sorted(&[(34, 31), (31, 33), (33, 32)]), Ok(&[34, 31, 33, 32][..]));
    }

    #[test]
    fn a_cycle_comes_instead_of_an_order() {
        assert_eq!(sorted(&[(34, 31), (31, 33), (33, 31)]), Err(&[31, 33][..]));
    }
}
