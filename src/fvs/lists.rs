//! Sparse bitsets that can grow and shrink, as linked chunks from one pool.
//!
//! Every node of the pool is on exactly one list or is free, and no node on a list is empty. Chunks
//! are linked by falling place, so adding members in rising order takes constant time.

use crate::graph::Chunk;
use crate::storage::{NONE, workspace};

workspace! {
    pub(super) struct Lists(lists, nodes) {
        lasting {
            /// The first node of each list, then the node after each node. A link is an index in here.
            links: words(lists + nodes),
            chunks: words(nodes),
            sizes: words(lists),
        }
    }
}

/// The first free node. Only [`Lists::clear`] gives one, so lists that were cut anew from their
/// memory can be read but not changed.
pub(super) struct FreeNodes(u32);

impl Lists<'_> {
    pub(super) fn clear(&mut self) -> FreeNodes {
        self.sizes.fill(0);
        let (heads, nexts) = self.links.split_at_mut(self.sizes.len());
        heads.fill(NONE);
        let mut first = NONE;
        for (node, next) in nexts.iter_mut().enumerate().rev() {
            *next = core::mem::replace(&mut first, node as u32);
        }
        FreeNodes(first)
    }

    pub(super) fn len(&self, list: usize) -> usize {
        self.sizes[list] as usize
    }

    /// The link at which the chunk of `member` is or belongs, and its node if it is there.
    fn seek(&self, list: usize, member: usize) -> (usize, Option<usize>) {
        let (mut link, place) = (list, Chunk::of(member).place());
        loop {
            let node = self.links[link] as usize;
            match self.chunks.get(node).map(|&chunk| Chunk(chunk).place()) {
                Some(found) if found > place => link = self.sizes.len() + node,
                found => return (link, (found == Some(place)).then_some(node)),
            }
        }
    }

    /// Some member.
    pub(super) fn any(&self, list: usize) -> Option<usize> {
        self.chunks.get(self.links[list] as usize).map(|&chunk| Chunk(chunk).lowest())
    }

    pub(super) fn contains(&self, list: usize, member: usize) -> bool {
        let (_, node) = self.seek(list, member);
        node.is_some_and(|node| Chunk(self.chunks[node]).meets(Chunk::of(member)))
    }

    /// The lowest member that is at least `from`.
    pub(super) fn first_from(&self, list: usize, from: usize) -> Option<usize> {
        let (link, node) = self.seek(list, from);
        let within = |node: usize| Chunk(self.chunks[node]).members().find(|&found| found >= from);
        node.and_then(within).or_else(|| within(link.checked_sub(self.sizes.len())?))
    }

    /// Says whether the member is new.
    pub(super) fn insert(&mut self, free: &mut FreeNodes, list: usize, member: usize) -> bool {
        let new = Chunk::of(member);
        match self.seek(list, member) {
            (_, Some(node)) if Chunk(self.chunks[node]).meets(new) => return false,
            (_, Some(node)) => self.chunks[node] |= new.0,
            (link, None) => {
                let node = free.0 as usize;
                let next = core::mem::replace(&mut self.links[link], free.0);
                free.0 = core::mem::replace(&mut self.links[self.sizes.len() + node], next);
                self.chunks[node] = new.0;
            }
        }
        self.sizes[list] += 1;
        true
    }

    /// The member must be there.
    pub(super) fn remove(&mut self, free: &mut FreeNodes, list: usize, member: usize) {
        if let (link, Some(node)) = self.seek(list, member) {
            let rest = Chunk(self.chunks[node]).without(Chunk::of(member));
            self.chunks[node] = rest.0;
            self.sizes[list] -= 1;
            if rest.is_empty() {
                let after = self.sizes.len() + node;
                self.links[link] = core::mem::replace(&mut self.links[after], free.0);
                free.0 = node as u32;
            }
        }
    }

    pub(super) fn members(&self, list: usize) -> Members<'_> {
        Members {
            nexts: &self.links[self.sizes.len()..],
            chunks: self.chunks,
            node: self.links[list],
            current: Chunk(0),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Members<'a> {
    nexts: &'a [u32],
    chunks: &'a [u32],
    node: u32,
    current: Chunk,
}

impl Iterator for Members<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        if self.current.is_empty() {
            self.current = Chunk(*self.chunks.get(self.node as usize)?);
            self.node = self.nexts[self.node as usize];
        }
        let member = self.current.lowest();
        self.current = self.current.without_lowest();
        Some(member)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::arena;

    #[test]
    fn members_are_found_in_any_chunk() {
        let mut lists = Lists::cut(&mut arena(), 2, 3);
        let free = &mut lists.clear();
        assert_eq!(
            [40, 3, 17, 3, 4].map(|member| lists.insert(free, 1, member)),
            [true, true, true, false, true]
        );
        assert_eq!((lists.len(0), lists.len(1)), (0, 4));
        assert_eq!(
            [0, 5, 18, 41].map(|from| lists.first_from(1, from)),
            [Some(3), Some(17), Some(40), None]
        );
    }

    #[test]
    fn an_emptied_node_serves_another_list() {
        let mut lists = Lists::cut(&mut arena(), 2, 1);
        let free = &mut lists.clear();
        lists.insert(free, 0, 5);
        lists.remove(free, 0, 5);
        lists.insert(free, 1, 99);
        assert!(lists.any(0).is_none() && lists.members(1).eq([99]));
    }
}
