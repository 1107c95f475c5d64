//! The best moments for one short route in a timeline that stands still.
//!
//! A hand-over at moment `m` puts the sender before the old tasks of its agent that arrive at `m` or
//! later, and the receiver after those of its own that have left by then. So each hand-over has a cost
//! of its own, and they only have to come in turn. That is solved exactly, by going through the
//! moments at which a cost falls.

use super::Batch;
use crate::storage::{Arena, words, workspace};
use crate::task_graph::Tasks;

/// The time grows with the square of each, and past these annealing is cheaper.
const MOST_HAND_OVERS: usize = 8;
const MOST_PEERS: usize = 32;

workspace! {
    pub(super) struct RouteSpace() {
        temporary {
            route: words(MOST_HAND_OVERS + 1),
            /// For each number of first hand-overs, their least cost so far, and their moments then.
            least_cost: words(MOST_HAND_OVERS + 1),
            best_moments: words((MOST_HAND_OVERS + 1) * MOST_HAND_OVERS),
        }
    }
}

/// Gives the senders of the batch their moments, all after `floor`, if it is such a route.
/// `moments` holds when each task leaves, and then when each arrives.
pub(super) fn place(
    tasks: &Tasks,
    batch: &Batch,
    is_new: &[u32],
    moments: &mut [u32],
    floor: u32,
    mut arena: Arena,
) -> bool {
    let hand_overs = batch.precedences.len();
    if hand_overs + 1 != batch.tasks.len() || hand_overs > MOST_HAND_OVERS {
        return false;
    }
    let RouteSpace { route, least_cost, best_moments } = RouteSpace::cut(&mut arena);
    // A path through all new tasks leaves no precedence of the batch over.
    let is_first = |&task: &usize| {
        words::contains(is_new, task) && tasks.graph.predecessors.chunks(task).is_empty()
    };
    let (mut next, mut agent) = ((0..tasks.len()).find(is_first), usize::MAX);
    for step in &mut route[..hand_overs + 1] {
        let Some(task) = next.filter(|&task| words::contains(is_new, task)) else { return false };
        if core::mem::replace(&mut agent, tasks.owner(task)) == agent
            || tasks.peers(task).len() > MOST_PEERS
        {
            return false;
        }
        (*step, next) = (task as u32, tasks.graph.successors.row(task).next());
    }

    let (leave, arrive) = moments.split_at_mut(tasks.len());
    let old_peers = |step: usize| {
        tasks.peers(route[step] as usize).filter(|&peer| !words::contains(is_new, peer))
    };
    let best_moments = best_moments.as_chunks_mut::<MOST_HAND_OVERS>().0;
    least_cost.fill(u32::MAX);
    least_cost[0] = 0;
    // Old moments are far apart, but for pairs that differ by 1.
    let mut passed = Some(floor);
    while let Some(base) = passed {
        passed = None;
        for step in 0..hand_overs {
            let (moment, mut cost) = (base + 2 + step as u32, least_cost[step]);
            for peer in old_peers(step) {
                cost += tasks.cost_at(peer, (arrive[peer] >= moment).into());
                if arrive[peer] > base + 1 && passed.is_none_or(|next| arrive[peer] < next) {
                    passed = Some(arrive[peer]);
                }
            }
            old_peers(step + 1)
                .for_each(|peer| cost += tasks.cost_at(peer, (leave[peer] <= moment).into()));
            // Of equal places the last, so that who came first goes first.
            if cost <= least_cost[step + 1] {
                least_cost[step + 1] = cost;
                best_moments[step + 1] = best_moments[step];
                best_moments[step + 1][step] = moment;
            }
        }
    }
    for (&sender, &moment) in route.iter().zip(&best_moments[hand_overs][..hand_overs]) {
        leave[sender as usize] = moment;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, arena};

    #[test]
    fn each_hand_over_takes_the_cheapest_moment_that_keeps_them_in_turn() {
        let case = Case::new(&["ax", "bcy", "defz"], "xyz");
        let (tasks, number) = (case.local().tasks, |name| case.number(name));
        let (mut is_new, mut moments) = ([0], [0; 18]);
        "xyz".chars().for_each(|name| words::insert(&mut is_new, number(name)));
        // The first is cheapest after 700. The second costs 1 from 300 to 500, and 3 after 700.
        for (name, arrive, leave) in [
            ('a', 700, 800),
            ('b', 200, 900),
            ('c', 300, 900),
            ('d', 0, 100),
            ('e', 0, 500),
            ('f', 0, 550),
        ] {
            (moments[9 + number(name)], moments[number(name)]) = (arrive, leave);
        }
        let route = crate::Route::<3>::through([0, 1, 2].map(crate::AgentId::from_index)).unwrap();
        for (floor, expected) in [(0, [302, 303]), (600, [702, 703])] {
            assert!(place(tasks, &route.batch(), &is_new, &mut moments, floor, arena()));
            assert_eq!(['x', 'y'].map(|name| moments[number(name)]), expected);
        }
    }
}
