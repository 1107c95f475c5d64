//! A bound on the end of each task, whatever the agents do within their rules.
//!
//! An agent that ends a task `v` last stood idle for some task `u`, until `u` was released. From there
//! to `v` it can have done all its tasks but those ordered ahead of `u` or behind `v`. So each `u` that
//! is not ordered after `v` gives a step of that length, from the release of `u` to the end of `v`. That
//! includes `v` itself, since an agent may wait for it, give up, and do its other tasks first.
//! Precedences lead from ends to releases, and the bound is the longest path. A step runs on its agent's
//! own clock, and a precedence with its lag on the common one.

use super::cap::{Duty, cap_under};
use super::timed::{Outcome, Timed};
use super::times::{NEVER, Time, Times};
use crate::storage::{Arena, Stack, words, workspace};
use crate::task_graph::Direction::{self, Backward};
use crate::task_graph::Order;

/// The steps that an order allows.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub(super) timed: Timed<'a>,
    pub(super) order: &'a Order<'a>,
    /// These tasks count as if each had an agent of its own. The set may be empty.
    pub(super) apart: &'a [u32],
}

impl<'a> Steps<'a> {
    /// Those that are still possible: a task that has started is behind no other.
    pub(super) fn left(timed: Timed<'a>, order: &'a Order<'a>) -> Self {
        Self { timed, order, apart: timed.workload.dates.started }
    }

    fn apart_word(&self, word: usize) -> u32 {
        self.apart.get(word).copied().unwrap_or(0)
    }

    pub(super) fn is_apart(&self, task: usize) -> bool {
        self.apart_word(task / 32) & words::bit(task) != 0
    }

    fn is_link(&self, (before, after): (usize, usize)) -> bool {
        self.timed.is_link(before, after) || self.is_apart(before) || self.is_apart(after)
    }

    /// A task's neighbours, but for those that its agent's order takes care of.
    pub(super) fn links(&self, direction: Direction, task: usize) -> impl Iterator<Item = usize> {
        let neighbours = self.timed.tasks.neighbours(direction).row(task);
        neighbours.filter(move |&other| self.is_link(direction.real(task, other)))
    }

    /// Visits the tasks at which a step to `last` can begin. It must not be apart.
    pub(super) fn visit_firsts(&self, last: usize, mut visit: impl FnMut(usize)) {
        let own = self.order.around(self.timed.tasks, last);
        for word in own.words() {
            let firsts = own.own_word(word) & !own.word(last, word) & !self.apart_word(word);
            words::ones(word, firsts).for_each(&mut visit);
        }
    }
}

workspace! {
    /// An end that a cycle of steps leads to is [`NEVER`].
    pub(super) struct Finish(tasks) {
        temporary {
            pub(super) end: Times(tasks),
            /// The reading at a task's release, less the durations ordered ahead of it. A step adds those that are
            /// not behind its last task.
            pub(super) opening: Times(tasks),
            /// All tasks, each after those whose ends it depends on.
            pub(super) sequence: stack(tasks),
            /// Node `t` is the release of task `t`, and node `tasks + t` its end.
            path: words(2 * tasks),
            is_seen: set(2 * tasks),
        }
    }
}

impl<'a> Finish<'a> {
    /// Works out each node after those that it depends on, depth first.
    pub(super) fn measure(steps: &Steps, mut arena: Arena<'a>) -> Self {
        let len = steps.timed.tasks.len();
        let mut finish = Self::cut(&mut arena, len);
        finish.begin(steps);
        let mut path = Stack::new(core::mem::take(&mut finish.path));
        for root in len..2 * len {
            let (mut next, mut from) =
                ((!words::contains(finish.is_seen, root)).then_some(root), 0);
            loop {
                if let Some(node) = next {
                    words::insert(finish.is_seen, node);
                    path.push(node);
                    from = 0;
                } else if let Some(node) = path.pop() {
                    finish.settle(steps, node);
                    from = node + 1;
                }
                let Some(node) = path.top() else { break };
                next = finish.unseen_source(steps, node, from);
            }
        }
        finish
    }

    /// Whatever is read before it is settled lies on a cycle, so all starts out as never.
    fn begin(&mut self, steps: &Steps) {
        let Steps { timed, order, apart } = *steps;
        self.end.fill(NEVER);
        self.opening.fill(NEVER);
        self.is_seen.fill(0);
        words::copy(&mut self.is_seen[..apart.len()], apart);
        for task in (0..timed.tasks.len()).filter(|&task| !steps.is_apart(task)) {
            let (own, work) = (order.around(timed.tasks, task), timed.work(task));
            for word in own.words() {
                words::ones(word, own.word(task, word))
                    .for_each(|later| self.opening.add(later, -work));
            }
        }
    }

