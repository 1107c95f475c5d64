//! One chain of tasks for each agent, out of which tasks are taken and into which they are put back.
//!
//! A task starts after its predecessors, and after the one before it in its chain has freed the agent. If
//! that one holds, this is when its taker starts. Chains can be carried out if these waits form no cycle.

use super::plant::Plant;
use crate::storage::{NONE, words, workspace};
use crate::time::{NEVER, Outcome, Times};

workspace! {
    pub(super) struct BoardSpace(agents, tasks) {
        temporary {
            /// A task's neighbours in its chain, and each chain's last task, or [`NONE`].
            previous: words(tasks),
            next: words(tasks),
            last: words(agents),
            /// The other tasks that have not started are *loose*, and hold up only their successors.
            is_placed: set(tasks),
            /// The tasks whose times are worked out, each after all that it waits for, and the same as a set.
            pub(super) timed: stack(tasks),
            is_timed: set(tasks),
            /// A task that waits for one of these cannot be timed yet.
            pub(super) is_pending: set(tasks),
            path: stack(tasks),
            pub(super) start: Times(tasks),
            pub(super) end: Times(tasks),
            /// The latest start that keeps the limits.
            pub(super) latest: Times(tasks),
        }
    }
}

pub(super) struct Board<'a> {
    pub(super) plant: Plant<'a>,
    pub(super) space: BoardSpace<'a>,
    /// How many tasks were timed so far.
    pub(super) work: usize,
}

fn linked(word: u32) -> Option<usize> {
    (word != NONE).then_some(word as usize)
}

/// What holds up a task.
#[derive(Clone, Copy)]
enum Source {
    /// Its end and the lag.
    Predecessor(usize),
    End(usize),
    Start(usize),
}

impl<'a> Board<'a> {
    /// All tasks are loose.
    pub(super) fn new(plant: Plant<'a>, space: BoardSpace<'a>) -> Self {
        let mut board = Self { plant, space, work: 0 };
        board.load(&[]);
        board
    }

    /// Chains these tasks in this order, and leaves the others loose.
    pub(super) fn load(&mut self, sequence: &[u32]) {
        self.space.last.fill(NONE);
        self.space.is_placed.fill(0);
        self.space.is_pending.fill(0);
        let (plant, tasks) = (self.plant, sequence.iter().map(|&task| task as usize));
        tasks.filter(|&task| !plant.has_started(task)).for_each(|task| self.insert(task, None));
    }

    pub(super) fn is_placed(&self, task: usize) -> bool {
        words::contains(self.space.is_placed, task)
    }

    pub(super) fn is_loose(&self, task: usize) -> bool {
        !self.is_placed(task) && !self.plant.has_started(task)
    }

    pub(super) fn is_timed(&self, task: usize) -> bool {
        words::contains(self.space.is_timed, task)
    }

    pub(super) fn next(&self, task: usize) -> Option<usize> {
        self.is_placed(task).then(|| linked(self.space.next[task]))?
    }

    /// The task that stands before one of its agent's, or at the end of that chain.
    pub(super) fn before(&self, agent: usize, task: Option<usize>) -> Option<usize> {
        linked(task.map_or(self.space.last[agent], |task| self.space.previous[task]))
    }

    /// Puts a loose task before another, or at the end.
    pub(super) fn insert(&mut self, task: usize, next: Option<usize>) {
        let (BoardSpace { previous, last, is_placed, .. }, agent) =
            (&mut self.space, self.plant.tasks().owner(task));
        let earlier = core::mem::replace(
            next.map_or(&mut last[agent], |next| &mut previous[next]),
            task as u32,
        );
        previous[task] = earlier;
        words::insert(is_placed, task);
        self.space.next[task] = next.map_or(NONE, |next| next as u32);
        linked(earlier).inspect(|&earlier| self.space.next[earlier] = task as u32);
    }

    pub(super) fn remove(&mut self, task: usize) {
        let (BoardSpace { previous, next, last, is_placed, .. }, agent) =
            (&mut self.space, self.plant.tasks().owner(task));
        let (earlier, later) = (previous[task], next[task]);
        *linked(later).map_or(&mut last[agent], |later| &mut previous[later]) = earlier;
        linked(earlier).inspect(|&earlier| next[earlier] = later);
        words::remove(is_placed, task);
    }

