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
            by_slot: stack(tasks),
            depth_starts: words(tasks + 1),
        }
    }
}

impl Tasks<'_> {
    /// Measures every depth, and lists the tasks that are not removed by depth and then slot, at
    /// the start of `sorted`. The arena needs [`sorting_words`].
    pub(super) fn sort_by_depth<'s>(
        &self,
        depth: &mut [u32],
        sorted: &'s mut [u32],
        mut arena: Arena,
    ) -> &'s [u32] {
        self.measure_paths(Direction::Backward, depth, arena.borrow());
        let Buckets { mut by_slot, depth_starts } = Buckets::cut(&mut arena, self.len());
        for &number in self.number_of.iter().filter(|&&number| number != NONE) {
            by_slot.push(number as usize);
        }
        let by_slot = by_slot.into_slice();
        bucket_sort(by_slot, depth, depth_starts, sorted);
        &sorted[..by_slot.len()]
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Case, arena, dirty};

    #[test]
    fn tasks_of_one_depth_stand_by_slot_and_removed_ones_are_left_out() {
        let mut case = Case::new(&["cba", "yx"], "abc xy");
        let removed = case.pairs("bc")[0].after;
        case.graph().tasks.remove(&[removed]).unwrap();
        let sorted = case.local().tasks.sort_by_depth(dirty(5), dirty(5), arena());
        assert_eq!(case.spell(sorted.iter().map(|&task| task as usize)), "axby");
    }
}
