//! Local search for a set that hits a growing collection of short cycles.
//!
//! The search stays just lighter than the best set and swaps one vertex at a time. A cycle that
//! stays unhit gathers penalty, until hitting it pays. Once all known cycles are hit, either a new
//! one is found or the set is a better answer. The hits of each record and the score of each vertex
//! always agree with the set that the search is at.

use super::choice::Choice;
use super::kernel::{BLACKOUT, KernelGraph, Side};
use crate::random::Random;
use crate::storage::{Arena, Flags, NONE, words, workspace};

// A cycle is a record in the pool: these fields, then two words for each vertex that may be taken.
// The first holds the vertex below its offset in the record; the second, that vertex's next one.
const END: usize = 0;
const HITS: usize = 1;
/// The taken vertices, XORed: the one vertex, if there is one.
const HITTER: usize = 2;
const PENALTY: usize = 3;
const NEXT_LISTED: usize = 4;
const MEMBERS: usize = 5;
const UNLISTED: u32 = NONE - 1;
const VERTEX_BITS: u32 = 20;

/// Larger kernels are better annealed.
pub(super) const MOST_CANDIDATES: usize = 1_000;
const _: () = assert!(MEMBERS + 2 * MOST_CANDIDATES < 1 << (u32::BITS - VERTEX_BITS));

/// Room for cycles, some times what random and real graphs were seen to need: the square of the
/// vertices, counting so many at most, but no more than so many words an arc.
const POOL_MOST_VERTICES: usize = 512;
const POOL_WORDS_PER_ARC: usize = 64;

const fn pool_words(vertices: usize, arcs: usize) -> usize {
    let counted = if vertices < POOL_MOST_VERTICES { vertices } else { POOL_MOST_VERTICES };
    let square = counted * counted;
    if square / POOL_WORDS_PER_ARC < arcs { square } else { POOL_WORDS_PER_ARC * arcs }
}

/// The part of the search that is not in scratch memory.
pub(super) struct Ledger {
    used: usize,
    /// A list that holds every unhit cycle, and maybe others.
    first_listed: u32,
    last_moved: usize,
    moves: u32,
}

impl Ledger {
    pub(super) const EMPTY: Self = Self { used: 0, first_listed: NONE, last_moved: 0, moves: 0 };
}

workspace! {
    pub(super) struct HittingSpace(vertices, arcs) {
        lasting {
            /// The records of the known cycles.
            pool: words(pool_words(vertices, arcs)),
            /// Where in the pool each vertex is first a member.
            first_member: words(vertices),
            /// The penalties that only this vertex pays off, or that it would.
            score: words(vertices),
            moved_at: words(vertices),
            /// Every cycle among the kept vertices passes one of these.
            suspects: set(vertices),
            /// The vertex that a search came from. All [`NONE`] between searches.
            parent: words(vertices),
        }
        temporary {
            queue: stack(vertices),
        }
    }
}

pub(super) struct Hitting<'a> {
    kernel: &'a KernelGraph<'a>,
    ledger: &'a mut Ledger,
    space: HittingSpace<'a>,
    pub(super) work: usize,
}

impl<'a> Hitting<'a> {
    pub(super) fn new(
        kernel: &'a KernelGraph,
        ledger: &'a mut Ledger,
        mut arena: Arena<'a>,
    ) -> Self {
        let space = HittingSpace::cut(&mut arena, kernel.len(), kernel.arc_capacity);
        Self { kernel, ledger, space, work: 0 }
    }

    /// Forgets all cycles, and goes back to the best set.
    pub(super) fn reset(&mut self, choice: &mut Choice) {
        *self.ledger = Ledger::EMPTY;
        for (array, value) in [
            (&mut *self.space.first_member, NONE),
            (self.space.score, 0),
            (self.space.moved_at, 0),
            (self.space.suspects, 0),
            (self.space.parent, NONE),
        ] {
            array.fill(value);
        }
        for vertex in 0..self.kernel.len() {
            if choice.is_taken(vertex) != choice.space.best.has(vertex) {
                choice.flip(self.kernel, vertex);
            }
        }
        self.work += self.kernel.len();
    }

    pub(super) fn try_move(&mut self, choice: &mut Choice, random: &mut Random) {
        self.ledger.moves = self.ledger.moves.wrapping_add(1);
        self.work += 4;
        if self.pick_unhit(0, random).is_none() {
            let Some(suspect) = self.first_suspect() else {
                choice.remember_if_lightest();
                self.keep_least_useful(choice);
                return;
            };
            if choice.is_taken(suspect) || !self.learn_cycle(choice, suspect) {
                words::remove(self.space.suspects, suspect);
                return;
            }
        }
        // Room for the vertex about to be taken.
        while choice.tally.weight + 1 >= choice.tally.least_weight && self.keep_least_useful(choice)
        {
        }
        let Some(cycle) = self.pick_unhit(0, random) else { return };
        let members = self.members(cycle).map(|at| self.vertex_at(at));
        if let Some(vertex) = self.select(members, true) {
            self.flip(choice, vertex);
        }
        self.pick_unhit(1, random);
    }

