//! Coordination by a timeline.
//!
//! Every *sender*, a task with a crossing precedence out, has a moment. A task's `leave` is the
//! earliest moment among it and its own agent's successors, and its `arrive` the latest moment of
//! a sender that it waits for. Ordering `v` before `u` whenever `leave(v) <= arrive(u)` makes every
//! step that is still allowed move forward in time, so no cycle can close. The cost of a timeline
//! is the number of such pairs.

mod moves;

use crate::storage::{Arena, Stack, words, words_for_bits};
use crate::task_graph::{Orders, TaskGraph, Tasks};

/// Moments lie strictly between 0 and this.
pub(crate) const HORIZON: u32 = 1 << 30;
/// The `leave` of a task that leads to no sender.
pub(crate) const NEVER: u32 = i32::MAX as u32;

pub(crate) struct Timeline<'a> {
    tasks: &'a Tasks<'a>,
    /// Only these tasks may change, if given. Precedences to and from others count as crossing.
    movable: Option<&'a [u32]>,
    /// `leave` of every task, then `arrive` of every task.
    moments: &'a mut [u32],
    senders: &'a mut [u32],
    is_sender: &'a mut [u32],
    /// The tasks with a precedence inside their agent.
    is_tied: &'a mut [u32],
    /// Empty between uses.
    unvisited: &'a mut [u32],
    /// For each change of the move under way, its index in `moments` and the old value.
    journal: Stack<'a>,
    work: usize,
}

impl<'a> Timeline<'a> {
    const fn journal_words(tasks: usize) -> usize {
        // One move of a hub may change most moments. The controller profile has room for fewer.
        128 + 4 * tasks.saturating_sub(128)
    }

    pub(crate) const fn words(tasks: usize) -> usize {
        3 * tasks + 3 * words_for_bits(tasks) + Self::journal_words(tasks)
    }

    /// The moments are the first two words a task of the arena.
    pub(crate) fn attach(
        tasks: &'a Tasks,
        movable: Option<&'a [u32]>,
        mut arena: Arena<'a>,
    ) -> Self {
        let len = tasks.len();
        Self {
            tasks,
            movable,
            moments: arena.take(2 * len),
            senders: arena.take(len),
            is_sender: arena.set(len),
            is_tied: arena.set(len),
            unvisited: arena.set(len),
            journal: arena.stack(Self::journal_words(len)),
            work: 0,
        }
    }

    /// The timeline in the graph's scratch, with every task movable.
    pub(super) fn of(graph: &'a mut TaskGraph) -> Self {
        Self::attach(&graph.tasks, None, graph.scratch.arena())
    }

    /// Gives every task a moment midway between its depth and its height, and counts the senders.
    pub(super) fn spread(graph: &mut TaskGraph) -> usize {
        let mut arena = graph.scratch.arena();
        let (depth, height) =
            (graph.tasks.depths(false, &mut arena), graph.tasks.depths(true, &mut arena));
        let step = HORIZON / 2 / (depth.iter().fold(0, |deepest, &at| at.max(deepest)) + 1);
        for (moment, &height) in depth.iter_mut().zip(&*height) {
            *moment = HORIZON / 2 + *moment * step - height * step;
        }
        Timeline::of(graph).derive()
    }

    /// Derives all moments of the movable tasks from those of their senders, and counts those.
    pub(crate) fn derive(&mut self) -> usize {
        let (tasks, mut count) = (self.tasks, 0);
        self.is_sender.fill(0);
        self.is_tied.fill(0);
        self.unvisited.fill(0);
        // Within an agent, a task's successors have higher numbers.
        for task in (0..tasks.len()).rev() {
            if self.is_fixed(task) {
                continue;
            }
            for next in tasks.graph.successors.row(task) {
                if !tasks.is_crossing(task, next) {
                    words::insert(self.is_tied, task);
                    words::insert(self.is_tied, next);
                }
            }
            if tasks.graph.successors.row(task).any(|next| self.crosses(task, next)) {
                words::insert(self.is_sender, task);
                self.senders[count] = task as u32;
                count += 1;
            } else {
                self.moments[task] = self.earliest_successor(task);
            }
        }
        for task in 0..tasks.len() {
            if !self.is_fixed(task) {
                self.moments[tasks.len() + task] = self.latest_arrival(task);
            }
        }
        count
    }

    #[inline]
    fn is_fixed(&self, task: usize) -> bool {
        self.movable.is_some_and(|movable| !words::contains(movable, task))
    }

    #[inline]
    fn crosses(&self, task: usize, neighbour: usize) -> bool {
        self.tasks.is_crossing(task, neighbour) || self.is_fixed(neighbour)
    }

    #[inline]
    fn leave(&self, task: usize) -> u32 {
        self.moments[task]
    }

    #[inline]
    fn arrive(&self, task: usize) -> u32 {
        self.moments[self.tasks.len() + task]
    }

    fn earliest_successor(&mut self, task: usize) -> u32 {
        let mut earliest = NEVER;
        for next in self.tasks.graph.successors.row(task) {
            earliest = earliest.min(self.leave(next));
            self.work += 1;
        }
        earliest
    }

    fn latest_arrival(&mut self, task: usize) -> u32 {
        let mut latest = 0;
        for previous in self.tasks.graph.predecessors.row(task) {
            let crosses = self.crosses(task, previous);
            latest = latest.max(if crosses { self.leave(previous) } else { self.arrive(previous) });
            self.work += 1;
        }
        latest
    }

    /// The tasks in word number `word` of `task`'s agent that the timeline puts after it.
    pub(crate) fn later_than(&self, task: usize, word: usize) -> u32 {
        let (peers, leave, mut later) = (self.tasks.peers(task), self.leave(task), 0);
        for peer in peers.start.max(word * 32)..peers.end.min(word * 32 + 32) {
            later |= u32::from(leave <= self.arrive(peer)) << (peer % 32);
        }
        later
    }

    /// The pairs that the timeline in the graph's scratch adds. With `is_adopted` they become the
    /// constraints.
    pub(super) fn weigh(graph: &mut TaskGraph, is_adopted: bool) -> u64 {
        let (tasks, Orders { inherited, local }) = (&graph.tasks, &mut graph.orders);
        let (timeline, mut added) = (Timeline::attach(tasks, None, graph.scratch.arena()), 0);
        for task in 0..tasks.len() {
            let inherited = inherited.around(tasks, task);
            for word in inherited.words() {
                let (later, given) = (timeline.later_than(task, word), inherited.word(task, word));
                added += words::count(later & !given) as u64;
                if is_adopted {
                    *local.around_mut(tasks, task).word_mut(task, word) = later | given;
                }
            }
        }
        added
    }
}
