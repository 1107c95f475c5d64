//! An order together with the proof that it meets a deadline.
//!
//! Each task has a window, from its release to when it is due. A task is due before its successors at
//! other agents are released, and every step of [the bound](super::finish) fits between the release of
//! its first task and the due time of its last. No window begins before its task's release time, or
//! ends after its due time or the deadline, so the bound keeps those too. Whether a rule can
//! be freed then depends only on the windows of its own agent, which are readings of its own clock.
//!
//! A sweep moves all windows from late to early, one task after another. The spare time of every path
//! so passes by its tasks, and each may spend it on freeing a rule. Then time is mirrored, and the same
//! code sweeps the other way.

use core::mem::swap;

use super::finish::{Finish, Steps};
use super::plans::Plans;
use super::timed::Timed;
use super::times::{Time, Times};
use crate::order::AgentOrder;
use crate::storage::{Arena, bucket_sort, count_up, words, workspace};
use crate::task_graph::{Direction, Order};

workspace! {
    /// What swaps places with its twin when time is mirrored.
    pub(super) struct Side(tasks, order_words) {
        lasting {
            /// Each task's row has the tasks on this side of it.
            pub(super) order: Order(order_words),
            /// Their durations.
            load: Times(tasks),
            /// The order in which a sweep toward this side visits the tasks.
            pub(super) visits: words(tasks),
        }
    }
}

workspace! {
    pub(super) struct WindowSpace(agents, tasks, order_words) {
        lasting {
            pub(super) later: Side(tasks, order_words),
            earlier: Side(tasks, order_words),
            release: Times(tasks),
            due: Times(tasks),
            /// By agent, the durations of all its tasks.
            total: Times(agents),
            /// How many of the tasks that each waits for elsewhere this sweep has yet to visit.
            unvisited: words(tasks),
            spare: room(Sorting::words(tasks)),
        }
    }
}

workspace! {
    struct Sorting(tasks) {
        temporary {
            bucket_of: words(tasks),
            starts: words(tasks + 1),
            sorted: words(tasks),
        }
    }
}

/// The windows as one direction of time sees them.
pub(super) struct Windows<'a> {
    pub(super) timed: Timed<'a>,
    pub(super) direction: Direction,
    pub(super) space: WindowSpace<'a>,
}

impl<'a> Windows<'a> {
    /// Takes up the windows that the arena holds.
    pub(super) fn resume(timed: Timed<'a>, direction: Direction, mut arena: Arena<'a>) -> Self {
        let tasks = timed.tasks;
        let mut space =
            WindowSpace::cut(&mut arena, tasks.agent_count, tasks.len(), tasks.used_cells());
        if direction == Direction::Backward {
            swap(&mut space.later, &mut space.earlier);
        }
        Self { timed, direction, space }
    }

    /// Orders everything as measured plans do. Each window is exactly the task's run.
    pub(super) fn of_plans(timed: Timed<'a>, plans: &Plans, arena: Arena<'a>) -> Self {
        let mut windows = Self::resume(timed, Direction::Forward, arena);
        plans.write_chains(timed.tasks, &mut windows.space.later.order);
        windows.complete(&|task| (plans.start.get(task), plans.end(timed, task)));
        windows
    }

    /// Takes an order with its measured finish. Each window is as early as that allows.
    pub(super) fn of_order(steps: &Steps<'a>, finish: &Finish, arena: Arena<'a>) -> Self {
        let mut windows = Self::resume(steps.timed, Direction::Forward, arena);
        windows.space.later.order.copy_from(steps.order, steps.timed.tasks);
        windows.complete(&|task| (finish.release(steps, task), finish.end.get(task)));
        windows
    }

    /// Derives all else from the order and each task's window.
    fn complete(&mut self, window: &dyn Fn(usize) -> (Time, Time)) {
        let (timed, tasks) = (self.timed, self.timed.tasks);
        let WindowSpace { later, earlier, release, due, total, .. } = &mut self.space;
        earlier.order.clear(tasks);
        for times in [&mut later.load, &mut earlier.load, total] {
            times.clear();
        }
        for task in 0..tasks.len() {
            total.add(tasks.owner(task), timed.work(task));
            release.set(task, timed.opening(task, window(task).0));
            due.set(task, timed.done_by(task, window(task).1));
            let mut rows = earlier.order.around_mut(tasks, task);
            for after in later.order.around(tasks, task).after(task) {
                rows.set(after, task);
                later.load.add(task, timed.work(after));
                earlier.load.add(after, timed.work(task));
            }
        }
        count_up(later.visits);
        self.sort_visits();
        words::copy(self.space.earlier.visits, self.space.later.visits);
        self.space.earlier.visits.reverse();
    }