    fn first_suspect(&self) -> Option<usize> {
        self.space
            .suspects
            .iter()
            .enumerate()
            .find_map(|(word, &bits)| words::ones(word, bits).next())
    }

    /// Says whether there was a vertex to put back.
    fn keep_least_useful(&mut self, choice: &mut Choice) -> bool {
        self.work += choice.taken().len() / 2;
        let vertex = self.select(choice.taken().iter().map(|&vertex| vertex as usize), false);
        vertex.inspect(|&vertex| self.flip(choice, vertex)).is_some()
    }

    /// The vertex with the most or the least score for its weight; of equals, the longest at rest.
    /// The one just moved is the last resort.
    fn select(&self, vertices: impl Iterator<Item = usize>, wants_most: bool) -> Option<usize> {
        vertices.reduce(|best, vertex| {
            let worth = |one: usize, other: usize| {
                u64::from(self.space.score[one]) * u64::from(self.kernel.weight[other])
            };
            let (new, old) = (worth(vertex, best), worth(best, vertex));
            let is_better = if new == old {
                self.space.moved_at[vertex] < self.space.moved_at[best]
            } else {
                (new > old) == wants_most
            };
            let last = self.ledger.last_moved;
            if best == last || (is_better && vertex != last) { vertex } else { best }
        })
    }

    fn members(&self, cycle: usize) -> impl Iterator<Item = usize> + use<> {
        let count = (self.space.pool[cycle + END] as usize - cycle - MEMBERS) / 2;
        (0..count).map(move |member| cycle + MEMBERS + 2 * member)
    }

    fn vertex_at(&self, member: usize) -> usize {
        (self.space.pool[member] % (1 << VERTEX_BITS)) as usize
    }

    fn credit(&mut self, vertex: usize, amount: u32) {
        self.space.score[vertex] = self.space.score[vertex].wrapping_add(amount);
    }

    fn credit_members(&mut self, cycle: usize, amount: u32) {
        for member in self.members(cycle) {
            self.credit(self.vertex_at(member), amount);
            self.work += 1;
        }
    }

    /// Adds `penalty` to every unhit cycle, and returns one at random.
    fn pick_unhit(&mut self, penalty: u32, random: &mut Random) -> Option<usize> {
        let (mut picked, mut count) = (None, 0);
        let mut next = core::mem::replace(&mut self.ledger.first_listed, NONE);
        while next != NONE {
            let cycle = next as usize;
            next = core::mem::replace(&mut self.space.pool[cycle + NEXT_LISTED], UNLISTED);
            if self.space.pool[cycle + HITS] == 0 {
                self.list(cycle);
                count += 1;
                picked = picked.filter(|_| random.below(count) > 0).or(Some(cycle));
                if penalty > 0 {
                    self.space.pool[cycle + PENALTY] =
                        self.space.pool[cycle + PENALTY].wrapping_add(penalty);
                    self.credit_members(cycle, penalty);
                }
            }
            self.work += 1;
        }
        picked
    }

    fn list(&mut self, cycle: usize) {
        if self.space.pool[cycle + NEXT_LISTED] == UNLISTED {
            self.space.pool[cycle + NEXT_LISTED] =
                core::mem::replace(&mut self.ledger.first_listed, cycle as u32);
        }
    }

    fn flip(&mut self, choice: &mut Choice, vertex: usize) {
        let was_taken = choice.is_taken(vertex);
        choice.flip(self.kernel, vertex);
        (self.space.moved_at[vertex], self.ledger.last_moved) = (self.ledger.moves, vertex);
        if was_taken {
            words::insert(self.space.suspects, vertex);
        }
        let (own_score, mut member) = (self.space.score[vertex], self.space.first_member[vertex]);
        while member != NONE {
            let cycle = (member - (self.space.pool[member as usize] >> VERTEX_BITS)) as usize;
            let other_hits = self.space.pool[cycle + HITS] - u32::from(was_taken);
            self.space.pool[cycle + HITS] = other_hits + u32::from(!was_taken);
            let others =
                self.space.pool[cycle + HITTER] ^ if was_taken { vertex as u32 } else { 0 };
            self.space.pool[cycle + HITTER] ^= vertex as u32;
            let penalty = self.space.pool[cycle + PENALTY];
            let amount = if was_taken { penalty } else { penalty.wrapping_neg() };
            if other_hits == 0 {
                self.credit_members(cycle, amount);
                self.list(cycle);
            } else if other_hits == 1 {
                self.credit(others as usize, amount);
            }
            member = self.space.pool[member as usize + 1];
            self.work += 1;
        }
        // What it pays off now is what it would have before, and the other way round.
        self.space.score[vertex] = own_score;
    }

