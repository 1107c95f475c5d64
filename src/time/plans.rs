//! One plan for each agent, and when its tasks then run.

use super::timed::{Outcome, Timed};
use super::times::{Time, Times};
use crate::error::Error;
use crate::ids::TaskId;
use crate::storage::{NONE, Stack, workspace};
use crate::task_graph::{Order, Tasks};

workspace! {
    pub(super) struct Plans(tasks) {
        lasting {
            /// It comes first, so that a search can keep it while it reuses the rest.
            pub(super) place_of: words(tasks),
            /// Each agent's plan lies at the numbers of its tasks.
            pub(super) task_at: words(tasks),
            /// All tasks in an order that keeps plans and precedences, as of the last measuring.
            pub(super) joint: words(tasks),
            /// When a task is released and its predecessors have ended, and when its agent is free too.
            pub(super) ready: Times(tasks),
            pub(super) start: Times(tasks),
            /// The longest way to the end of the span: from its own end, and from its start. Both are
            /// counted back from [just before](just_before) that end.
            pub(super) rest: Times(tasks),
            pub(super) tail: Times(tasks),
        }
        temporary {
            pub(super) waits: words(tasks),
        }
    }
}

/// What a search aims for. A task that ends in the night has time to spare within the span itself, and
/// only an earlier finish shows that it should have ended by the evening.
pub(super) fn just_before(span: Time) -> Time {
    span - 1
}

impl Plans<'_> {
    pub(super) fn task(&self, place: usize) -> usize {
        self.task_at[place] as usize
    }

    pub(super) fn place(&self, task: usize) -> usize {
        self.place_of[task] as usize
    }

    pub(super) fn put(&mut self, place: usize, task: usize) {
        (self.task_at[place], self.place_of[task]) = (task as u32, place as u32);
    }

    /// The task that its agent does next.
    pub(super) fn next(&self, tasks: &Tasks, task: usize) -> Option<usize> {
        Some(self.place(task) + 1)
            .filter(|&place| place < tasks.peers(task).end)
            .map(|place| self.task(place))
    }

    pub(super) fn end(&self, timed: Timed, task: usize) -> Time {
        timed.end(task, self.start.get(task))
    }

    /// The longest way from the end of a task to that of the span, through one of its successors.
    pub(super) fn way_through(&self, timed: Timed, (task, later): (usize, usize)) -> Time {
        timed.lag(task, later) + self.tail.get(later)
    }

    pub(super) fn outcome(&self, timed: Timed) -> Outcome {
        timed.outcome(&|task| self.end(timed, task))
    }

    /// Takes each agent's plan from a list of all tasks, and gives their span.
    pub(super) fn load(&mut self, timed: Timed, list: &[TaskId]) -> Result<Time, Error> {
        let tasks = timed.tasks;
        self.place_of.fill(NONE);
        // Until the measuring, an agent's first entry here counts its tasks so far.
        self.waits.fill(0);
        for id in list {
            let task = tasks.find(id)?;
            if self.place_of[task] != NONE {
                return Err(Error::RepeatedTask(*id));
            }
            let first = tasks.peers(task).start;
            self.put(first + self.waits[first] as usize, task);
            self.waits[first] += 1;
        }
        if let Some(missing) = self.place_of.iter().position(|&place| place == NONE) {
            return Err(Error::MissingTask(tasks.id(missing)));
        }
        self.measure(timed).ok_or(Error::PlansDeadlock)
    }

    /// Starts each task as soon as it can. Gives the [span](Timed::lead), unless the plans deadlock.
    pub(super) fn measure(&mut self, timed: Timed) -> Option<Time> {
        let (tasks, successors) = (timed.tasks, &timed.tasks.graph.successors);
        let joint = core::mem::take(&mut self.joint);
        let mut queue = Stack::new(joint);
        for task in 0..tasks.len() {
            self.ready.set(task, timed.release(task));
            let is_first = self.place(task) == tasks.peers(task).start;
            self.waits[task] =
                tasks.graph.predecessors.row(task).count() as u32 + u32::from(!is_first);
            if self.waits[task] == 0 {
                queue.push(task);
            }
        }
        self.start.clear();
        let (mut span, mut measured) = (0, 0);
        while let Some(task) = queue.get(measured) {
            measured += 1;
            self.start.raise(task, self.ready.get(task));
            let (end, next) = (self.end(timed, task), self.next(tasks, task));
            span = span.max(end + timed.lead(task));
            let mut release = |times: &mut Times, later: usize, time| {
                times.raise(later, time);
                self.waits[later] -= 1;
                if self.waits[later] == 0 {
                    queue.push(later);
                }
            };
            successors
                .row(task)
                .for_each(|later| release(&mut self.ready, later, end + timed.lag(task, later)));
            next.into_iter().for_each(|later| release(&mut self.start, later, end));
        }
        self.joint = joint;
        if measured < tasks.len() {
            return None;
        }
        for task in self.joint.iter().rev().map(|&task| task as usize) {
            let rest = successors.row(task).fold(timed.lead(task), |rest, later| {
                self.way_through(timed, (task, later)).max(rest)
            });
            let planned = self.next(tasks, task).map_or(0, |next| self.tail.get(next));
            self.rest.set(task, rest);
            self.tail.set(task, timed.tail(task, rest.max(planned), just_before(span)));
        }
        Some(span)
    }

    /// Makes an order that leaves nothing free.
    pub(super) fn write_chains(&self, tasks: &Tasks, order: &mut Order) {
        order.clear(tasks);
        for task in self.task_at.iter().rev().map(|&task| task as usize) {
            if let Some(next) = self.next(tasks, task) {
                let mut own = order.around_mut(tasks, task);
                own.copy_row(next, task);
                own.set(task, next);
            }
        }
    }

    /// Whether the plans keep an order.
    pub(super) fn keep(&self, tasks: &Tasks, order: &Order) -> bool {
        (0..tasks.len()).all(|task| {
            order.around(tasks, task).after(task).all(|later| self.place(later) > self.place(task))
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::Error;
    use crate::testing::two_patients;

    #[test]
    fn a_task_starts_when_its_agent_and_its_predecessors_are_done() {
        let mut case = two_patients();
        let (plans, mut starts) = (case.ids("BabA"), [0; 4]);
        let mut timing = case.timing(&[1, 2, 4, 8]);
        let timetable = timing.timetable(&plans).unwrap();
        timetable.starts().for_each(|(task, start)| starts[task.index()] = start);
        assert_eq!((starts, timetable.makespan()), ([6, 4, 0, 7], 15));
    }

    #[test]
    fn plans_must_list_each_task_once_and_must_not_deadlock() {
        let mut case = two_patients();
        let [a, b] = [case.ids("a")[0], case.ids("b")[0]];
        for (plans, error) in [
            ("aBbAa", Error::RepeatedTask(a)),
            ("aBA", Error::MissingTask(b)),
            ("BaAb", Error::PlansDeadlock),
        ] {
            let plans = case.ids(plans);
            assert_eq!(case.timing(&[1; 4]).timetable(&plans).err(), Some(error));
        }
    }
}
