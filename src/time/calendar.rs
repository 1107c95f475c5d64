//! Release times, due times and the present moment.
//!
//! All else knows only what is left to do: how long each task still takes, and from when it can run.

use super::times::{MAX_TOTAL, NEVER, Time, Times, time_of};
use crate::error::Error;
use crate::ids::TaskId;
use crate::limits::Limits;
use crate::storage::{Arena, words, workspace};
use crate::task_graph::Tasks;

/// When the tasks may start, when they are due, and how far the work is. All times are in the unit of
/// the durations. See [`Coordination::timing_by`](crate::Coordination::timing_by) for an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calendar<'a> {
    /// No task starts before its release time. They are listed like the durations, or not at all.
    pub releases: &'a [u64],
    /// By when each task must be done, or `u64::MAX`. They are listed like the durations, or not at all.
    pub dues: &'a [u64],
    /// What has not started by now starts no earlier.
    pub now: u64,
    /// The tasks that are running. One that has overrun is taken to end now.
    pub running: &'a [TaskId],
    /// When each of those started. Where the list ends, a task is taken to have started just now.
    pub starts: &'a [u64],
    /// The finished tasks that are not retired yet.
    pub finished: &'a [TaskId],
}

impl<'a> Calendar<'a> {
    /// The `u32` words that a calendar adds to the memory of a [`Timing`](crate::Timing) or its search.
    pub const fn words(limits: Limits) -> usize {
        if limits.are_supported() { Dates::words(limits.tasks) } else { 0 }
    }

    /// Sets [`releases`](Self::releases).
    #[must_use]
    pub const fn with_releases(mut self, releases: &'a [u64]) -> Self {
        self.releases = releases;
        self
    }

    /// Sets [`dues`](Self::dues).
    #[must_use]
    pub const fn with_dues(mut self, dues: &'a [u64]) -> Self {
        self.dues = dues;
        self
    }

    /// Sets [`now`](Self::now).
    #[must_use]
    pub const fn with_now(mut self, now: u64) -> Self {
        self.now = now;
        self
    }

    /// Sets [`running`](Self::running) and [`starts`](Self::starts).
    #[must_use]
    pub const fn with_running(mut self, running: &'a [TaskId], starts: &'a [u64]) -> Self {
        (self.running, self.starts) = (running, starts);
        self
    }

    /// Sets [`finished`](Self::finished).
    #[must_use]
    pub const fn with_finished(mut self, finished: &'a [TaskId]) -> Self {
        self.finished = finished;
        self
    }

    /// What the lists have for a task.
    pub(super) fn terms(&self, durations: &[u64], id: TaskId) -> Result<Arrival, Error> {
        let entry = |list: &[u64]| list.get(id.index()).copied().ok_or(Error::NoDuration(id));
        let optional = |list: &[u64], none| if list.is_empty() { Ok(none) } else { entry(list) };
        Ok(Arrival {
            duration: entry(durations)?,
            release: optional(self.releases, 0)?,
            due: optional(self.dues, u64::MAX)?,
        })
    }
}

/// The times of a task that has no id yet; see [`Terms`](crate::Terms).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Arrival {
    /// How long it takes.
    pub duration: u64,
    /// It starts no earlier.
    pub release: u64,
    /// By when it must be done, or `u64::MAX`.
    pub due: u64,
}

impl Arrival {
    /// A task that can start at once, and has no due time.
    pub const fn taking(duration: u64) -> Self {
        Self { duration, release: 0, due: u64::MAX }
    }
}

workspace! {
    /// By task number. Without a calendar, these are empty.
    pub(super) struct Dates(tasks) {
        lasting {
            pub(super) releases: Times(tasks),
            pub(super) dues: Times(tasks),
            pub(super) started: set(tasks),
        }
    }
}

impl Dates<'_> {
    pub(super) fn len_in_words(&self) -> usize {
        Self::words(self.dues.len())
    }
}

/// What is left to do.
pub(super) struct Workload<'a> {
    /// By task number.
    pub(super) durations: Times<'a>,
    pub(super) dates: Dates<'a>,
    /// No coordinated rules finish later, since some task is always running once all are released.
    pub(super) cap: Time,
}

