//! Weighted feedback vertex sets that avoid blackout vertices.
//!
//! The graph is loaded into a kernel, and the greedy empties that. With effort, the graph is loaded
//! again, reduced further and searched. Each set loses its needless vertices, and the lighter wins.

mod anneal;
mod choice;
mod greedy;
mod hitting;
mod kernel;
mod lists;
mod needless;
mod search;
mod strong;
mod sweep;

use core::fmt;

pub(crate) use greedy::{GreedySpace, greedy};
pub(crate) use kernel::{BLACKOUT, Kernel, KernelSpace};
use needless::{NeedlessSpace, drop_needless};
pub(crate) use search::{LocalSearch, LocalSearchSpace};
pub(crate) use strong::StrongSpace;

use crate::graph::{Adjacency, Cycle, TopologicalSpace, topological_order};
use crate::random::Random;
use crate::storage::{Arena, Bits, Flags, words, workspace};

/// What [`Digraph::blackout_fvs`](crate::Digraph::blackout_fvs) is to find, and how hard it tries.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FvsOptions<'a> {
    /// Vertices that must not be taken.
    pub blackout: &'a [u32],
    /// The cost of each vertex; empty for all equal.
    pub weights: &'a [u32],
    /// Scales the local search. 0 is the plain greedy, 10 the default.
    pub effort: u32,
    /// The same graph, options and seed give the same set on every target.
    pub seed: u64,
}

impl Default for FvsOptions<'_> {
    fn default() -> Self {
        Self { blackout: &[], weights: &[], effort: 10, seed: 0 }
    }
}

impl<'a> FvsOptions<'a> {
    /// Sets [`blackout`](Self::blackout).
    #[must_use]
    pub const fn with_blackout(mut self, blackout: &'a [u32]) -> Self {
        self.blackout = blackout;
        self
    }

    /// Sets [`weights`](Self::weights).
    #[must_use]
    pub const fn with_weights(mut self, weights: &'a [u32]) -> Self {
        self.weights = weights;
        self
    }

    /// Sets [`effort`](Self::effort).
    #[must_use]
    pub const fn with_effort(mut self, effort: u32) -> Self {
        self.effort = effort;
        self
    }

    /// Sets [`seed`](Self::seed).
    #[must_use]
    pub const fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }
}

/// Why there is no feedback vertex set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FvsError<'a> {
    /// This cycle has blackout vertices only.
    BlackoutCycle(Cycle<'a>),
    /// The blackout list names a vertex that the graph lacks.
    UnknownVertex(u32),
    /// There are weights, but not one for each vertex.
    WeightCount,
}

impl fmt::Display for FvsError<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BlackoutCycle(cycle) => write!(f, "all are blacked out on the {cycle}"),
            Self::UnknownVertex(vertex) => write!(f, "there is no vertex {vertex}"),
            Self::WeightCount => f.write_str("there must be one weight for each vertex"),
        }
    }
}

impl core::error::Error for FvsError<'_> {}

workspace! {
    pub(crate) struct FvsSpace(vertices, arcs) {
        temporary {
            weight: words(vertices),
            /// The set, or a cycle that rules out every set.
            answer: stack(vertices),
            by_greedy: flags(vertices),
            by_search: flags(vertices),
            spare: room(TopologicalSpace::words(vertices, vertices), Shrinking::words(vertices, arcs), NeedlessSpace::words(vertices)),
        }
    }
}

workspace! {
    /// A kernel, and what works on it.
    struct Shrinking(vertices, arcs) {
        temporary {
            kernel: KernelSpace(vertices, arcs),
            method: room(GreedySpace::words(vertices), StrongSpace::words(vertices), LocalSearchSpace::words(vertices, arcs)),
        }
    }
}

/// The set that [`Digraph::blackout_fvs`](crate::Digraph::blackout_fvs) describes.
#[inline(always)] // As its caller is.
pub(crate) fn blackout_fvs<'a>(
    graph: &Adjacency,
    options: FvsOptions,
    mut arena: Arena<'a>,
) -> Result<&'a [u32], FvsError<'a>> {
    let FvsSpace { weight, mut answer, by_greedy, by_search, mut spare } =
        FvsSpace::cut(&mut arena, graph.len, graph.arc_count);
    let weight = weigh(options, weight)?;
    let blackout = |tail: usize, from, _: &[u32]| {
        graph.successors.first_from(tail, from).filter(|_| weight[tail] == BLACKOUT)
    };
    if let Err(cycle) = topological_order(0..graph.len, &blackout, spare.borrow()) {
        cycle.iter().for_each(|&vertex| answer.push(vertex as usize));
        return Err(FvsError::BlackoutCycle(Cycle(answer.into_slice())));
    }

    let (mut kernel, method) = load(graph, weight, by_greedy, spare.borrow());
    greedy(&mut kernel, method);
    drop_needless(graph, weight, by_greedy, spare.borrow());
    let mut best = &*by_greedy;

    if options.effort > 0 {
        let (mut kernel, mut method) = load(graph, weight, by_search, spare.borrow());
        let random = Random::new(options.seed);
        let mut search = LocalSearch::start(&mut kernel, options.effort, random, method.borrow());
        while search.advance(&kernel.graph, kernel.taken, method.borrow()).is_some() {}
        drop_needless(graph, weight, by_search, spare);
        let total = |set: &Bits| {
            (0..graph.len).filter(|&v| set.has(v)).map(|v| u64::from(weight[v])).sum::<u64>()
        };
        if total(by_search) < total(best) {
            best = by_search;
        }
    }
    (0..graph.len).filter(|&vertex| best.has(vertex)).for_each(|vertex| answer.push(vertex));
    Ok(answer.into_slice())
}

fn weigh<'a>(options: FvsOptions, weight: &'a mut [u32]) -> Result<&'a [u32], FvsError<'static>> {
    if !options.weights.is_empty() && options.weights.len() != weight.len() {
        return Err(FvsError::WeightCount);
    }
    for (vertex, weight) in weight.iter_mut().enumerate() {
        *weight = options.weights.get(vertex).map_or(1, |&given| given.min(BLACKOUT - 1));
    }
    for &vertex in options.blackout {
        *weight.get_mut(vertex as usize).ok_or(FvsError::UnknownVertex(vertex))? = BLACKOUT;
    }
    Ok(weight)
}

/// The graph as a kernel, and the room for a method that works on it.
fn load<'a>(
    graph: &Adjacency,
    weight: &[u32],
    taken: &'a mut Bits,
    mut arena: Arena<'a>,
) -> (Kernel<'a>, Arena<'a>) {
    let space = Shrinking::cut(&mut arena, graph.len, graph.arc_count);
    let mut kernel = Kernel::new(space.kernel, taken);
    words::copy(kernel.graph.weight, weight);
    kernel.add_arcs(graph);
    (kernel, space.method)
}
