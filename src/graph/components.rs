//! Strong components, by Pearce's space-saving form of Tarjan's algorithm.
//!
//! A depth-first search numbers the vertices as it meets them, and lowers each number to the lowest
//! one that the vertex reaches. A vertex whose number was never lowered is the root of a component,
//! and the finished vertices with no lower number are its members. A vertex's word is 0 until it is
//! met, then that running number, and at last the number of its component.

/// The lowest successor of a vertex that is at least some number. It may skip those that are no
/// [`News`], and lower ones never are.
pub(crate) type FirstSuccessor<'a> = &'a dyn Fn(usize, usize, News) -> Option<usize>;

/// Tells which successors of the current vertex matter to the search.
#[derive(Clone, Copy)]
pub(crate) struct News<'a> {
    numbers: &'a [u32],
    own_number: u32,
}

impl News<'_> {
    /// Whether `next` is not met yet, or lowers the number of the current vertex.
    pub(crate) fn has(self, next: usize) -> bool {
        self.numbers[next] < self.own_number
    }
}

/// Marks a vertex on the path that reaches an earlier one, so is not its component's root.
const NOT_ROOT: u32 = 1 << 31;
/// Marks a vertex with its final number. It is above every visit number.
const DONE: u32 = 1 << 30;

/// Numbers the strong components from 0, so that no arc leads to a higher number, and returns
/// how many there are. Both arrays have one entry a vertex.
pub(crate) fn strong_components(
    successor: FirstSuccessor,
    component: &mut [u32],
    stacks: &mut [u32],
) -> usize {
    let len = component.len();
    let mut components = Components::new(successor, component, stacks);
    (0..len).for_each(|root| components.search(root));
    components.finish()
}

/// [`strong_components`] for a caller that chooses where to search first.
pub(crate) struct Components<'a> {
    successor: FirstSuccessor<'a>,
    numbers: &'a mut [u32],
    /// The path grows from the front, the finished vertices that wait for their root from the back.
    stacks: &'a mut [u32],
    visits: u32,
    count: u32,
}

impl<'a> Components<'a> {
    pub(crate) fn new(
        successor: FirstSuccessor<'a>,
        component: &'a mut [u32],
        stacks: &'a mut [u32],
    ) -> Self {
        component.fill(0);
        Self { successor, numbers: component, stacks, visits: 0, count: 0 }
    }

    /// Numbers what `root` reaches, before all that is still unseen.
    pub(crate) fn search(&mut self, root: usize) {
        let (numbers, stacks) = (&mut *self.numbers, &mut *self.stacks);
        let (mut height, mut from, mut waiting) = (0, 0, stacks.len());
        let mut entering = Some(root).filter(|&root| numbers[root] == 0);
        loop {
            if let Some(vertex) = entering.take() {
                self.visits += 1;
                numbers[vertex] = self.visits;
                stacks[height] = vertex as u32;
                (height, from) = (height + 1, 0);
            }
            if height == 0 {
                return;
            }
            let top = stacks[height - 1];
            let vertex = (top & !NOT_ROOT) as usize;
            let own_number = numbers[vertex];
            if let Some(next) = (self.successor)(vertex, from, News { numbers, own_number }) {
                if numbers[next] == 0 {
                    entering = Some(next);
                } else if numbers[next] < own_number {
                    numbers[vertex] = numbers[next];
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
                if numbers[member as usize] < own_number {
                    break;
                }
                numbers[member as usize] = DONE | self.count;
                waiting += 1;
            }
            numbers[vertex] = DONE | self.count;
            self.count += 1;
        }
    }

    /// Returns the number of components. The searches must have reached every vertex.
    pub(crate) fn finish(self) -> usize {
        self.numbers.iter_mut().for_each(|number| *number &= !DONE);
        self.count as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{adjacency, dirty};

    #[test]
    fn cycles_that_share_a_vertex_are_one_component_and_sinks_come_first() {
        let graph = adjacency(6, &[(0, 1), (1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (5, 0)]);
        let (component, successor) =
            (dirty(6), |vertex, from, _: News| graph.successors.first_from(vertex, from));
        assert_eq!(strong_components(&successor, component, dirty(6)), 4);
        assert_eq!(component, [2, 1, 1, 1, 0, 3]);
    }
}
