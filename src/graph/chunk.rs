//! The piece that sparse bitsets are made of.

use crate::storage::words::{self, Ones};

/// Sixteen bits of a row, below the number of their place in it. Packing both in one word is what
/// fits the controller, and what limits a graph to 2²⁰ vertices.
#[derive(Clone, Copy)]
pub(crate) struct Chunk(pub(crate) u32);

impl Chunk {
    pub(crate) const WIDTH: usize = 16;
    /// A word has room for so many places beside the bits.
    pub(crate) const MOST_MEMBERS: usize = Self::WIDTH << (32 - Self::WIDTH);
    const BITS: u32 = (1 << Self::WIDTH) - 1;

    pub(crate) fn of(vertex: usize) -> Self {
        Self(((vertex / Self::WIDTH) as u32) << Self::WIDTH | 1 << (vertex % Self::WIDTH))
    }

    pub(crate) fn place(self) -> usize {
        (self.0 >> Self::WIDTH) as usize
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 & Self::BITS == 0
    }

    /// Whether two chunks of one place share a member.
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 & Self::BITS != 0
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !(other.0 & Self::BITS))
    }

    /// Without the members below `member`, which has this place.
    pub(crate) fn without_below(self, member: usize) -> Self {
        Self(self.0 & u32::MAX << (member % Self::WIDTH))
    }

    pub(crate) fn lowest(self) -> usize {
        self.place() * Self::WIDTH + words::lowest(self.0)
    }

    /// Only for a chunk that is not empty.
    pub(crate) fn without_lowest(self) -> Self {
        Self(self.0 & (self.0 - 1))
    }

    /// The number of the word that this chunk is half of, and its bits there.
    pub(crate) fn as_word(self) -> (usize, u32) {
        (self.place() / 2, (self.0 & Self::BITS) << (self.place() % 2 * Self::WIDTH))
    }

    pub(crate) fn members(self) -> Ones {
        let (word, bits) = self.as_word();
        words::ones(word, bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_and_the_last_vertices_keep_their_number() {
        for vertex in [0, 15, 16, 31, 32, Chunk::MOST_MEMBERS - 1] {
            let chunk = Chunk::of(vertex);
            assert!(chunk.lowest() == vertex && chunk.members().eq([vertex]));
            assert!(chunk.without_lowest().is_empty());
        }
    }

    #[test]
    fn taking_members_away_leaves_the_place() {
        let rest = Chunk(Chunk::of(49).0 | Chunk::of(50).0).without(Chunk::of(49));
        assert!(rest.members().eq([50]) && !rest.meets(Chunk::of(49)));
    }
}
