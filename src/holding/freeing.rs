//! Frees each rule that the wait graph and the promises allow, and orders pairs until it has no cycle.

use super::bound::Bound;
use super::plant::Plant;
use super::rules::Rules;
use super::waits::{Node, Purpose, WaitGraph, Walk};
use super::work::Work;
use crate::random::Random;
use crate::storage::{Arena, count_up, words, workspace};
use crate::time::Outcome;

workspace! {
    pub(super) struct FreeingSpace(tasks) {
        temporary {
            visits: words(tasks),
            /// The tasks whose rules have not been tried since they last changed.
            is_due: set(tasks),
            stage: room(Bound::words(tasks)),
        }
    }
}

/// What may be freed.
#[derive(Clone, Copy)]
pub(super) struct Licence<'a> {
    /// The worst that may be promised. Without it, time is no object.
    pub(super) limit: Option<Outcome>,
    /// If any, only pairs with one of these tasks.
    pub(super) tasks: Option<&'a [u32]>,
}

struct Freeing<'f, 'r, 'a> {
    plant: Plant<'f>,
    rules: &'f mut Rules<'r, 'a>,
    licence: Licence<'f>,
    space: FreeingSpace<'f>,
}

/// The wait graph must have no cycle. Says whether no rule is left that could be freed alone.
pub(super) fn free(
    plant: Plant,
    rules: &mut Rules,
    licence: Licence,
    random: &mut Random,
    work: &mut Work,
    mut arena: Arena,
) -> bool {
    let space = FreeingSpace::cut(&mut arena, plant.len());
    count_up(space.visits);
    (1..plant.len()).for_each(|place| space.visits.swap(place, random.below(place + 1)));
    let mut freeing = Freeing { plant, rules, licence, space };
    // The rules that cost most go first.
    let weights = (0..plant.len()).map(|task| plant.tasks().cost_at(task, 1));
    let mut done = u32::MAX;
    while let Some(weight) = weights.clone().filter(|&weight| weight < done).max() {
        freeing.free_all(weight, work);
        done = weight;
    }
    !work.is_spent()
}

impl Freeing<'_, '_, '_> {
    /// Where agents take ready tasks, one rule less can let another go that could not before.
    fn free_all(&mut self, least_weight: u32, work: &mut Work) {
        loop {
            self.space.is_due.fill(u32::MAX);
            let mut freed = 0;
            while let more @ 1.. = self.pass(least_weight, work) {
                freed += more;
            }
            if freed == 0 || work.is_spent() {
                return;
            }
        }
    }

    /// Frees at most one rule of each task, so that no task uses up what all could have. Counts those.
    fn pass(&mut self, least_weight: u32, work: &mut Work) -> usize {
        let mut freed = 0;
        for at in 0..self.plant.len() {
            let before = self.space.visits[at] as usize;
            let is_light = self.plant.tasks().cost_at(before, 1) < least_weight;
            if is_light || !words::contains(self.space.is_due, before) || work.is_spent() {
                continue;
            }
            let peers = self.plant.tasks().peers(before);
            work.spend(peers.len());
            if peers.clone().any(|after| self.try_without(before, after, work)) {
                let ahead = peers.filter(|&peer| self.rules.is_constraint(peer, before));
                ahead.for_each(|peer| words::insert(self.space.is_due, peer));
                freed += 1;
            } else {
                words::remove(self.space.is_due, before);
            }
        }
        freed
    }

    fn try_without(&mut self, before: usize, after: usize, work: &mut Work) -> bool {
        let Self { plant, rules, licence, space } = self;
        let is_meant = |tasks| words::contains(tasks, before) || words::contains(tasks, after);
        // The bound would run in a circle.
        let do_both_hold = || {
            [before, after]
                .iter()
                .all(|&task| plant.taker(task).is_some() && !plant.has_started(task))
        };
        if !rules.is_constraint(before, after)
            || !licence.tasks.is_none_or(is_meant)
            || licence.limit.is_some_and(|limit| limit.finish < plant.timed.workload.cap)
                && do_both_hold()
        {
            return false;
        }
        rules.toggle(before, after);
        // Only these nodes lead anywhere new.
        let changed =
            [Node::Unstarted(before)].into_iter().chain(plant.held_for(before).map(Node::Holding));
        let graph = WaitGraph { plant: *plant, rules, purpose: Purpose::Proof };
        let (cycle, entered) = graph.walk(
            changed,
            &mut Walk::cut(&mut space.stage.borrow(), plant.len()),
            &mut |_| (),
        );
        work.spend(entered);
        let is_in_time = |limit: Outcome| {
            work.spend(3 * plant.len() + 4 * plant.tasks().used_cells());
            let outcome = Bound::outcome(*plant, rules, space.stage.borrow());
            outcome.finish <= limit.finish && outcome.lateness <= limit.lateness
        };
        let may_go = cycle.is_none() && licence.limit.is_none_or(is_in_time);
        if !may_go {
            rules.toggle(before, after);
        }
        may_go
    }
}

/// Orders a pair of each cycle as a sequence has it, in which all can be done within the rules. Says whether
/// no cycle is left.
pub(super) fn tighten(plant: Plant, rules: &mut Rules, place: &[u32], mut arena: Arena) -> bool {
    let mut walk = Walk::cut(&mut arena, plant.len());
    loop {
        let graph = WaitGraph { plant, rules, purpose: Purpose::Proof };
        let Some(closing) = graph.walk(graph.all(), &mut walk, &mut |_| ()).0 else { return true };
        let is_against = |&(task, other): &(usize, usize)| {
            place[task] < place[other] && !rules.has(task, other) && !rules.has(other, task)
        };
        let Some((before, after)) = graph.steps(closing, &walk).find(is_against) else {
            return false;
        };
        rules.add(before, after);
    }
}
