//! One direction of a digraph: a bitset per vertex that keeps only its non-empty chunks.
//!
//! The rows lie back to back, so they cannot grow in place. They are rebuilt in two passes: the
//! first counts the arcs of each row, and the second puts them in the room so counted. Between
//! rebuilds, the chunks of a row have rising places.

use super::Chunk;
use crate::storage::workspace;

/// Rows are built by offering all arcs twice. They are sorted if each row's members came rising.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    Count,
    Place,
    Done,
}

workspace! {
    /// All rows, back to back, each sorted by place.
    pub(crate) struct Rows(vertices, arcs) {
        lasting {
            /// Where each row starts in `chunks`, and last where the last one ends.
            start: words(vertices + 1),
            chunks: words(arcs),
        }
    }
}

impl Rows<'_> {
    /// Empties every row.
    pub(crate) fn clear(&mut self) {
        self.start.fill(0);
    }

    pub(crate) fn arc_capacity(&self) -> usize {
        self.chunks.len()
    }

    /// The raw [`Chunk`]s of a row.
    pub(crate) fn chunks(&self, vertex: usize) -> &[u32] {
        &self.chunks[self.start[vertex] as usize..self.start[vertex + 1] as usize]
    }

    /// The members of a row, rising.
    pub(crate) fn row(&self, vertex: usize) -> Row<'_> {
        Row { current: Chunk(0), rest: self.chunks(vertex).iter() }
    }

    /// The first `len` rows, for a search that keeps its place in many of them.
    pub(super) fn flat(&self, len: usize) -> Flat<'_> {
        let start = &self.start[..len + 1];
        Flat {
            starts: &start[..len],
            ends: &start[1..],
            chunks: &self.chunks[..start[len] as usize],
        }
    }

    /// Where the chunk of `member` is in the row, or belongs.
    fn seek(&self, vertex: usize, member: usize) -> usize {
        self.chunks(vertex).partition_point(|&chunk| Chunk(chunk).place() < member / Chunk::WIDTH)
    }

    /// The members of a row that are at least `from`, and those before them in the same chunk.
    pub(crate) fn row_near(&self, vertex: usize, from: usize) -> Row<'_> {
        Row { current: Chunk(0), rest: self.chunks(vertex)[self.seek(vertex, from)..].iter() }
    }

    /// The lowest member of a row that is at least `from`.
    pub(crate) fn first_from(&self, vertex: usize, from: usize) -> Option<usize> {
        self.row_near(vertex, from).find(|&member| member >= from)
    }

    pub(crate) fn contains(&self, vertex: usize, member: usize) -> bool {
        self.first_from(vertex, member) == Some(member)
    }

    /// May leave an empty chunk, which the next rebuild drops.
    pub(crate) fn remove(&mut self, vertex: usize, member: usize) {
        if self.contains(vertex, member) {
            self.chunks[self.start[vertex] as usize + self.seek(vertex, member)] ^=
                1 << (member % Chunk::WIDTH);
        }
    }

    /// Appends an empty row to the first `len`.
    pub(crate) fn append_row(&mut self, len: usize) {
        self.start[len + 1] = self.start[len];
    }

    /// Adds a member to `vertex`, whose row must be the last of those that have any, out of `len`.
    /// It takes a chunk of its own, so the row is sorted only after the next rebuild.
    pub(crate) fn append(&mut self, vertex: usize, member: usize, len: usize) {
        self.chunks[self.start[len] as usize] = Chunk::of(member).0;
        self.start[vertex + 1..len + 1].iter_mut().for_each(|start| *start += 1);
    }

    pub(crate) fn begin_rebuild(&mut self, len: usize) -> Pass {
        self.start[..len + 1].fill(0);
        Pass::Count
    }

    pub(crate) fn offer(&mut self, pass: Pass, vertex: usize, member: usize) {
        let cursor = &mut self.start[vertex + 1];
        if pass == Pass::Place {
            self.chunks[*cursor as usize] = Chunk::of(member).0;
        }
        *cursor += 1;
    }

    /// Returns the next pass.
    pub(crate) fn end_pass(&mut self, pass: Pass, len: usize) -> Pass {
        let (mut read, mut written) = (0, 0);
        for cursor in &mut self.start[1..len + 1] {
            if pass == Pass::Count {
                written += core::mem::replace(cursor, written as u32) as usize;
                continue;
            }
            let mut place = None;
            while read < *cursor as usize {
                let mut chunk = Chunk(self.chunks[read]);
                if Some(chunk.place()) == place {
                    written -= 1;
                    chunk.0 |= self.chunks[written];
                }
                self.chunks[written] = chunk.0;
                (place, read, written) = (Some(chunk.place()), read + 1, written + 1);
            }
            *cursor = written as u32;
        }
        if pass == Pass::Count { Pass::Place } else { Pass::Done }
    }
}

/// Row `v` is `chunks[starts[v]..ends[v]]`.
pub(super) struct Flat<'a> {
    pub(super) starts: &'a [u32],
    pub(super) ends: &'a [u32],
    pub(super) chunks: &'a [u32],
}

#[derive(Clone)]
pub(crate) struct Row<'a> {
    current: Chunk,
    rest: core::slice::Iter<'a, u32>,
}

impl Iterator for Row<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        while self.current.is_empty() {
            self.current = Chunk(*self.rest.next()?);
        }
        let member = self.current.lowest();
        self.current = self.current.without_lowest();
        Some(member)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Vec, adjacency};

    fn row_of(members: &[usize]) -> Rows<'static> {
        adjacency(70, &Vec::from_iter(members.iter().map(|&member| (1, member)))).successors
    }

    #[test]
    fn members_of_one_place_share_a_chunk() {
        let rows = row_of(&[65, 3, 15, 16, 3]);
        assert!(rows.row(1).eq([3, 15, 16, 65]));
        assert_eq!([0, 1, 2].map(|vertex| rows.chunks(vertex).len()), [0, 3, 0]);
    }

    #[test]
    fn the_next_member_is_found_across_gaps() {
        let rows = row_of(&[3, 15, 65]);
        let found = [0, 3, 4, 16, 66].map(|from| rows.first_from(1, from));
        assert_eq!(found, [Some(3), Some(3), Some(15), Some(65), None]);
    }

    #[test]
    fn a_chunk_that_became_empty_is_passed_over() {
        let mut rows = row_of(&[3, 20, 65]);
        rows.remove(1, 20);
        rows.remove(1, 21);
        assert!(rows.row(1).eq([3, 65]) && !rows.contains(1, 21));
    }
}
