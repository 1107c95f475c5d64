//! The places that one loose task can take among its agent's others, and what each costs in time.
//!
//! A step of [the bound](crate::time::finish) fits if the *opening* of its first task is not after the
//! *closing* of its last. The task lengthens each step that starts at a task not behind it, and ends
//! at one not ahead of it. So those that close first should go ahead of it, and those that open last
//! behind it. A path may take two such steps, so a place must be measured before it is trusted.

use core::cmp::Reverse;

use super::board::Board;
use crate::storage::{Arena, Stack, words, workspace};
use crate::task_graph::Direction::{Backward, Forward};
use crate::time::finish::Finish;
use crate::time::times::{NEVER, Time, Times};

/// The closing of a task that must be ahead, and the opening of one that must be behind.
const MUST_BE_AHEAD: Time = Time::MIN;
const MUST_BE_BEHIND: Time = Time::MAX;

workspace! {
    pub(super) struct GapSpace(tasks) {
        temporary {
            finish: room(Finish::words(tasks)),
            lists: Lists(tasks),
        }
    }
}

workspace! {
    struct Lists(tasks) {
        temporary {
            /// The latest reading at its end that keeps all limits, less the durations that are not behind the task.
            closing: Times(tasks),
            /// The earliest closing of the steps from each task.
            least_closing: Times(tasks),
            /// The task's peers, each list in an order that keeps the rules, the second backward.
            by_closing: words(tasks),
            by_opening: words(tasks),
            count_after: words(tasks),
            may_be_behind: set(tasks),
            reached: set(tasks),
        }
    }
}

/// What a place is expected to bring, on the agent's own clock.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// By how much a limit is missed, or 0.
    pub(super) lateness: Time,
    /// Of the task itself.
    pub(super) end: Time,
    pub(super) ordered_pairs: usize,
}

/// What a place is sought for.
pub(super) struct Wish<'w> {
    /// By when a task should be done, given when it is now.
    pub(super) limit: &'w dyn Fn(&Board, usize, Time) -> Time,
    /// Whether no old task may go ahead, unless it must or stays ahead of all.
    pub(super) is_urgent: bool,
    /// Says whether a gap is the best so far.
    pub(super) prefers: &'w mut dyn FnMut(Gap) -> bool,
}

struct Gaps<'b, 'g> {
    board: &'b Board<'b>,
    task: usize,
    finish: Finish<'g>,
    lists: Lists<'g>,
    peer_count: usize,
}

/// Puts a loose task back. It fails if the task lies on a cycle of steps wherever it goes.
#[cfg_attr(target_os = "none", inline(never))] // Keeps its arrays off the stack while a place is judged.
pub(super) fn place(board: &mut Board, task: usize, wish: Wish, mut arena: Arena) -> Option<()> {
    let GapSpace { finish, lists } = GapSpace::cut(&mut arena, board.timed.tasks.len());
    let finish = Finish::measure(&board.steps(), finish);
    let mut gaps = Gaps { board, task, finish, lists, peer_count: 0 };
    gaps.measure_closings(wish.limit);
    gaps.note_musts()?;
    gaps.sort_peers();
    let (ahead, walked) = gaps.best(wish)?;
    let behind = gaps.behind(ahead, walked);
    let Lists { by_closing, by_opening, .. } = gaps.lists;
    board.put_back(task, numbers(&by_closing[..ahead]), numbers(&by_opening[..behind]));
    Some(())
}

fn numbers(list: &[u32]) -> impl DoubleEndedIterator<Item = usize> {
    list.iter().map(|&task| task as usize)
}