    /// Visits what holds up a task, until `visit` gives something.
    #[inline]
    fn find_source<T>(&self, task: usize, mut visit: impl FnMut(Source) -> Option<T>) -> Option<T> {
        let plant = self.plant;
        if plant.has_started(task) {
            return None;
        }
        let found = plant.predecessors(task).find_map(|before| visit(Source::Predecessor(before)));
        if found.is_some() || !self.is_placed(task) {
            return found;
        }
        match linked(self.space.previous[task]) {
            Some(earlier) => {
                visit(plant.taker(earlier).map_or(Source::End(earlier), Source::Start))
            }
            None => plant
                .occupants(plant.tasks().owner(task))
                .find_map(|held| visit(Source::Start(plant.taker(held)?))),
        }
    }

    /// Forgets all times but those of the first so many tasks.
    pub(super) fn forget(&mut self, kept: usize) {
        let BoardSpace { timed, is_timed, .. } = &mut self.space;
        match kept {
            0 => is_timed.fill(0),
            _ => timed.as_slice()[kept..]
                .iter()
                .for_each(|&task| words::remove(is_timed, task as usize)),
        }
        timed.truncate(kept);
    }

    /// Starts a task as soon as it can, after all that it waits for. It fails if one of those is pending,
    /// or lies on a cycle.
    pub(super) fn time(&mut self, root: usize) -> Option<()> {
        if self.is_timed(root) {
            return Some(());
        }
        let (timed, was_pending) = (self.plant.timed, words::contains(self.space.is_pending, root));
        let mut unknown = Some(root);
        loop {
            if let Some(task) = unknown {
                self.space.path.push(task);
                words::insert(self.space.is_pending, task);
            }
            let Some(task) = self.space.path.top() else { return Some(()) };
            let (BoardSpace { start, end, .. }, mut ready) = (&self.space, timed.release(task));
            unknown = self.find_source(task, |source| {
                let (Source::Predecessor(other) | Source::End(other) | Source::Start(other)) =
                    source;
                if !self.is_timed(other) {
                    return Some(other);
                }
                ready = ready.max(match source {
                    Source::Predecessor(_) => end.get(other) + timed.lag(other, task),
                    Source::End(_) => end.get(other),
                    Source::Start(_) => start.get(other),
                });
                None
            });
            let BoardSpace { start, end, path, is_pending, is_timed, .. } = &mut self.space;
            if unknown.is_some_and(|other| words::contains(is_pending, other)) {
                while let Some(task) = path.pop() {
                    words::remove(is_pending, task);
                }
                was_pending.then(|| words::insert(is_pending, root));
                return None;
            } else if unknown.is_none() {
                let reading = timed.opening(task, ready);
                start.set(task, timed.start_at(task, reading));
                end.set(task, timed.end_at(task, reading + timed.work(task)));
                path.pop();
                words::remove(is_pending, task);
                words::insert(is_timed, task);
                self.space.timed.push(task);
                self.work += 1;
            }
        }
    }

    /// Times all tasks, unless the chains cannot be carried out.
    pub(super) fn measure(&mut self) -> Option<Outcome> {
        let (plant, tasks) = (self.plant, self.plant.tasks());
        self.forget(0);
        for agent in 0..tasks.agent_count {
            self.before(agent, None).map_or(Some(()), |last| self.time(last))?;
        }
        (0..plant.len()).try_for_each(|task| self.time(task))?;
        Some(plant.timed.outcome(&|task| self.space.end.get(task)))
    }

    /// Works out the latest starts of measured chains that are no worse than this. Without it, any start will do.
    pub(super) fn limit(&mut self, outcome: Option<Outcome>) {
        let timed = self.plant.timed;
        let Some(Outcome { finish, lateness }) = outcome else {
            return self.space.latest.fill(NEVER);
        };
        // Until a task is reached, these are its latest end and its latest start.
        let mut ends = core::mem::replace(&mut self.space.end, Times::empty());
        let mut starts = core::mem::replace(&mut self.space.latest, Times::empty());
        (0..self.plant.len())
            .for_each(|task| ends.set(task, finish.min(timed.due(task) + lateness)));
        starts.fill(NEVER);
        for task in self.space.timed.as_slice().iter().rev().map(|&task| task as usize) {
            let latest = timed.start(task, ends.get(task)).min(starts.get(task));
            starts.set(task, latest);
            self.find_source(task, |source| {
                match source {
                    Source::Predecessor(other) => {
                        ends.lower(other, latest - timed.lag(other, task))
                    }
                    Source::End(other) => ends.lower(other, latest),
                    Source::Start(other) => starts.lower(other, latest),
                }
                None::<()>
            });
        }
        (self.space.end, self.space.latest) = (ends, starts);
        self.work += self.plant.len();
    }
}
