//! Weighted feedback vertex sets that avoid blackout vertices.

mod anneal;
mod choice;
mod greedy;
mod hitting;
mod kernel;
mod lists;
mod needless;
mod search;
mod strong;

use core::fmt;

pub(crate) use greedy::{greedy, greedy_words};
pub(crate) use hitting::pool_words;
pub(crate) use kernel::{BLACKOUT, Kernel};
pub(crate) use search::LocalSearch;
pub(crate) use strong::{reduce_strongly, strong_words};

use crate::graph::{Adjacency, Cycle, topological_order, topological_words};
use crate::random::Random;
use crate::storage::{Arena, Bits, Stack, largest, words, words_for_bits};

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

pub(crate) const fn scratch_words(vertices: usize, arcs: usize) -> usize {
    let on_kernel = largest(&[
        greedy_words(vertices),
        strong_words(vertices),
        LocalSearch::words(vertices, arcs),
    ]);
    let shared = largest(&[
        topological_words(vertices),
        Kernel::words(vertices, arcs) + on_kernel,
        needless::words(vertices),
    ]);
    2 * vertices + 2 * words_for_bits(vertices) + shared
}

/// The set that [`Digraph::blackout_fvs`](crate::Digraph::blackout_fvs) describes.
#[inline(always)]
pub(crate) fn blackout_fvs<'a>(
    graph: &Adjacency,
    options: FvsOptions,
    mut arena: Arena<'a>,
) -> Result<&'a [u32], FvsError<'a>> {
    let weight = weigh(options, arena.take(graph.len))?;
    let answer = arena.take(graph.len);
    let blackout = |tail: usize, from, _: &[u32]| {
        graph.successors.first_from(tail, from).filter(|_| weight[tail] == BLACKOUT)
    };
    if let Err(cycle) = topological_order(0..graph.len, &blackout, arena.borrow()) {
        words::copy(answer, cycle);
        return Err(FvsError::BlackoutCycle(Cycle(&answer[..cycle.len()])));
    }

    let mut best = arena.empty_bits(graph.len);
    let mut rest = arena.borrow();
    greedy(&mut load(graph, weight, best, &mut rest), rest);
    needless::drop_needless(graph, weight, best, arena.borrow());

    if options.effort > 0 {
        let searched = arena.empty_bits(graph.len);
        let mut rest = arena.borrow();
        let mut kernel = load(graph, weight, searched, &mut rest);
        reduce_strongly(&mut kernel, rest.borrow());
        let random = Random::new(options.seed);
        let mut search = LocalSearch::start(&kernel, options.effort, random, rest.borrow());
        while !search.advance(&mut kernel, rest.borrow(), &mut 0) {}
        needless::drop_needless(graph, weight, searched, arena.borrow());
        let total = |set: &Bits| set.iter_ones().map(|v| u64::from(weight[v])).sum::<u64>();
        if total(searched) < total(best) {
            best = searched;
        }
    }
    let mut answer = Stack::new(answer);
    (0..graph.len).filter(|&vertex| best[vertex]).for_each(|vertex| answer.push(vertex));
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

fn load<'a>(
    graph: &Adjacency,
    weight: &[u32],
    taken: &'a mut Bits,
    arena: &mut Arena<'a>,
) -> Kernel<'a> {
    let mut kernel = Kernel::attach(arena, graph.len, graph.arc_count, taken);
    kernel.clear();
    kernel.weight.copy_from_slice(weight);
    for tail in 0..graph.len {
        graph.successors.row(tail).for_each(|head| kernel.add_arc(tail, head));
    }
    kernel
}
