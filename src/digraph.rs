//! The public digraph.

use core::fmt;

use crate::error::Error;
use crate::fvs;
use crate::fvs::{FvsError, FvsOptions, FvsSpace};
use crate::graph::{Adjacency, Cycle, DepthSpace, longest_paths, strong_components};
use crate::limits::Limits;
use crate::storage::{Arena, workspace};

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
    scratch: Arena<'a>,
}

workspace! {
    struct Memory(vertices, arcs) {
        lasting {
            adjacency: Adjacency(vertices, arcs),
        }
        temporary {
            scratch: room(Depths::words(vertices), Components::words(vertices), FvsSpace::words(vertices, arcs)),
        }
    }
}

workspace! {
    struct Depths(vertices) {
        temporary {
            depth: words(vertices),
            spare: room(DepthSpace::words(vertices)),
        }
    }
}

workspace! {
    struct Components(vertices) {
        temporary {
            component: words(vertices),
            stacks: words(vertices),
        }
    }
}

impl<'a> Digraph<'a> {
    /// The `u32` words to lend, with the scratch of every method: at most 20 a vertex and 6 an
    /// arc, and 1 MiB for the local search. It is 0 for sizes that [`new`](Self::new) refuses.
    pub const fn words(vertices: usize, arcs: usize) -> usize {
        if vertices > Limits::MAX_TASKS || arcs > Limits::MAX_PRECEDENCES {
            return 0;
        }
        Memory::words(vertices, arcs)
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

    pub(crate) fn without_arcs(
        vertices: usize,
        arcs: usize,
        memory: &'a mut [u32],
    ) -> Result<Self, Error> {
        let words = Self::words(vertices, arcs);
        if words == 0 {
            return Err(Error::LimitsTooLarge);
        }
        let Memory { mut adjacency, scratch } =
            Memory::cut(&mut Arena::lent(memory, words)?, vertices, arcs);
        adjacency.clear();
        adjacency.len = vertices;
        Ok(Self { adjacency, scratch })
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
        self.depths().err()
    }

    /// For each vertex, the number of arcs on the longest path that ends there. Linear time.
    pub fn depths(&mut self) -> Result<&[u32], Cycle<'_>> {
        let Depths { depth, spare } = Depths::cut(&mut self.scratch.borrow(), self.adjacency.len);
        longest_paths(&self.adjacency.predecessors, depth, spare).map_err(Cycle::from_backward)?;
        Ok(depth)
    }

    /// For each vertex, the number of its strong component. Numbers run from 0, and no arc leads
    /// to a lower one. Linear time, but for a binary search per arc at most.
    pub fn strong_components(&mut self) -> &[u32] {
        let len = self.adjacency.len;
        let Components { component, stacks } = Components::cut(&mut self.scratch.borrow(), len);
        strong_components(
            &|vertex, from, news| {
                self.adjacency.predecessors.row_near(vertex, from).find(|&next| news.has(next))
            },
            component,
            stacks,
        );
        component
    }

    /// A light set of vertices that meets every cycle and holds no blackout vertex, rising.
    ///
    /// No vertex of it is needless, and more effort is never worse than the plain greedy. The
    /// greedy is near linear on sparse graphs; the test for needless vertices costs one search
    /// of the graph per vertex taken at worst, or on a 64-bit target one sweep per 256.
    ///
    /// ```
    /// use precoord::{Digraph, FvsOptions};
    ///
    /// let mut memory = [0; Digraph::words(3, 4)];
    /// let mut graph = Digraph::new(3, &[[0, 1], [1, 0], [1, 2], [2, 1]], &mut memory)?;
    /// let mut options = FvsOptions::default();
    /// assert_eq!(graph.blackout_fvs(options), Ok(&[1][..]));
    /// options.blackout = &[1];
    /// assert_eq!(graph.blackout_fvs(options), Ok(&[0, 2][..]));
    /// # Ok::<(), precoord::Error>(())
    /// ```
    #[inline(always)] // So that a constant effort of 0 links no local search.
    pub fn blackout_fvs(&mut self, options: FvsOptions) -> Result<&[u32], FvsError<'_>> {
        fvs::blackout_fvs(&self.adjacency, options, self.scratch.borrow())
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
