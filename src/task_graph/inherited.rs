//! The inherited orders: reachability in the task graph, between tasks of one agent.

use super::order::Order;
use super::tasks::Tasks;
use crate::storage::{Arena, IS_ROOMY, bucket_sort, count_up, words, words_for_bits};

/// The words of targets in one pass. Long chains take a pass over most tasks each time, so large
/// and deep instances trade memory for fewer passes.
const fn width(tasks: usize, depth: usize) -> usize {
    if IS_ROOMY && tasks > 4096 && depth > 32 { 8 } else { 1 }
}

pub(super) const fn scratch_words(tasks: usize) -> usize {
    (3 + width(tasks, tasks)) * tasks + 1 + words_for_bits(tasks)
}

/// Takes a few words of tasks at a time, and carries their bits up through their ancestors only,
/// deepest first. So short routes cost linear time, and no tasks × tasks matrix is ever held.
pub(super) fn derive_inherited(tasks: &Tasks, order: &mut Order, mut arena: Arena) {
    let len = tasks.len();
    let (rank_of, by_depth) = (arena.take(len), arena.take(len));
    let width = width(len, rank_deepest_first(tasks, rank_of, by_depth, arena.borrow()));
    let reaches = arena.filled(width * len, 0);
    let pending_ranks = arena.empty_set(len);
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
    let depth = tasks.depths(false, &mut arena);
    count_up(rank_of);
    bucket_sort(rank_of, depth, arena.take(tasks.len() + 1), by_depth);
    for (at, &task) in by_depth.iter().enumerate() {
        rank_of[task as usize] = (by_depth.len() - 1 - at) as u32;
    }
    depth.iter().fold(0, |deepest, &at| deepest.max(at as usize))
}
