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

/// Counts as so many predecessors that a taken vertex never gets its turn.
const TAKEN: u32 = 1 << 31;

workspace! {
    pub(super) struct SweepSpace(vertices) {
        temporary {
            /// The vertices that are not taken, so that all arcs between them go forward.
            order: stack(vertices),
            /// For each vertex, its predecessors that are not taken, and maybe [`TAKEN`].
            kept_before: words(vertices),
            unordered_before: words(vertices),
            /// For each vertex, the members that lead to it through vertices that are not taken.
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
    let SweepSpace { order, kept_before, unordered_before, reached_from } =
        SweepSpace::cut(&mut arena, graph.len);
    let mut candidates = Stack::holding(candidates, graph.len);
    candidates.retain(|vertex| taken.has(vertex));
    let reached_from = reached_from.as_chunks_mut().0;
    let mut sweep = Sweep { graph, order, kept_before, unordered_before, reached_from };
    sweep.kept_before.fill(TAKEN);
    (0..graph.len).filter(|&vertex| !taken.has(vertex)).for_each(|vertex| sweep.keep(vertex));
    if candidates.len() > BATCH {
        sweep.spread(&[]);
        sweep.strike_out_around_landmarks(&mut candidates);
    }
    for batch in candidates.as_slice().chunks(BATCH) {
        sweep.spread(batch);
        sweep.put_back(batch, taken);
    }
}

struct Sweep<'a> {
    graph: &'a Adjacency<'a>,
    order: Stack<'a>,
    kept_before: &'a mut [u32],
    unordered_before: &'a mut [u32],
    reached_from: &'a mut [Members],
}

impl Sweep<'_> {
    fn keep(&mut self, vertex: usize) {
        self.kept_before[vertex] -= TAKEN;
        self.graph.successors.row(vertex).for_each(|after| self.kept_before[after] += 1);
    }

    /// Kahn's algorithm, which carries the members' bits along as it finds the order.
    fn spread(&mut self, batch: &[u32]) {
        let successors = &self.graph.successors;
        self.reached_from.fill([0; WORDS]);
        for (member, &vertex) in batch.iter().enumerate() {
            for after in successors.row(vertex as usize) {
                words::insert(&mut self.reached_from[after], member);
            }
        }
        words::copy(self.unordered_before, self.kept_before);
        self.order.truncate(0);
        for vertex in (0..self.graph.len).filter(|&vertex| self.kept_before[vertex] == 0) {
            self.order.push(vertex);
        }
        let mut ordered = 0;
        while let Some(vertex) = self.order.get(ordered) {
            let members = self.reached_from[vertex];
            for after in successors.row(vertex) {
                self.reached_from[after] = union(members, &self.reached_from[after]);
                self.unordered_before[after] -= 1;
                if self.unordered_before[after] == 0 {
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
    }

    /// Puts back each member that no path leads back to, through the kept vertices and those put back before it.
    fn put_back(&mut self, batch: &[u32], taken: &mut Bits) {
        let mut returned = [0; WORDS];
        for (member, &vertex) in batch.iter().enumerate() {
            let (mut sources, mut unseen) = (self.reached_from[vertex as usize], returned);
            while let Some(through) =
                (0..WORDS).find_map(|word| words::ones(word, sources[word] & unseen[word]).next())
            {
                words::remove(&mut unseen, through);
                sources = union(sources, &self.reached_from[batch[through] as usize]);
            }
            if !words::contains(&sources, member) {
                words::insert(&mut returned, member);
                taken.put(vertex as usize, false);
                self.keep(vertex as usize);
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