    /// Records a short cycle of kept vertices near `suspect`, if one passes it. A full pool starts
    /// the search afresh.
    fn learn_cycle(&mut self, choice: &mut Choice, suspect: usize) -> bool {
        let Some(mut len) = self.shortest_cycle(choice, suspect) else { return false };
        // Another vertex of it may lie on a shorter one, which says more.
        let (mut start, mut at) = (suspect, 1);
        while at < len.min(8) {
            let other = self.space.queue.at(at);
            match self.shortest_cycle(choice, other) {
                Some(shorter) if shorter < len => (start, len, at) = (other, shorter, 1),
                _ => {
                    self.shortest_cycle(choice, start);
                    at += 1;
                }
            }
        }

        let cycle = self.ledger.used;
        let is_candidate = |&&vertex: &&u32| self.kernel.weight[vertex as usize] != BLACKOUT;
        let end =
            cycle + MEMBERS + 2 * self.space.queue.as_slice().iter().filter(is_candidate).count();
        let Some(fields) = self.space.pool.get_mut(cycle..end) else {
            self.reset(choice);
            return false;
        };
        fields[..MEMBERS].copy_from_slice(&[end as u32, 0, 0, 1, UNLISTED]);
        for (offset, &vertex) in
            (MEMBERS..).step_by(2).zip(self.space.queue.as_slice().iter().filter(is_candidate))
        {
            fields[offset] = (offset as u32) << VERTEX_BITS | vertex;
            fields[offset + 1] = core::mem::replace(
                &mut self.space.first_member[vertex as usize],
                (cycle + offset) as u32,
            );
        }
        self.ledger.used = end;
        self.list(cycle);
        self.credit_members(cycle, 1);
        true
    }

    /// Leaves in the queue a shortest cycle of kept vertices through `start`, and returns its length.
    fn shortest_cycle(&mut self, choice: &Choice, start: usize) -> Option<usize> {
        self.space.queue.truncate(0);
        self.space.queue.push(start);
        let mut expanded = 0;
        while let (Some(vertex), NONE) = (self.space.queue.get(expanded), self.space.parent[start])
        {
            for next in self.kernel.neighbours(vertex, Side::Out) {
                if self.space.parent[next] == NONE && !choice.is_taken(next) {
                    self.space.parent[next] = vertex as u32;
                    if next != start {
                        self.space.queue.push(next);
                    }
                }
                self.work += 1;
            }
            expanded += 1;
        }
        // The cycle is among the vertices reached, and in their order, so it can take their place.
        let HittingSpace { queue, parent, .. } = &mut self.space;
        let (mut wanted, is_found) = (parent[start], parent[start] != NONE);
        queue.reverse();
        queue.retain(|vertex| {
            let (came_from, is_on_cycle) =
                (core::mem::replace(&mut parent[vertex], NONE), vertex as u32 == wanted);
            if is_on_cycle {
                wanted = came_from;
            }
            is_on_cycle
        });
        queue.reverse();
        is_found.then_some(self.space.queue.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fvs::choice::{ChoiceSpace, Tally};
    use crate::testing::{arena, kernel};

    #[test]
    fn the_shortest_cycle_is_learnt_and_the_vertex_on_all_cycles_found() {
        let kernel = kernel(&[1; 5], &[(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (4, 0), (3, 1)]);
        let mut choice =
            Choice { tally: &mut Tally::default(), space: ChoiceSpace::cut(&mut arena(), 5) };
        choice.take_all(&kernel);
        let (mut ledger, mut random) = (Ledger::EMPTY, Random::new(1));
        let mut hitting = Hitting::new(&kernel, &mut ledger, arena());
        hitting.reset(&mut choice);
        (0..200).for_each(|_| hitting.try_move(&mut choice, &mut random));
        assert!(choice.space.best[..5].iter_ones().eq([1]));

        for vertex in choice.taken().to_vec() {
            choice.flip(&kernel, vertex as usize);
        }
        assert_eq!(hitting.shortest_cycle(&choice, 0), Some(3));
        assert_eq!(hitting.space.queue.as_slice(), [0, 1, 4]);
    }
}
