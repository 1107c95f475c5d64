//! The kernel, and the reductions of Levy and Low.
//!
//! A reduction removes a vertex whose fate is plain: one with a loop is taken, one without arcs in
//! or out lies on no cycle, and one with a single neighbour on a side is bypassed. At every moment,
//! a feedback set of the kernel and the vertices taken so far are one of the graph that was loaded.

use core::ops::Deref;

use super::lists::{FreeNodes, Lists, Members};
use crate::graph::{Adjacency, Chunk};
use crate::storage::{Bits, Flags, Stack, workspace};

/// The weight of a vertex that must not be taken.
pub(crate) const BLACKOUT: u32 = u32::MAX;

/// Which neighbours of a vertex.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    In,
    Out,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::In, Self::Out];

    pub(super) fn opposite(self) -> Self {
        match self {
            Self::In => Self::Out,
            Self::Out => Self::In,
        }
    }

    fn list(self, vertex: usize) -> usize {
        2 * vertex + self as usize
    }
}

/// One node for each end of an arc, unless even full rows take fewer.
const fn list_nodes(vertices: usize, arcs: usize) -> usize {
    // Below this, the product cannot overflow on any target.
    let dense = if vertices < 1 << 16 { vertices * vertices.div_ceil(Chunk::WIDTH) } else { arcs };
    2 * if dense < arcs { dense } else { arcs }
}

workspace! {
    /// The arcs and weights of a kernel, for reading. A search finds them here again at each step.
    pub(crate) struct KernelGraph(vertices, arcs) {
        lasting {
            lists: Lists(2 * vertices, list_nodes(vertices, arcs)),
            pub(crate) weight: words(vertices),
        }
        values {
            pub(super) arc_capacity: usize = arcs,
        }
    }
}

impl KernelGraph<'_> {
    pub(super) fn len(&self) -> usize {
        self.weight.len()
    }

    pub(super) fn degree(&self, vertex: usize, side: Side) -> usize {
        self.lists.len(side.list(vertex))
    }

    pub(super) fn neighbours(&self, vertex: usize, side: Side) -> Members<'_> {
        self.lists.members(side.list(vertex))
    }

    pub(super) fn successor_from(&self, vertex: usize, from: usize) -> Option<usize> {
        self.lists.first_from(Side::Out.list(vertex), from)
    }

    pub(super) fn is_neighbour(&self, vertex: usize, side: Side, other: usize) -> bool {
        self.lists.contains(side.list(vertex), other)
    }
}

workspace! {
    pub(crate) struct KernelSpace(vertices, arcs) {
        lasting {
            pub(crate) graph: KernelGraph(vertices, arcs),
        }
        temporary {
            changed: stack(vertices),
            is_changed: flags(vertices),
        }
    }
}

/// A graph that shrinks. What is loaded must have no cycle of blackout vertices only.
pub(crate) struct Kernel<'a> {
    pub(crate) graph: KernelGraph<'a>,
    pub(crate) taken: &'a mut Bits,
    free: FreeNodes,
    /// The vertices whose neighbours changed since the reductions last saw them.
    changed: Stack<'a>,
    is_changed: &'a mut Bits,
    pub(super) arc_count: usize,
}

impl<'a> Deref for Kernel<'a> {
    type Target = KernelGraph<'a>;

    fn deref(&self) -> &KernelGraph<'a> {
        &self.graph
    }
}

impl<'a> Kernel<'a> {
    /// A kernel without arcs, of which nothing is taken. The caller sets the weights.
    pub(crate) fn new(space: KernelSpace<'a>, taken: &'a mut Bits) -> Self {
        let KernelSpace { mut graph, changed, is_changed } = space;
        is_changed.clear();
        taken.clear();
        Self { free: graph.lists.clear(), graph, taken, changed, is_changed, arc_count: 0 }
    }

    /// Whether one more arc might not fit.
    pub(crate) fn is_full(&self) -> bool {
        self.arc_count == self.arc_capacity
    }

    pub(crate) fn add_arc(&mut self, tail: usize, head: usize) {
        self.link(tail, Side::Out, head);
    }

    /// Adds all arcs of a graph to a kernel that has none.
    pub(super) fn add_arcs(&mut self, graph: &Adjacency) {
        for vertex in 0..graph.len {
            // Each list lies in one place, which spares large graphs most cache misses.
            for tail in graph.predecessors.row(vertex) {
                self.graph.lists.insert(&mut self.free, Side::In.list(vertex), tail);
            }
            for head in graph.successors.row(vertex) {
                self.graph.lists.insert(&mut self.free, Side::Out.list(vertex), head);
                self.note_arc(vertex, head);
            }
        }
    }

    fn note_arc(&mut self, one: usize, other: usize) {
        self.arc_count += 1;
        self.note_change(one);
        self.note_change(other);
    }

