//! Coordination by a timeline.
//!
//! Every sender has a moment. A task's `leave` is the earliest moment among it and its own agent's
//! successors, and its `arrive` the latest moment of a sender that it waits for. Ordering `v`
//! before `u` whenever `leave(v) <= arrive(u)` makes every step that is still allowed move forward
//! in time, so no cycle can close. The cost of a timeline is the number of such pairs.
//!
//! Between moves, `leave` rises along every precedence, strictly so where that crosses, and the
//! `leave` of other tasks and every `arrive` are what the senders' moments make them.

mod moves;

use crate::graph::DepthSpace;
use crate::limits::Limits;
use crate::storage::{Arena, Scratch, words, workspace};
use crate::task_graph::{Direction, Orders, TaskGraph, Tasks};

/// Moments lie strictly between 0 and this.
pub(crate) const HORIZON: u32 = 1 << 30;
/// The `leave` of a task that leads to no sender.
pub(crate) const NEVER: u32 = i32::MAX as u32;

/// One move of a hub may change most moments, so the journal has room for each of them once. Up to
/// the size of the controller profile it has room for a fixed number, which is all that fits there.
const fn journal_words(tasks: usize) -> usize {
    const CHANGES_ON_A_CONTROLLER: usize = 64;
    let further_moments = Moments::words(tasks.saturating_sub(Limits::CONTROLLER.tasks));
    WORDS_PER_CHANGE * (CHANGES_ON_A_CONTROLLER + further_moments)
}

const WORDS_PER_CHANGE: usize = 2;

workspace! {
    pub(crate) struct Moments(tasks) {
        lasting {
            /// `leave` of every task, then `arrive` of every task.
            cells: words(2 * tasks),
        }
    }
}

impl<'a> Moments<'a> {
    /// Takes over words in which the moments were worked out.
    pub(crate) fn from_cells(cells: &'a mut [u32]) -> Self {
        Self { cells }
    }
}

workspace! {
    /// What [`Timeline::derive`] finds out, and the moves need.
    pub(crate) struct MoveSpace(tasks) {
        lasting {
            senders: words(tasks),
            is_sender: set(tasks),
            is_tied: set(tasks),
            /// Empty between uses.
            unvisited: set(tasks),
        }
        temporary {
            /// For each change of the move under way, its index in the moments and the old value.
            journal: stack(journal_words(tasks)),
        }
    }
}

workspace! {
    /// The timeline of a search.
    pub(super) struct TimelineSpace(tasks) {
        lasting {
            moments: Moments(tasks),
            stage: room(DepthSpace::words(tasks), MoveSpace::words(tasks)),
        }
    }
}

pub(crate) struct Timeline<'a> {
    tasks: &'a Tasks<'a>,
    /// Only these tasks may change, if given. Precedences to and from others count as crossing.
    movable: Option<&'a [u32]>,
    /// No move puts a task at or before this moment.
    pub(crate) floor: u32,
    moments: &'a mut [u32],
    space: MoveSpace<'a>,
    work: usize,
}

impl<'a> Timeline<'a> {
    pub(crate) fn new(
        tasks: &'a Tasks,
        movable: Option<&'a [u32]>,
        moments: Moments<'a>,
        mut arena: Arena<'a>,
    ) -> Self {
        let space = MoveSpace::cut(&mut arena, tasks.len());
        Self { tasks, movable, floor: 0, moments: moments.cells, space, work: 0 }
    }

    /// The timeline that [`spread`](Self::spread) began, with every task movable.
    pub(super) fn resume(tasks: &'a Tasks, scratch: &'a mut Scratch) -> Self {
        let TimelineSpace { moments, stage } = TimelineSpace::resume(scratch, tasks.len());
        Self::new(tasks, None, moments, stage)
    }

