//! Strong components, by Pearce's space-saving form of Tarjan's algorithm.
//!
//! A depth-first search numbers the vertices as it meets them, and lowers each number to the lowest
//! one that the vertex reaches. A vertex whose number was never lowered is the root of a component,
//! and the finished vertices with no lower number are its members. A vertex's word is 0 until it is
//! met, then that running number, and at last the number of its component.

/// The lowest successor of a vertex that is at least some number.
pub(crate) type FirstSuccessor<'a> = &'a dyn Fn(usize, usize) -> Option<usize>;

/// Marks a vertex on the path that reaches an earlier one, so is not its component's root.
const NOT_ROOT: u32 = 1 << 31;
/// Marks a vertex with its final number. It is above every visit number.
const DONE: u32 = 1 << 30;

/// Numbers the strong components from 0, so that no arc leads to a higher number, and returns
/// how many there are.
///
/// Searches start from `roots` in turn, which must list every vertex; what a root reaches is
/// numbered before all that is still unseen. Both arrays have one entry a vertex.
pub(crate) fn strong_components(
    successor: FirstSuccessor,
    roots: &mut dyn Iterator<Item = usize>,
    component: &mut [u32],
    stacks: &mut [u32],
) -> usize {
    component.fill(0);
    let (mut visits, mut count) = (0, 0);
    // The path grows from the front of `stacks`, the finished vertices that wait for their root
    // from the back.
    let mut waiting = stacks.len();
    for root in roots {
        let (mut height, mut from) = (0, 0);
        let mut entering = Some(root).filter(|&root| component[root] == 0);
        loop {
            if let Some(vertex) = entering.take() {
                visits += 1;
                component[vertex] = visits;
                stacks[height] = vertex as u32;
                (height, from) = (height + 1, 0);
            }
            if height == 0 {
                break;
            }
            let top = stacks[height - 1];
            let vertex = (top & !NOT_ROOT) as usize;
            if let Some(next) = successor(vertex, from) {
                if component[next] == 0 {
                    entering = Some(next);
                } else if component[next] < component[vertex] {
                    component[vertex] = component[next];
                    stacks[height - 1] |= NOT_ROOT;
                }
                from = next + 1;
                continue;
            }
            // The parent looks at this vertex again, now that its number is settled.
            (height, from) = (height - 1, vertex);
            if top & NOT_ROOT != 0 {
                waiting -= 1;
                stacks[waiting] = vertex as u32;
                continue;
            }
            while let Some(&member) = stacks.get(waiting) {
                if component[member as usize] < component[vertex] {
                    break;
                }
                component[member as usize] = DONE | count;
                waiting += 1;
            }
            component[vertex] = DONE | count;
            count += 1;
        }
    }
    for number in component {
        *number &= !DONE;
    }
    count as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{adjacency, dirty};

    #[test]
    fn cycles_that_share_a_vertex_are_one_component_and_sinks_come_first() {
        let graph = adjacency(6, &[(0, 1), (1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (5, 0)]);
        let (component, successor) =
            (dirty(6), |vertex, from| graph.successors.first_from(vertex, from));
        assert_eq!(strong_components(&successor, &mut (0..6), component, dirty(6)), 4);
        assert_eq!(component, [2, 1, 1, 1, 0, 3]);
    }
}