    fn link(&mut self, vertex: usize, side: Side, other: usize) {
        if self.graph.lists.insert(&mut self.free, side.list(vertex), other) {
            self.graph.lists.insert(&mut self.free, side.opposite().list(other), vertex);
            self.note_arc(vertex, other);
        }
    }

    pub(super) fn unlink(&mut self, vertex: usize, side: Side, other: usize) {
        self.graph.lists.remove(&mut self.free, side.list(vertex), other);
        self.graph.lists.remove(&mut self.free, side.opposite().list(other), vertex);
        self.arc_count -= 1;
        self.note_change(vertex);
        self.note_change(other);
    }

    pub(super) fn note_change(&mut self, vertex: usize) {
        if !self.is_changed.exchange(vertex, true) {
            self.changed.push(vertex);
        }
    }

    /// Takes the neighbours on one side away from `vertex`, and gives them to `heir` if any.
    fn hand_over(&mut self, vertex: usize, side: Side, heir: Option<usize>) {
        while let Some(other) = self.lists.any(side.list(vertex)) {
            self.unlink(vertex, side, other);
            if let Some(heir) = heir {
                self.link(heir, side, other);
            }
        }
    }

    fn isolate(&mut self, vertex: usize) {
        for side in Side::BOTH {
            self.hand_over(vertex, side, None);
        }
    }

    pub(crate) fn take(&mut self, vertex: usize) {
        self.taken.put(vertex, true);
        self.isolate(vertex);
    }

    /// Applies a reduction, if one fits, to a vertex that has changed, and returns that vertex.
    pub(super) fn reduce_next(&mut self) -> Option<usize> {
        let vertex = self.changed.pop()?;
        self.is_changed.put(vertex, false);
        if self.is_neighbour(vertex, Side::Out, vertex) {
            self.take(vertex);
        }
        for side in Side::BOTH {
            match self.lists.any(side.list(vertex)) {
                None => self.isolate(vertex),
                // Every cycle through this vertex passes a neighbour that costs no more.
                Some(only)
                    if self.degree(vertex, side) == 1
                        && self.weight[only] <= self.weight[vertex] =>
                {
                    self.unlink(vertex, side, only);
                    self.hand_over(vertex, side.opposite(), Some(only));
                }
                Some(_) => {}
            }
        }
        Some(vertex)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Arcs, Vec, adjacency, arena, kernel, taken};

    fn reduced(weights: &[u32], arcs: &Arcs) -> (Vec<usize>, usize) {
        let mut kernel = kernel(weights, arcs);
        while kernel.reduce_next().is_some() {}
        (taken(&kernel), kernel.arc_count)
    }

    #[test]
    fn a_whole_graph_is_loaded_as_its_arcs_are_one_by_one() {
        let arcs = [(0, 3), (1, 1), (2, 0), (2, 3), (3, 2)];
        let space = KernelSpace::cut(&mut arena(), 4, arcs.len());
        let mut whole = Kernel::new(space, &mut arena().take_flags(4)[..4]);
        whole.add_arcs(&adjacency(4, &arcs));
        let [whole, one_by_one] = [whole, kernel(&[1; 4], &arcs)].map(|kernel| {
            let lists =
                Vec::from_iter((0..8).map(|list| Vec::from_iter(kernel.lists.members(list))));
            (lists, kernel.changed.as_slice().to_vec(), kernel.arc_count)
        });
        assert_eq!(whole, one_by_one);
    }

    #[test]
    fn a_graph_without_cycles_vanishes() {
        assert_eq!(reduced(&[1; 4], &[(0, 2), (0, 3), (1, 2), (1, 3)]), (Vec::new(), 0));
    }

    #[test]
    fn a_vertex_with_a_loop_is_taken_whatever_it_weighs() {
        assert_eq!(reduced(&[9, 1], &[(0, 0), (0, 1), (1, 0)]), ([0].into(), 0));
    }

    #[test]
    fn a_ring_is_bypassed_down_to_its_lightest_vertex() {
        assert_eq!(
            reduced(&[3, 1, BLACKOUT, 2], &[(0, 1), (1, 2), (2, 3), (3, 0)]),
            ([1].into(), 0)
        );
    }

    #[test]
    fn a_vertex_is_not_bypassed_through_a_heavier_one() {
        let star = [(0, 1), (1, 0), (0, 2), (2, 0)];
        assert_eq!(reduced(&[3, 2, 2], &star), (Vec::new(), 4));
        assert_eq!(reduced(&[2, 2, 2], &star), ([0].into(), 0));
    }

    #[test]
    fn a_repeated_arc_takes_no_room() {
        let kernel = kernel(&[1, 1], &[(0, 1), (0, 1)]);
        assert!(!kernel.is_full() && kernel.degree(1, Side::In) == 1);
    }
}