    /// Each task's row has the tasks after it.
    #[cfg_attr(not(target_os = "none"), inline(always))] // The deadline search is faster so.
    pub(super) fn later(&self, task: usize) -> AgentOrder<&[u32]> {
        self.space.later.order.around(self.timed.tasks, task)
    }

    /// Each task's row has the tasks before it.
    pub(super) fn earlier(&self, task: usize) -> AgentOrder<&[u32]> {
        self.space.earlier.order.around(self.timed.tasks, task)
    }

    /// The order, whichever way time runs.
    pub(super) fn real_order(&self) -> &Order<'a> {
        match self.direction {
            Direction::Forward => &self.space.later.order,
            Direction::Backward => &self.space.earlier.order,
        }
    }

    /// A step from `first` to `last` fits if its opening is not after its closing.
    fn opening(&self, first: usize) -> Time {
        self.space.release.get(first) - self.space.earlier.load.get(first)
    }

    fn closing(&self, last: usize, total: Time) -> Time {
        self.space.due.get(last) + self.space.later.load.get(last) - total
    }

    pub(super) fn total(&self, task: usize) -> Time {
        self.space.total.get(self.timed.tasks.owner(task))
    }

    /// The time that the steps to a task leave of its window.
    pub(super) fn spare_at_end(&self, last: usize) -> Time {
        let firsts = self.later(last).not_after(last);
        self.closing(last, self.total(last))
            - firsts.fold(-Time::MAX / 2, |latest, first| self.opening(first).max(latest))
    }

    /// The same of the steps from a task.
    fn spare_at_start(&self, first: usize) -> Time {
        let (lasts, total) = (self.earlier(first).not_after(first), self.total(first));
        lasts.fold(Time::MAX / 2, |earliest, last| self.closing(last, total).min(earliest))
            - self.opening(first)
    }

    /// A quick test that every rule passes: all that is ahead of `after` is not behind `before`.
    pub(super) fn may_be_rule(&self, before: usize, after: usize, total: Time) -> bool {
        self.space.earlier.load.get(after) + self.space.later.load.get(before) <= total
    }

    /// What would be spare at the end of `before` without its rule with `after`, if all would still
    /// fit. Each of the two would add its duration to the steps of the other, and one step is new.
    pub(super) fn spare_without(
        &self,
        before: usize,
        after: usize,
        spare_now: Time,
    ) -> Option<Time> {
        let work = [before, after].map(|task| self.timed.work(task));
        let in_new_step = self.closing(before, self.total(before)) - self.opening(after) - work[0];
        let spare = spare_now.min(in_new_step) - work[1];
        // Times never fall along a path, so a step that gains time closes no cycle.
        let gains_time = self.space.release.get(after) < self.space.due.get(before);
        (spare >= 0 && gains_time && self.spare_at_start(after) >= work[0]).then_some(spare)
    }

    /// Frees a rule, or orders a free pair that implies no other.
    pub(super) fn toggle(&mut self, before: usize, after: usize) {
        let (timed, sign) =
            (self.timed, if self.later(before).has(before, after) { -1 } else { 1 });
        for (side, task, other) in
            [(&mut self.space.later, before, after), (&mut self.space.earlier, after, before)]
        {
            side.order.around_mut(timed.tasks, task).toggle(task, other);
            side.load.add(task, sign * timed.work(other));
        }
    }

    /// Ends a task's window as early as its steps allow, and releases what waited only for it.
    pub(super) fn settle(&mut self, task: usize, spare: Time) {
        let Self { timed, direction, space: WindowSpace { release, due, unvisited, .. } } = self;
        due.add(task, -spare);
        for (waiting, _) in timed.links(*direction, task) {
            unvisited[waiting] -= 1;
            if unvisited[waiting] == 0 {
                let ends = timed
                    .links(direction.opposite(), waiting)
                    .map(|(sender, lag)| end_at(*timed, *direction, sender, due.get(sender)) + lag);
                release.set(
                    waiting,
                    released_at(*timed, *direction, waiting, ends.fold(0, Time::max)),
                );
            }
        }
    }

    /// When a task's window ends, as this direction sees it.
    fn end(&self, task: usize) -> Time {
        end_at(self.timed, self.direction, task, self.space.due.get(task))
    }

    /// The same of the last window.
    pub(super) fn finish(&self) -> Time {
        (0..self.timed.tasks.len()).fold(0, |latest, task| self.end(task).max(latest))
    }

    /// Sorts the visits roughly by time, for the next sweep in this direction. Any order is safe, but
    /// spare time is only handed on to tasks that are visited later.
    pub(super) fn sort_visits(&mut self) {
        let count = self.timed.tasks.len();
        let ends = (0..count).map(|task| self.end(task));
        let (first, last) =
            ends.fold((Time::MAX, 0), |(first, last), end| (end.min(first), end.max(last)));
        let range = last - first.min(last);
        let Sorting { bucket_of, starts, sorted } =
            Sorting::cut(&mut self.space.spare.borrow(), count);
        let coarseness = (0..Time::BITS).find(|bits| range >> bits < count as Time).unwrap_or(0);
        for (task, bucket) in bucket_of.iter_mut().enumerate() {
            let end = end_at(self.timed, self.direction, task, self.space.due.get(task));
            *bucket = ((end - first) >> coarseness) as u32;
        }
        bucket_sort(self.space.later.visits, bucket_of, starts, sorted);
        words::copy(self.space.later.visits, sorted);
    }

    /// Lets time run the other way from the horizon, which makes early windows late, and begins a sweep.
    pub(super) fn mirror(&mut self) {
        let (horizon, mirrored) = (self.timed.horizon, self.direction.opposite());
        let WindowSpace { later, earlier, release, due, unvisited, .. } = &mut self.space;
        swap(later, earlier);
        for (task, unvisited) in unvisited.iter_mut().enumerate() {
            *unvisited = self.timed.links(self.direction, task).count() as u32;
            let start = match *unvisited {
                0 => released_at(self.timed, mirrored, task, 0),
                _ => horizon - due.get(task),
            };
            due.set(task, horizon - release.get(task));
            release.set(task, start);
        }
        self.direction = mirrored;
    }
}