    /// Gives every task a moment midway between its depth and its height, and counts the senders.
    pub(super) fn spread(graph: &mut TaskGraph) -> usize {
        let tasks = &graph.tasks;
        let TimelineSpace { moments, mut stage } =
            TimelineSpace::claim(&mut graph.scratch, tasks.len());
        let (depth, height) = moments.cells.split_at_mut(tasks.len());
        tasks.measure_paths(Direction::Backward, depth, stage.borrow());
        tasks.measure_paths(Direction::Forward, height, stage);
        let step = HORIZON / 2 / (depth.iter().fold(0, |deepest, &at| at.max(deepest)) + 1);
        // The depths lie where `leave` belongs.
        for (cell, &height) in depth.iter_mut().zip(&*height) {
            *cell = HORIZON / 2 + *cell * step - height * step;
        }
        Timeline::resume(tasks, &mut graph.scratch).derive()
    }

    /// Derives all moments of the movable tasks from those of their senders, and counts those.
    pub(crate) fn derive(&mut self) -> usize {
        let (tasks, mut count) = (self.tasks, 0);
        self.space.is_sender.fill(0);
        self.space.is_tied.fill(0);
        self.space.unvisited.fill(0);
        // Within an agent, a task's successors have higher numbers.
        for task in (0..tasks.len()).rev() {
            if self.is_fixed(task) {
                continue;
            }
            for next in tasks.graph.successors.row(task) {
                if !tasks.is_crossing(task, next) {
                    words::insert(self.space.is_tied, task);
                    words::insert(self.space.is_tied, next);
                }
            }
            if tasks.graph.successors.row(task).any(|next| self.crosses(task, next)) {
                words::insert(self.space.is_sender, task);
                self.space.senders[count] = task as u32;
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

    fn is_fixed(&self, task: usize) -> bool {
        self.movable.is_some_and(|movable| !words::contains(movable, task))
    }

    fn crosses(&self, task: usize, neighbour: usize) -> bool {
        self.tasks.is_crossing(task, neighbour) || self.is_fixed(neighbour)
    }

    fn leave(&self, task: usize) -> u32 {
        self.moments[task]
    }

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

    /// The cost of the pairs that the timeline in the graph's scratch adds. With `is_adopted` they
    /// become the constraints.
    pub(super) fn weigh(graph: &mut TaskGraph, is_adopted: bool) -> u64 {
        let (tasks, Orders { inherited, local }) = (&graph.tasks, &mut graph.orders);
        let (timeline, mut added) = (Timeline::resume(tasks, &mut graph.scratch), 0);
        for task in 0..tasks.len() {
            let inherited = inherited.around(tasks, task);
            for word in inherited.words() {
                let (later, given) = (timeline.later_than(task, word), inherited.word(task, word));
                added += u64::from(tasks.cost_at(task, words::count(later & !given) as u32));
                if is_adopted {
                    *local.around_mut(tasks, task).word_mut(task, word) = later | given;
                }
            }
        }
        added
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, two_patients};

    #[test]
    fn a_task_leaves_with_its_first_sending_successor_and_arrives_with_its_last_sender() {
        let mut case = Case::new(&["pabq", "xyz"], "paxy byz");
        let [p, a, b, q, x, y, z] =
            ['p', 'a', 'b', 'q', 'x', 'y', 'z'].map(|name| case.number(name));
        assert_eq!(Timeline::spread(case.graph()), 2);
        let graph = case.graph();
        let line = Timeline::resume(&graph.tasks, &mut graph.scratch);
        assert_eq!([p, q, z].map(|task| line.leave(task)), [line.leave(a), NEVER, NEVER]);
        let last = line.leave(a).max(line.leave(b));
        assert_eq!([p, x, y, z].map(|task| line.arrive(task)), [0, line.leave(a), last, last]);
    }

    #[test]
    fn weighing_changes_the_rules_only_if_they_are_adopted() {
        let mut case = two_patients();
        Timeline::spread(case.graph());
        assert_eq!((Timeline::weigh(case.graph(), false), case.rules().as_str()), (2, ""));
        assert_eq!((Timeline::weigh(case.graph(), true), case.rules().as_str()), (2, "aB bA"));
    }
}