impl Gaps<'_, '_> {
    fn peers(&self) -> impl Iterator<Item = usize> + use<'_> {
        numbers(&self.lists.by_closing[..self.peer_count])
    }

    /// What a peer adds to the steps of its agent.
    fn load(&self, peer: usize) -> Time {
        if self.board.steps().is_apart(peer) { 0 } else { self.board.timed.work(peer) }
    }

    /// Walks the bound backward. The closing of a task that is apart is its latest end.
    #[cfg_attr(target_os = "none", inline(never))] // Keeps its values off the stack while the bound is measured.
    fn measure_closings(&mut self, limit: &dyn Fn(&Board, usize, Time) -> Time) {
        let (steps, finish) = (self.board.steps(), &self.finish);
        let Lists { closing, least_closing, .. } = &mut self.lists;
        closing.fill(NEVER);
        least_closing.fill(NEVER);
        for last in numbers(finish.sequence.as_slice()).rev() {
            let latest_release = |task| match steps.is_apart(task) {
                true => steps.timed.start(task, closing.get(task)),
                false => {
                    steps.timed.start_at(task, least_closing.get(task) + finish.ahead(&steps, task))
                }
            };
            let latest_end = |task| latest_release(task) - steps.timed.lag(last, task);
            let ends = steps.links(Forward, last).map(latest_end);
            let latest =
                ends.fold(limit(self.board, last, finish.end.get(last)), Time::min).max(-NEVER);
            closing.set(last, latest);
            if !steps.is_apart(last) {
                let mut own = steps.timed.done_by(last, latest);
                steps.visit_firsts(last, |first| own -= steps.timed.work(first));
                closing.set(last, own);
                steps.visit_firsts(last, |first| least_closing.lower(first, own));
            }
        }
    }

    /// Lists the peers, and marks those that must be ahead or behind.
    fn note_musts(&mut self) -> Option<()> {
        let (board, steps) = (self.board, self.board.steps());
        let Lists { closing, by_closing, by_opening, may_be_behind, reached, .. } = &mut self.lists;
        let peers = board.timed.tasks.peers(self.task).filter(|&peer| !board.is_loose(peer));
        for peer in peers.clone() {
            by_closing[self.peer_count] = peer as u32;
            self.peer_count += 1;
            if steps.is_apart(peer) {
                closing.set(peer, NEVER);
                self.finish.opening.set(peer, -NEVER);
            }
        }
        for (direction, times, must) in [
            (Forward, &mut self.finish.opening, MUST_BE_BEHIND),
            (Backward, closing, MUST_BE_AHEAD),
        ] {
            board.trace(direction, self.task, reached, may_be_behind, Stack::new(by_opening));
            (!words::contains(reached, self.task)).then_some(())?;
            peers
                .clone()
                .filter(|&peer| words::contains(reached, peer))
                .for_each(|peer| times.set(peer, must));
        }
        Some(())
    }

    /// A task can only go ahead with all that are before it, so those close no later. The same holds behind.
    #[cfg_attr(target_os = "none", inline(never))] // Keeps its values off the stack while the bound is measured.
    fn sort_peers(&mut self) {
        let (tasks, opening) = (self.board.timed.tasks, &mut self.finish.opening);
        let Lists { closing, by_closing, by_opening, count_after, .. } = &mut self.lists;
        let (by_closing, by_opening) =
            (&mut by_closing[..self.peer_count], &mut by_opening[..self.peer_count]);
        let own = self.board.space.order.around(tasks, self.task);
        for peer in numbers(by_closing) {
            count_after[peer] = own.count_after(peer);
            for later in own.after(peer) {
                closing.lower(peer, closing.get(later));
                opening.raise(later, opening.get(peer));
            }
        }
        words::copy(by_opening, by_closing);
        sort_by_key(by_closing, |peer| (closing.get(peer), Reverse(count_after[peer])));
        sort_by_key(by_opening, |peer| (Reverse(opening.get(peer)), count_after[peer]));
    }

    /// All that would hold up no task which stays ahead.
    fn allow_all_behind(&mut self) {
        let board = self.board;
        self.lists.may_be_behind.fill(0);
        for peer in numbers(&self.lists.by_opening[..self.peer_count]) {
            let holds_up =
                |other| board.stays_ahead(other) && (other == peer || board.has(peer, other));
            if self.finish.opening.get(peer) == MUST_BE_BEHIND || !self.peers().any(holds_up) {
                words::insert(self.lists.may_be_behind, peer);
            }
        }
    }

    /// With this peer ahead, a task that is behind must already follow it.
    fn put_ahead(&mut self, peer: usize) {
        let own = self.board.space.order.around(self.board.timed.tasks, peer);
        own.words().for_each(|word| self.lists.may_be_behind[word] &= own.word(peer, word));
    }

    /// How many of the two lists the best gap takes.
    #[cfg_attr(target_os = "none", inline(never))] // Keeps its values off the stack while the bound is measured.
    fn best(&mut self, wish: Wish) -> Option<(usize, usize)> {
        let (board, total) = (self.board, self.peers().map(|peer| self.load(peer)).sum::<Time>());
        let (timed, work) = (board.timed, board.timed.work(self.task));
        let latest_end = timed.done_by(self.task, self.lists.closing.get(self.task));
        let mut own_opening =
            timed.opening(self.task, self.finish.release(&board.steps(), self.task));
        let mut best = None;
        self.allow_all_behind();
        for ahead in 0..=self.peer_count {
            let next = self.peers().nth(ahead);
            let closing = next.map_or(NEVER, |peer| self.lists.closing.get(peer));
            // The latest opening of those that are not behind, and all that can run until the task ends.
            let (mut passed_over, mut busy, mut ordered_pairs) = (own_opening, total + work, ahead);
            for walked in (0..=self.peer_count).filter(|_| closing != MUST_BE_AHEAD) {
                let peer = numbers(&self.lists.by_opening[..self.peer_count]).nth(walked);
                let opening =
                    passed_over.max(peer.map_or(-NEVER, |peer| self.finish.opening.get(peer)));
                if peer.is_some_and(|peer| !words::contains(self.lists.may_be_behind, peer)) {
                    passed_over = opening;
                    continue;
                }
                if opening != MUST_BE_BEHIND {
                    let end = opening + busy;
                    let lateness = (opening + work - closing).max(end - latest_end).max(0);
                    if (wish.prefers)(Gap { lateness, end, ordered_pairs }) {
                        best = Some((ahead, walked));
                    }
                }
                busy -= peer.map_or(0, |peer| self.load(peer));
                ordered_pairs += 1;
            }
            let may_lead = |&peer: &usize| {
                !wish.is_urgent
                    || closing == MUST_BE_AHEAD
                    || board.is_new(peer)
                    || board.stays_ahead(peer)
            };
            let Some(peer) = next.filter(may_lead) else { break };
            own_opening -= self.load(peer);
            self.put_ahead(peer);
        }
        best
    }

    /// Moves the tasks behind a gap to the front of their list, and counts them.
    fn behind(&mut self, ahead: usize, walked: usize) -> usize {
        self.allow_all_behind();
        (0..ahead).for_each(|at| self.put_ahead(self.lists.by_closing[at] as usize));
        let mut behind = Stack::holding(self.lists.by_opening, walked);
        behind.retain(|peer| words::contains(self.lists.may_be_behind, peer));
        behind.len()
    }
}

/// By insertion, which costs no more than the pairs of the list that are looked at anyway.
pub(crate) fn sort_by_key<Key: Ord>(items: &mut [u32], key: impl Fn(usize) -> Key) {
    for sorted in 1..items.len() {
        let (item, mut place) = (items[sorted], sorted);
        while place > 0 && key(item as usize) < key(items[place - 1] as usize) {
            items[place] = items[place - 1];
            place -= 1;
        }
        items[place] = item;
    }
}