/// The reading at which a task's window begins, if its links allow that at this moment. In mirrored
/// time, a due time acts as a release time.
#[inline]
fn released_at(timed: Timed, direction: Direction, task: usize, moment: Time) -> Time {
    match direction {
        Direction::Forward => timed.opening(task, moment.max(timed.release(task))),
        Direction::Backward => {
            timed.horizon - timed.done_by(task, timed.horizon - moment.max(timed.lead(task)))
        }
    }
}

/// The moment at which a task's window ends, if it does at this reading.
#[inline(always)]
fn end_at(timed: Timed, direction: Direction, task: usize, reading: Time) -> Time {
    match direction {
        _ if timed.workload.clocks.is_empty() => reading,
        Direction::Forward => timed.end_at(task, reading),
        Direction::Backward => timed.horizon - timed.start_at(task, timed.horizon - reading),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, arena};
    use crate::time::workload::Workload;

    /// `b` before `A` finishes at 12, and either order at 15.
    #[test]
    fn a_rule_can_go_once_the_sweep_has_brought_it_enough_spare_time() {
        let case = Case::new(&["a", "Ab", "B"], "aA bB").constrained("bA");
        let (ordered, workload) = (case.local(), Workload::of(&case, &[1, 2, 4, 8]));
        let spare_within = |deadline| {
            let steps =
                Steps::left(Timed::new(ordered.tasks, &workload).until(deadline), ordered.order);
            let mut windows = Windows::of_order(&steps, &Finish::measure(&steps, arena()), arena());
            for visits in ["BAba", "a"] {
                windows.mirror();
                for task in visits.chars().map(|task| case.number(task)) {
                    windows.settle(task, windows.spare_at_end(task));
                }
            }
            let [before, after] = ['b', 'A'].map(|task| case.number(task));
            windows.spare_without(before, after, windows.spare_at_end(before))
        };
        assert_eq!([14, 15, 17].map(spare_within), [None, Some(0), Some(2)]);
    }
}
