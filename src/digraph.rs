//! The public digraph.

use core::fmt;

use super::cycle::{cycle_words, find_cycle};
use super::{Adjacency, longest_paths, strong_components};
use crate::storage::{Arena, largest};
use crate::{Error, Limits, fvs};

/// A directed graph over lent memory. Vertices are numbered from 0, and self-loops count.
///
/// ```
/// use precoord::Digraph;
///
/// let mut memory = [0; Digraph::words(4, 4)];
/// let mut graph = Digraph::new(4, &[[0, 1], [1, 2], [2, 1], [2, 3]], &mut memory)?;
/// assert_eq!(graph.find_cycle().map(|cycle| cycle.vertices()), Some(&[1, 2][..]));
/// assert_eq!(graph.strong_components(), [0, 1, 1, 2]);
/// # Ok::<(), precoord::Error>(())
/// ```
pub struct Digraph<'a> {
    pub(crate) adjacency: Adjacency<'a>,
    pub(crate) scratch: &'a mut [u32],
}

/// A cycle of a [`Digraph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle<'a>(pub(crate) &'a [u32]);

impl<'a> Cycle<'a> {
    /// Turns a cycle along predecessors round, and starts it at its lowest vertex.
    fn from_backward(cycle: &'a mut [u32]) -> Self {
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

impl<'a> Digraph<'a> {
    /// The `u32` words to lend, with the scratch of every method: at most 20 a vertex and 6 an
    /// arc, and 1 MiB for the local search. It is 0 for sizes that [`new`](Self::new) refuses.
    pub const fn words(vertices: usize, arcs: usize) -> usize {
        if vertices > Limits::MAX_TASKS || arcs > Limits::MAX_PRECEDENCES {
            return 0;
        }
        let scratch =
            largest(&[vertices + cycle_words(vertices), fvs::scratch_words(vertices, arcs)]);
        Adjacency::words(vertices, arcs) + scratch
    }

    /// Builds a graph from `[tail, head]` arcs. A repeated arc is harmless.
    pub fn new(vertices: usize, arcs: &[[u32; 2]], memory: &'a mut [u32]) -> Result<Self, Error> {
        let mut ends = arcs.as_flattened().iter().copied();
        if let Some(unknown) = ends.find(|&vertex| vertex as usize >= vertices) {
            return Err(Error::UnknownVertex(unknown));
        }
        let mut graph = Self::without_arcs(vertices, arcs.len(), memory)?;
        graph.adjacency.stage(arcs.len(), &|arc| (arcs[arc][0] as usize, arcs[arc][1] as usize));
        graph.adjacency.commit();
        Ok(graph)
    }

    #[inline(always)]
    pub(crate) fn without_arcs(
        vertices: usize,
        arcs: usize,
        memory: &'a mut [u32],
    ) -> Result<Self, Error> {
        let words = Self::words(vertices, arcs);
        if words == 0 {
            return Err(Error::LimitsTooLarge);
        }
        let mut arena = Arena::lent(memory, words)?;
        let mut adjacency = Adjacency::new(&mut arena, vertices, arcs);
        adjacency.len = vertices;
        Ok(Self { adjacency, scratch: arena.rest() })
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.adjacency.len
    }

    /// Every arc once, as `[tail, head]`, in rising order.
    pub fn arcs(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        self.adjacency.arcs().map(|(tail, head)| [tail as u32, head as u32])
    }

    /// A cycle, if there is one. Linear time.
    pub fn find_cycle(&mut self) -> Option<Cycle<'_>> {
        let mut arena = Arena::new(self.scratch);
        let path = arena.take(self.adjacency.len);
        let range = find_cycle(&self.adjacency.predecessors, path, arena)?;
        Some(Cycle::from_backward(&mut path[range]))
    }

    /// For each vertex, the number of arcs on the longest path that ends there. Linear time.
    pub fn depths(&mut self) -> Result<&[u32], Cycle<'_>> {
        let mut arena = Arena::new(self.scratch);
        let (depth, path) = (arena.take(self.adjacency.len), arena.take(self.adjacency.len));
        match longest_paths(&self.adjacency.predecessors, depth, path) {
            Ok(()) => Ok(depth),
            Err(range) => Err(Cycle::from_backward(&mut path[range])),
        }
    }

    /// For each vertex, the number of its strong component. Numbers run from 0, and no arc leads
    /// to a lower one. Linear time, but for a binary search per arc.
    pub fn strong_components(&mut self) -> &[u32] {
        let len = self.adjacency.len;
        let mut arena = Arena::new(self.scratch);
        let component = arena.take(len);
        strong_components(
            &|vertex, from| self.adjacency.predecessors.first_from(vertex, from),
            &mut (0..len),
            component,
            arena.take(len),
        );
        component
    }
}

impl fmt::Debug for Digraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Digraph")
            .field("vertices", &self.adjacency.len)
            .field("arcs", &self.adjacency.arc_count)
            .finish_non_exhaustive()
    }
}
