//! The inherited orders: reachability in the task graph, between tasks of one agent.
//!
//! A pass takes a few words of tasks as its targets, and carries their bits up through their
//! ancestors only, deepest first. A task is thus met after all that it leads to, with every bit it
//! will get. Short routes cost linear time, and no tasks × tasks matrix is ever held.

use super::by_depth::{Ties, sorting_words};
use super::order::Order;
use super::tasks::Tasks;
use crate::storage::{Arena, IS_ROOMY, words, workspace};

/// The words of targets in a pass. Wider passes are fewer, but take more memory.
const NARROW: usize = 1;
const MIDDLING: usize = 4;
const WIDE: usize = 8;
/// From here on, other methods need as much scratch as middling passes do.
const LEAST_MIDDLING_TASKS: usize = 384;
/// Past this many tasks a wider pass misses the cache, so pays only where paths are this long.
const MOST_CACHED_TASKS: usize = 4096;
const MOST_NARROW_DEPTH: usize = 32;

/// The same on every target, so that the size of an instance's memory is.
const fn most_width(tasks: usize) -> usize {
    match tasks {
        0..LEAST_MIDDLING_TASKS => NARROW,
        LEAST_MIDDLING_TASKS..=MOST_CACHED_TASKS => MIDDLING,
        _ => WIDE,
    }
}

workspace! {
    pub(super) struct InheritSpace(tasks) {
        temporary {
            /// First each task's depth, and then its place, deepest first.
            rank_of: words(tasks),
            by_depth: words(tasks),
            spare: room(sorting_words(tasks), Passes::words(tasks, most_width(tasks))),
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

#[derive(Clone, Copy)]
struct Ranking<'a> {
    rank_of: &'a [u32],
    by_depth: &'a [u32],
}

pub(super) fn derive_inherited(tasks: &Tasks, order: &mut Order, mut arena: Arena) {
    let len = tasks.len();
    let InheritSpace { rank_of, by_depth, mut spare } = InheritSpace::cut(&mut arena, len);
    // The targets of a pass then have few ranks between them to look through.
    let by_depth = tasks.sort_by_depth(Ties::ByNumber, rank_of, by_depth, spare.borrow());
    let is_deep = || rank_of.iter().any(|&depth| depth as usize > MOST_NARROW_DEPTH);
    let is_wider_better = IS_ROOMY && (len <= MOST_CACHED_TASKS || is_deep());
    for (rank, &task) in by_depth.iter().rev().enumerate() {
        rank_of[task as usize] = rank as u32;
    }

    let ranking = Ranking { rank_of, by_depth };
    order.clear(tasks);
    match most_width(len) {
        WIDE if is_wider_better => carry_up::<WIDE>(tasks, ranking, order, spare),
        MIDDLING if is_wider_better => carry_up::<MIDDLING>(tasks, ranking, order, spare),
        _ => carry_up::<NARROW>(tasks, ranking, order, spare),
    }
}

fn carry_up<const WIDTH: usize>(
    tasks: &Tasks,
    ranking: Ranking,
    order: &mut Order,
    mut arena: Arena,
) {
    let (len, Ranking { rank_of, by_depth }) = (tasks.len(), ranking);
    let Passes { reaches, pending_ranks } = Passes::cut(&mut arena, len, WIDTH);
    reaches.fill(0);
    pending_ranks.fill(0);
    let reaches = reaches.as_chunks_mut::<WIDTH>().0;

    let mut target = 0;
    while target < len {
        let (first_word, first_peer) = (target / 32, tasks.peers(target).start);
        let (mut rank, mut last_rank) = (len, 0);
        while target < len && target / 32 < first_word + WIDTH {
            // No task above an agent's shallowest one can pass anything on to it.
            last_rank = last_rank.max(rank_of[tasks.peers(target).start] as usize);
            rank = rank.min(rank_of[target] as usize);
            words::insert(&mut reaches[target], target - first_word * 32);
            words::insert(pending_ranks, rank_of[target] as usize);
            target += 1;
        }
        while rank <= last_rank {
            let pending = pending_ranks[rank / 32];
            if pending == 0 {
                rank = (rank | 31) + 1;
                continue;
            }
            rank = rank / 32 * 32 + words::lowest(pending);
            pending_ranks[rank / 32] = pending & (pending - 1);
            let task = by_depth[len - 1 - rank] as usize;
            let reached = core::mem::replace(&mut reaches[task], [0; WIDTH]);
            for before in tasks.graph.predecessors.row(task) {
                if rank_of[before] as usize <= last_rank {
                    (0..WIDTH).for_each(|at| reaches[before][at] |= reached[at]);
                    words::insert(pending_ranks, rank_of[before] as usize);
                }
            }
            // What a task precedes is deeper, so among its peers has a higher number.
            if (first_peer..target).contains(&task) {
                let mut order = order.around_mut(tasks, task);
                let later = task + 1..order.tasks().end;
                for word in first_word.max(task / 32)..order.words().end.min(first_word + WIDTH) {
                    *order.word_mut(task, word) =
                        reached[word - first_word] & words::mask(later.clone(), word);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, Vec, dirty};
    use crate::{Coordination, Limits, Pair, TaskGraph};

    #[test]
    fn an_order_is_inherited_through_other_agents_only_along_paths() {
        assert_eq!(Case::new(&["abcd", "xy"], "axb xyc d").rules(), "ab ac xy");
    }

    #[test]
    fn passes_of_every_width_find_the_same_order() {
        // Each agent has every third task of one chain, so inherits all its pairs.
        for tasks in [LEAST_MIDDLING_TASKS - 3, LEAST_MIDDLING_TASKS + 3, MOST_CACHED_TASKS + 5] {
            let limits = Limits::for_agents(&[tasks / 3; 3], tasks);
            let mut graph = TaskGraph::new(limits, dirty(limits.words())).unwrap();
            let agents = [(); 3].map(|()| graph.add_agent().unwrap());
            let chain =
                Vec::from_iter((0..tasks).map(|at| graph.add_task(agents[at % 3]).unwrap()));
            let links = Vec::from_iter(chain.windows(2).map(|pair| Pair::new(pair[1], pair[0])));
            graph.add_precedences(&links).unwrap();
            let pairs = Coordination::new(graph).pairs();
            assert_eq!((pairs.inherited, pairs.free), (pairs.total, 0), "{tasks}");
        }
    }

    #[test]
    fn a_path_is_followed_from_one_word_of_tasks_to_another() {
        let names = std::string::String::from_iter(('a'..='z').chain('A'..='Z'));
        let case = Case::new(&[&names[..51], "Z"], &names);
        assert_eq!(case.coordination.pairs().inherited, 51 * 50 / 2);
    }
}
