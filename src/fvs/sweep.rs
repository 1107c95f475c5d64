//! Drops needless vertices a batch at a time, for graphs on which a search for each takes too long.
//!
//! Each vertex of a batch has a bit, and one sweep in topological order carries the bits to all that
//! they reach. The same vertices are put back as by the searches.

use core::ops::Range;

use crate::graph::{Adjacency, Rows};
use crate::storage::{Arena, Bits, Flags, Stack, words, workspace};

const WORDS: usize = 8;
const BATCH: usize = 32 * WORDS;

/// A set of the vertices of a batch, by their places in it.
type Members = [u32; WORDS];

workspace! {
    pub(super) struct SweepSpace(vertices) {
        temporary {
            /// The vertices that are not taken, so that all arcs between them go forward.
            order: stack(vertices),
            unordered_predecessors: words(vertices),
            /// For each vertex, the members that lead to it. Empty for taken ones outside the batch.
            reached_from: words(WORDS * vertices),
        }
    }
}

/// Tries the candidates in their order.
pub(super) fn drop_needless(
    graph: &Adjacency,
    candidates: &mut [u32],
    taken: &mut Bits,
    mut arena: Arena,
) {
    let SweepSpace { order, unordered_predecessors, reached_from } =
        SweepSpace::cut(&mut arena, graph.len);
    let mut candidates = Stack::holding(candidates, graph.len);
    candidates.retain(|vertex| taken.has(vertex));
    reached_from.fill(0);
    let mut sweep = Sweep { graph, order, reached_from: reached_from.as_chunks_mut().0 };
    sweep.sort(taken, unordered_predecessors);

    if candidates.len() > BATCH {
        sweep.strike_out_around_landmarks(&mut candidates);
    }
    // Most are needed whatever else is put back, and finding those leaves the order as it is.
    let (candidates, mut doubtful) = (candidates.into_slice(), 0);
    for start in (0..candidates.len()).step_by(BATCH) {
        let batch = start..candidates.len().min(start + BATCH);
        sweep.spread(&candidates[batch.clone()]);
        for at in batch {
            let vertex = candidates[at];
            let is_needed = words::contains(&sweep.sources(vertex), at - start);
            sweep.reached_from[vertex as usize] = [0; WORDS];
            candidates[doubtful] = vertex;
            doubtful += usize::from(!is_needed);
        }
    }
    for (earlier_batches, batch) in candidates[..doubtful].chunks(BATCH).enumerate() {
        if earlier_batches > 0 {
            sweep.sort(taken, unordered_predecessors);
        }
        sweep.spread(batch);
        sweep.put_back(batch, taken);
    }
}

struct Sweep<'a> {
    graph: &'a Adjacency<'a>,
    order: Stack<'a>,
    reached_from: &'a mut [Members],
}

impl Sweep<'_> {
    /// Kahn's algorithm.
    fn sort(&mut self, taken: &Bits, unordered_predecessors: &mut [u32]) {
        self.order.truncate(0);
        for (vertex, count) in unordered_predecessors.iter_mut().enumerate() {
            let kept = self.graph.predecessors.row(vertex).filter(|&before| !taken.has(before));
            *count = if taken.has(vertex) { u32::MAX } else { kept.count() as u32 };
            if *count == 0 {
                self.order.push(vertex);
            }
        }
        let mut ordered = 0;
        while let Some(vertex) = self.order.get(ordered) {
            for after in self.graph.successors.row(vertex) {
                unordered_predecessors[after] -= 1;
                if unordered_predecessors[after] == 0 {
                    self.order.push(after);
                }
            }
            ordered += 1;
        }
    }

    /// Strikes out the candidates that lie on a cycle through one of a sample of kept vertices. In a
    /// large graph that is nearly all, and it takes two sweeps. The first half of each set holds the
    /// landmarks that lead to the vertex, and the second those that it leads to.
    fn strike_out_around_landmarks(&mut self, candidates: &mut Stack) {
        const HALF: usize = WORDS / 2;
        let (Adjacency { predecessors, successors, .. }, order) =
            (self.graph, self.order.as_slice());
        let (sets, late) = (&mut *self.reached_from, &order[order.len() / 2..]);
        for (landmark, &vertex) in late.iter().step_by(late.len() / (32 * HALF) + 1).enumerate() {
            words::insert(&mut sets[vertex as usize], landmark);
            words::insert(&mut sets[vertex as usize][HALF..], landmark);
        }
        let mut pass_on = |vertex: u32, rows, half: Range<usize>| {
            let more = gather(sets, rows, vertex as usize);
            half.for_each(|word| sets[vertex as usize][word] |= more[word]);
        };
        order.iter().for_each(|&vertex| pass_on(vertex, predecessors, 0..HALF));
        order.iter().rev().for_each(|&vertex| pass_on(vertex, successors, HALF..WORDS));
        candidates.retain(|vertex| {
            let (behind, ahead) =
                (gather(sets, predecessors, vertex), gather(sets, successors, vertex));
            (0..HALF).all(|word| behind[word] & ahead[HALF + word] == 0)
        });
        sets.fill([0; WORDS]);
    }

    fn spread(&mut self, batch: &[u32]) {
        for (member, &vertex) in batch.iter().enumerate() {
            words::insert(&mut self.reached_from[vertex as usize], member);
        }
        for &vertex in self.order.as_slice() {
            self.reached_from[vertex as usize] = self.sources(vertex);
        }
    }

    fn sources(&self, vertex: u32) -> Members {
        gather(self.reached_from, &self.graph.predecessors, vertex as usize)
    }

    /// Puts back each member that no path leads back to, through the kept vertices and those put back before it.
    fn put_back(&mut self, batch: &[u32], taken: &mut Bits) {
        let mut returned = [0; WORDS];
        for (member, &vertex) in batch.iter().enumerate() {
            let (mut sources, mut unseen) = (self.sources(vertex), returned);
            while let Some(through) =
                (0..WORDS).find_map(|word| words::ones(word, sources[word] & unseen[word]).next())
            {
                words::remove(&mut unseen, through);
                sources = union(sources, &self.reached_from[batch[through] as usize]);
            }
            let own = &mut self.reached_from[vertex as usize];
            if words::contains(&sources, member) {
                *own = [0; WORDS];
            } else {
                *own = union(sources, own);
                words::insert(&mut returned, member);
                taken.put(vertex as usize, false);
            }
        }
    }
}

/// The union of the sets of a vertex's neighbours.
fn gather(sets: &[Members], rows: &Rows, vertex: usize) -> Members {
    rows.row(vertex).fold([0; WORDS], |all, neighbour| union(all, &sets[neighbour]))
}

fn union(mut one: Members, other: &Members) -> Members {
    one.iter_mut().zip(other).for_each(|(word, more)| *word |= more);
    one
}
