//! The tasks sorted by depth, which both their numbers and the inherited orders start from.

use super::tasks::{Direction, Tasks};
use crate::graph::DepthSpace;
use crate::storage::{Arena, NONE, bucket_sort, larger, workspace};

pub(super) const fn sorting_words(tasks: usize) -> usize {
    larger(DepthSpace::words(tasks), Buckets::words(tasks))
}

workspace! {
    struct Buckets(tasks) {
        temporary {
            unsorted: stack(tasks),
            depth_starts: words(tasks + 1),
        }
    }
}

/// How tasks of one depth stand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ties {
    BySlot,
    /// Only while no task is removed.
    ByNumber,
}

impl Tasks<'_> {
    /// Measures every depth, and lists the tasks that are not removed by depth, at the start of
    /// `sorted`. The arena needs [`sorting_words`].
    pub(super) fn sort_by_depth<'s>(
        &self,
        ties: Ties,
        depth: &mut [u32],
        sorted: &'s mut [u32],
        mut arena: Arena,
    ) -> &'s [u32] {
        self.measure_paths(Direction::Backward, depth, arena.borrow());
        let Buckets { mut unsorted, depth_starts } = Buckets::cut(&mut arena, self.len());
        for &number in self.number_of.iter().filter(|&&number| number != NONE) {
            unsorted.push(if ties == Ties::BySlot { number as usize } else { unsorted.len() });
        }
        let unsorted = unsorted.into_slice();
        bucket_sort(unsorted, depth, depth_starts, sorted);
        &sorted[..unsorted.len()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ids::AgentId;
    use crate::testing::{Case, arena, dirty};

    #[test]
    fn tasks_of_one_depth_stand_by_slot_and_removed_ones_are_left_out() {
        let mut case = Case::new(&["cba", "yx"], "abc xy");
        let removed = case.pairs("bc")[0].after;
        case.graph().tasks.remove(&[removed]).unwrap();
        let sorted = case.local().tasks.sort_by_depth(Ties::BySlot, dirty(5), dirty(5), arena());
        assert_eq!(case.spell(sorted.iter().map(|&task| task as usize)), "axby");
    }

    #[test]
    fn by_number_an_agents_tasks_of_one_depth_stand_together() {
        let mut graph = Case::new(&["a", "x"], "").coordination.into_task_graph();
        graph.add_task(AgentId(0)).unwrap();
        graph.regroup();
        let sorted = |ties| graph.tasks.sort_by_depth(ties, dirty(3), dirty(3), arena());
        assert_eq!([Ties::BySlot, Ties::ByNumber].map(sorted), [[0, 2, 1], [0, 1, 2]]);
    }
}
