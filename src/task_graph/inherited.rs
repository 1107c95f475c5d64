//! The inherited orders: reachability in the task graph, between tasks of one agent.
//!
//! A pass takes a few words of tasks as its targets, and carries their bits up through their
//! ancestors only, deepest first. A task is thus met after all that it leads to, with every bit it
//! will get. Short routes cost linear time, and no tasks × tasks matrix is ever held.

use super::order::Order;
use super::tasks::{Direction, Tasks};
use crate::graph::DepthSpace;
use crate::storage::{Arena, IS_ROOMY, bucket_sort, count_up, words, workspace};

/// Long chains take a pass over most tasks each time. So instances that are larger and deeper than
/// this trade memory for fewer passes, with so many words of targets in each.
const MOST_NARROW_TASKS: usize = 4096;
const MOST_NARROW_DEPTH: usize = 32;
const WIDE: usize = 8;

/// The same on every target, so that the size of an instance's memory is.
const fn most_width(tasks: usize) -> usize {
    if tasks > MOST_NARROW_TASKS { WIDE } else { 1 }
}

workspace! {
    pub(super) struct InheritSpace(tasks) {
        temporary {
            /// Each task's place, deepest first.
            rank_of: words(tasks),
            by_depth: words(tasks),
            spare: room(Ranking::words(tasks), Passes::words(tasks, most_width(tasks))),
        }
    }
}

workspace! {
    struct Ranking(tasks) {
        temporary {
            depth: words(tasks),
            spare: room(DepthSpace::words(tasks), Buckets::words(tasks)),
        }
    }
}

workspace! {
    struct Buckets(tasks) {
        temporary {
            depth_starts: words(tasks + 1),
        }
    }
}

workspace! {
    /// Both are empty between passes.
    struct Passes(tasks, width) {
        temporary {
            /// For each task, the targets that it leads to.
            reaches: words(width * tasks),
            pending_ranks: set(tasks),
        }
    }
}

pub(super) fn derive_inherited(tasks: &Tasks, order: &mut Order, mut arena: Arena) {
    let len = tasks.len();
    let InheritSpace { rank_of, by_depth, mut spare } = InheritSpace::cut(&mut arena, len);
    let deepest = rank_deepest_first(tasks, rank_of, by_depth, spare.borrow());
    let width = if IS_ROOMY && deepest > MOST_NARROW_DEPTH { most_width(len) } else { 1 };
    let Passes { reaches, pending_ranks } = Passes::cut(&mut spare, len, width);
    reaches.fill(0);
    pending_ranks.fill(0);
    order.used(tasks).fill(0);

    let mut target = 0;
    while target < len {
        let (first_word, first_agent) = (target / 32, tasks.owner(target));
        let (mut rank, mut last_rank) = (len, 0);
        while target < len && target / 32 < first_word + width {
            // No task above an agent's shallowest one can pass anything on to it.
            last_rank = last_rank.max(rank_of[tasks.peers(target).start] as usize);
            rank = rank.min(rank_of[target] as usize);
            words::insert(&mut reaches[target * width..], target - first_word * 32);
            words::insert(pending_ranks, rank_of[target] as usize);
            target += 1;
        }
        let last_agent = tasks.owner(target - 1);
        while rank <= last_rank {
            let pending = pending_ranks[rank / 32];
            if pending == 0 {
                rank = (rank | 31) + 1;
                continue;
            }
            rank = rank / 32 * 32 + words::lowest(pending);
            words::remove(pending_ranks, rank);
            let task = by_depth[len - 1 - rank] as usize;
            for before in tasks.graph.predecessors.row(task) {
                if rank_of[before] as usize <= last_rank {
                    (0..width)
                        .for_each(|at| reaches[before * width + at] |= reaches[task * width + at]);
                    words::insert(pending_ranks, rank_of[before] as usize);
                }
            }
            let is_wanted = (first_agent..last_agent + 1).contains(&tasks.owner(task));
            for at in 0..width {
                let reached = core::mem::take(&mut reaches[task * width + at]);
                if is_wanted {
                    // What a task precedes is deeper, so has a higher number.
                    let peers =
                        reached & words::mask(task + 1..tasks.peers(task).end, first_word + at);
                    if peers != 0 {
                        *order.around_mut(tasks, task).word_mut(task, first_word + at) = peers;
                    }
                }
            }
        }
    }
}

/// Returns the greatest depth.
fn rank_deepest_first(
    tasks: &Tasks,
    rank_of: &mut [u32],
    by_depth: &mut [u32],
    mut arena: Arena,
) -> usize {
    let Ranking { depth, mut spare } = Ranking::cut(&mut arena, tasks.len());
    tasks.measure_paths(Direction::Backward, depth, spare.borrow());
    count_up(rank_of);
    bucket_sort(rank_of, depth, Buckets::cut(&mut spare, tasks.len()).depth_starts, by_depth);
    for (at, &task) in by_depth.iter().enumerate() {
        rank_of[task as usize] = (by_depth.len() - 1 - at) as u32;
    }
    depth.iter().fold(0, |deepest, &at| deepest.max(at as usize))
}

#[cfg(test)]
mod tests {
    use crate::testing::Case;

    #[test]
    fn an_order_is_inherited_through_other_agents_only_along_paths() {
        assert_eq!(Case::new(&["abcd", "xy"], "axb xyc d").rules(), "ab ac xy");
    }

    #[test]
    fn a_path_is_followed_from_one_word_of_tasks_to_another() {
        let names = std::string::String::from_iter(('a'..='z').chain('A'..='Z'));
        let case = Case::new(&[&names[..51], "Z"], &names);
        assert_eq!(case.coordination.pairs().inherited, 51 * 50 / 2);
    }
}