impl<'a> Workload<'a> {
    /// `terms` is asked for each task in the order of their indices.
    pub(super) fn new(
        tasks: &Tasks,
        calendar: Option<&Calendar>,
        terms: &mut dyn FnMut(usize) -> Result<Arrival, Error>,
        arena: &mut Arena<'a>,
    ) -> Result<Self, Error> {
        let durations = Times::cut(arena, tasks.len());
        let dates = Dates::cut(arena, calendar.map_or(0, |_| tasks.len()));
        let (mut workload, mut total) = (Self { durations, dates, cap: 0 }, 0_u64);
        let mut last_release = calendar.map_or(0, |calendar| calendar.now);
        for task in (0..tasks.capacity()).filter_map(|slot| tasks.in_slot(slot)) {
            let Arrival { duration, release, due } = terms(task)?;
            (total, last_release) = (total.saturating_add(duration), last_release.max(release));
            workload.durations.set(task, time_of(duration));
            if let Some(calendar) = calendar {
                workload.dates.releases.set(task, time_of(release.max(calendar.now)));
                workload.dates.dues.set(task, time_of(due));
            }
        }
        if total.saturating_add(last_release) > MAX_TOTAL {
            return Err(Error::TooLong);
        }
        workload.cap = total as Time;
        Ok(workload)
    }

    /// See [`Timed::end`](super::timed::Timed::end).
    pub(super) fn end(&self, task: usize, start: Time) -> Time {
        start + self.durations.get(task)
    }

    /// Leaves of the started tasks what is still to come, and lets their agents wait for that.
    pub(super) fn advance(&mut self, tasks: &Tasks, calendar: &Calendar) -> Result<(), Error> {
        let (Self { durations, dates, cap }, now) = (&mut *self, calendar.now as Time);
        dates.started.fill(0);
        for (at, id) in calendar.running.iter().chain(calendar.finished).enumerate() {
            let task = tasks.find(id)?;
            if words::contains(dates.started, task) {
                return Err(Error::RepeatedTask(*id));
            }
            let passed = match at < calendar.running.len() {
                true => calendar.starts.get(at).map_or(0, |&start| (now - time_of(start)).max(0)),
                false => NEVER,
            };
            let done = passed.min(durations.get(task));
            durations.add(task, -done);
            *cap -= done;
            words::insert(dates.started, task);
            dates.releases.set(task, now);
            // No rule can help it any more.
            dates.dues.set(task, NEVER);
        }
        *cap += (0..tasks.len()).fold(now, |last, task| dates.releases.get(task).max(last));
        for task in calendar.running.iter().map(|id| tasks.number(id)) {
            let (end, dates) = (self.end(task, now), &mut self.dates);
            for peer in tasks.peers(task).filter(|&peer| !words::contains(dates.started, peer)) {
                dates.releases.raise(peer, end);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
impl Workload<'static> {
    pub(super) fn of(case: &crate::testing::Case, durations: &[u64]) -> Self {
        let tasks = case.local().tasks;
        let terms = &mut |task| Ok(Arrival::taking(durations[tasks.slot(task)]));
        Self::new(tasks, None, terms, &mut crate::testing::arena()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, two_patients};

    const MINUTES: [u64; 4] = [10, 5, 15, 20];

    fn chains() -> Case {
        two_patients().constrained("aB bA")
    }

    #[test]
    fn a_release_holds_up_all_that_follows() {
        let calendar = Calendar::default().with_releases(&[100, 0, 0, 0]);
        assert_eq!(chains().promises(&MINUTES, calendar), [110, 115, 15, 130]);
    }

    #[test]
    fn a_running_task_has_its_rest_to_do_and_a_finished_one_nothing() {
        let mut case = chains();
        let [a, b] = ["a", "b"].map(|name| case.ids(name));
        let at = |now| Calendar::default().with_now(now).with_finished(&a);
        assert_eq!(case.promises(&MINUTES, at(12).with_running(&b, &[0])), [12, 20, 15, 35]);
        assert_eq!(case.promises(&MINUTES, at(18).with_running(&b, &[0])), [18, 23, 18, 38]);
        assert_eq!(case.promises(&MINUTES, at(12).with_running(&b, &[])), [12, 32, 27, 47]);
    }

    #[test]
    fn a_running_task_waits_for_none_that_it_was_free_of() {
        let mut case = Case::new(&["ax", "b"], "ab");
        let a = case.ids("a");
        assert_eq!(case.promises(&[1, 9, 2], Calendar::default()), [10, 10, 12]);
        assert_eq!(
            case.promises(&[1, 9, 2], Calendar::default().with_running(&a, &[])),
            [1, 10, 3]
        );
    }

    #[test]
    fn short_lists_far_times_and_repeats_are_refused() {
        let mut case = chains();
        let (ids, none) = (case.ids("aB"), Calendar::default());
        for (calendar, error) in [
            (none.with_dues(&[1]), Error::NoDuration(ids[1])),
            (none.with_now(MAX_TOTAL), Error::TooLong),
            (none.with_running(&ids, &[]).with_finished(&ids), Error::RepeatedTask(ids[0])),
        ] {
            let timing =
                case.coordination.timing_by(&MINUTES, calendar, crate::testing::dirty(999));
            assert_eq!(timing.err(), Some(error));
        }
    }
}
