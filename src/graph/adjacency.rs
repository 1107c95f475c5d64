//! Both directions of a digraph, and the edits that keep them in step.

use super::{Pass, Rows};
use crate::storage::{NONE, workspace};

workspace! {
    /// An edit writes the successors while the predecessors still hold the graph as it was. That
    /// makes edits all or nothing without a third copy.
    pub(crate) struct Adjacency(vertices, arcs) {
        lasting {
            pub(crate) successors: Rows(vertices, arcs),
            pub(crate) predecessors: Rows(vertices, arcs),
        }
        values {
            pub(crate) len: usize = 0,
            pub(crate) arc_count: usize = 0,
        }
    }
}

impl Adjacency<'_> {
    /// Makes freshly cut memory a graph without arcs.
    pub(crate) fn clear(&mut self) {
        self.successors.clear();
        self.predecessors.clear();
    }

    pub(crate) fn add_vertex(&mut self) {
        self.successors.append_row(self.len);
        self.predecessors.append_row(self.len);
        self.len += 1;
    }

    /// Writes the graph with more arcs to the successors alone, in any order, and says whether
    /// they fit. Either [`commit`](Self::commit) or [`revert`](Self::revert) must follow.
    ///
    /// Repeats take no room, but if it takes that to fit, finding them takes quadratic time.
    pub(crate) fn stage(&mut self, count: usize, arc: &dyn Fn(usize) -> (usize, usize)) -> bool {
        let room = self.successors.arc_capacity() - self.arc_count;
        let mut pass = self.successors.begin_rebuild(self.len);
        while pass != Pass::Done {
            offer_reversed(&self.predecessors, &mut self.successors, self.len, pass);
            let mut offered = 0;
            for at in 0..count {
                let (tail, head) = arc(at);
                if count > room
                    && (self.predecessors.contains(head, tail)
                        || (0..at).any(|earlier| arc(earlier) == (tail, head)))
                {
                    continue;
                }
                if offered == room {
                    return false;
                }
                offered += 1;
                self.successors.offer(pass, tail, head);
            }
            pass = self.successors.end_pass(pass, self.len);
        }
        true
    }

    /// Sets the arcs of a graph that has none. They must fit, repeats and all.
    pub(crate) fn set_arcs(&mut self, arcs: impl Iterator<Item = (usize, usize)> + Clone) {
        let mut pass = self.successors.begin_rebuild(self.len);
        while pass != Pass::Done {
            arcs.clone().for_each(|(tail, head)| self.successors.offer(pass, tail, head));
            pass = self.successors.end_pass(pass, self.len);
        }
        self.commit();
    }

    pub(crate) fn arcs(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        let rows: &Rows<'_> = &self.successors;
        (0..self.len).flat_map(move |tail| rows.row(tail).map(move |head| (tail, head)))
    }

    /// Takes the successors for the graph. Turning rows round sorts them, and drops repeats.
    pub(crate) fn commit(&mut self) {
        transpose(&self.successors, &mut self.predecessors, self.len);
        self.revert();
    }

    pub(crate) fn revert(&mut self) {
        self.arc_count = transpose(&self.predecessors, &mut self.successors, self.len);
    }

    /// Keeps the vertices of `old_of_new`, in that order. `new_of_old` is its inverse, with
    /// [`NONE`] for the others. Arcs are read from the predecessors.
    pub(crate) fn renumber(&mut self, old_of_new: &[u32], new_of_old: &[u32]) {
        self.len = old_of_new.len();
        let mut pass = self.successors.begin_rebuild(self.len);
        while pass != Pass::Done {
            for (head, &old_head) in old_of_new.iter().enumerate() {
                for old_tail in self.predecessors.row(old_head as usize) {
                    if new_of_old[old_tail] != NONE {
                        self.successors.offer(pass, new_of_old[old_tail] as usize, head);
                    }
                }
            }
            pass = self.successors.end_pass(pass, self.len);
        }
        self.arc_count = transpose(&self.successors, &mut self.predecessors, self.len);
    }
}

fn transpose(source: &Rows, target: &mut Rows, len: usize) -> usize {
    let (mut pass, mut arc_count) = (target.begin_rebuild(len), 0);
    while pass != Pass::Done {
        arc_count = offer_reversed(source, target, len, pass);
        pass = target.end_pass(pass, len);
    }
    arc_count
}

fn offer_reversed(source: &Rows, target: &mut Rows, len: usize, pass: Pass) -> usize {
    let mut arc_count = 0;
    for vertex in 0..len {
        for member in source.row(vertex) {
            target.offer(pass, member, vertex);
            arc_count += 1;
        }
    }
    arc_count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::adjacency;

    #[test]
    fn a_reverted_edit_leaves_the_graph_as_it_was() {
        let mut graph = adjacency(3, &[(0, 1), (0, 1)]);
        assert!(graph.stage(1, &|_| (1, 2)));
        graph.revert();
        assert!(graph.arcs().eq([(0, 1)]));
        assert!(graph.stage(1, &|_| (1, 2)));
        graph.commit();
        assert!(graph.arcs().eq([(0, 1), (1, 2)]) && graph.predecessors.contains(2, 1));
    }

    #[test]
    fn a_full_graph_takes_only_arcs_that_it_has() {
        let mut graph = adjacency(3, &[(0, 1)]);
        assert!(graph.stage(2, &|_| (0, 1)));
        assert!(!graph.stage(1, &|_| (1, 2)));
    }

    #[test]
    fn renumbering_drops_the_arcs_of_dropped_vertices() {
        let mut graph = adjacency(3, &[(0, 1), (1, 2), (0, 2)]);
        graph.renumber(&[2, 0], &[1, NONE, 0]);
        assert!(graph.arcs().eq([(1, 0)]) && graph.arc_count == 1);
    }
}