    fn unseen_source(&self, steps: &Steps, node: usize, from: usize) -> Option<usize> {
        let tasks = steps.timed.tasks;
        let task = node.checked_sub(tasks.len()).unwrap_or(node);
        if task != node && !steps.is_apart(task) {
            return steps.order.around(tasks, task).first_not_after(task, from, self.is_seen);
        }
        let senders = tasks.graph.predecessors.row_near(task, from.saturating_sub(tasks.len()));
        let mut ends = senders
            .filter(|&sender| steps.is_link((sender, task)))
            .map(|sender| tasks.len() + sender);
        ends.find(|&end| !words::contains(self.is_seen, end))
    }

    fn settle(&mut self, steps: &Steps, node: usize) {
        let Some(last) = node.checked_sub(steps.timed.tasks.len()) else {
            return self.opening.add(node, self.reading_at_release(steps, node) - NEVER);
        };
        let end = if steps.is_apart(last) {
            steps.timed.end(last, self.release(steps, last))
        } else {
            let (mut opening, mut busy) = (-NEVER, 0);
            steps.visit_firsts(last, |first| {
                opening = opening.max(self.opening.get(first));
                busy += steps.timed.work(first);
            });
            steps.timed.end_at(last, opening + busy)
        };
        self.end.set(last, end.min(NEVER));
        self.sequence.push(last);
    }

    /// By when all that a task waits for is there.
    pub(super) fn release(&self, steps: &Steps, task: usize) -> Time {
        let from = |sender| self.end.get(sender) + steps.timed.lag(sender, task);
        steps.links(Backward, task).map(from).fold(steps.timed.release(task), Time::max)
    }

    /// No clock gets round to never.
    fn reading_at_release(&self, steps: &Steps, task: usize) -> Time {
        let release = self.release(steps, task);
        if release < NEVER { steps.timed.opening(task, release) } else { NEVER }
    }

    /// The durations that are ordered ahead of a task, which must not be apart.
    pub(super) fn ahead(&self, steps: &Steps, task: usize) -> Time {
        self.reading_at_release(steps, task) - self.opening.get(task)
    }

    /// If not, the order is coordinated.
    pub(super) fn has_cycle(&self) -> bool {
        (0..self.sequence.len()).any(|task| self.end.get(task) == NEVER)
    }

    /// By task number, for a coordinated order.
    pub(super) fn promises(self, steps: &Steps) -> impl Fn(usize) -> Time + use<'a> {
        let (end, cap) = (self.end, cap_under(steps.timed, steps.order, &|_| Duty::AllReady));
        move |task| end.get(task).min(cap)
    }

    /// What a coordinated order guarantees.
    pub(super) fn outcome(steps: &Steps, arena: Arena<'a>) -> Outcome {
        steps.timed.outcome(&Self::measure(steps, arena).promises(steps))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Case, two_patients, two_round_trips};
    use crate::{Budget, Calendar, Error};

    #[test]
    fn chains_finish_at_their_makespan() {
        let mut case = two_patients().constrained("aB bA");
        assert_eq!(case.timing(&[1, 2, 4, 8]).latest_finish(), Ok(12));
    }

    #[test]
    fn a_free_agent_may_wait_for_one_task_while_it_holds_back_another() {
        let mut case = Case::new(&["a", "Ab", "B", "x"], "aA bB");
        assert_eq!(case.timing(&[1, 2, 4, 8, 9]).latest_finish(), Ok(15));
        assert_eq!(case.constrained("bA").timing(&[1, 2, 4, 8, 9]).latest_finish(), Ok(12));
    }

    #[test]
    fn an_agent_may_wait_for_a_task_give_up_and_do_another_first() {
        let mut case = Case::new(&["a", "Ax", "B"], "aAB");
        assert_eq!(case.promises(&[10, 1, 5, 20], Calendar::default()), [10, 16, 16, 36]);
    }

    #[test]
    fn a_cycle_of_steps_leaves_the_sum_and_only_for_checked_rules() {
        let mut case = two_round_trips();
        assert_eq!(case.timing(&[3; 6]).latest_finish(), Err(Error::NotCoordinated));
        _ = case.coordination.check(Budget::DEFAULT);
        assert_eq!(case.timing(&[3; 6]).latest_finish(), Ok(18));
    }
}
