//! Release times, due times, working time and the present moment, as the caller gives them.

use super::hours::{Clocks, Closure, Opening};
use super::lags::{Lag, Lags};
use super::times::Times;
use crate::error::Error;
use crate::ids::TaskId;
use crate::limits::Limits;
use crate::storage::workspace;

/// When the tasks may start, when they are due, when the agents work, and how far the work is. All times
/// are in the unit of the durations. See [`Coordination::timing_by`](crate::Coordination::timing_by) for an example.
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
    /// The hours of the agents that are not always open.
    pub openings: &'a [Opening],
    /// When agents are closed besides.
    pub closures: &'a [Closure],
    /// In an admission, [`TaskId::in_batch`] names a new task.
    pub lags: &'a [Lag],
}

impl<'a> Calendar<'a> {
    /// The `u32` words that a calendar adds to the memory of a [`Timing`](crate::Timing) or its search.
    pub const fn words(limits: Limits) -> usize {
        if limits.are_supported() { Dates::words(limits.tasks) } else { 0 }
    }

    /// The same for one with so many openings and closures together, and so many lags.
    pub const fn words_with(limits: Limits, spans: usize, lags: usize) -> usize {
        if limits.are_supported() {
            Self::words_for(limits.agents, limits.tasks, spans, lags)
        } else {
            0
        }
    }

    pub(super) const fn words_for(agents: usize, tasks: usize, spans: usize, lags: usize) -> usize {
        Dates::words(tasks)
            .saturating_add(Clocks::words(agents, spans))
            .saturating_add(Lags::words(lags))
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

    /// Sets [`openings`](Self::openings) and [`closures`](Self::closures). The memory then needs
    /// [`words_with`](Self::words_with).
    ///
    /// ```
    /// use precoord::*;
    /// # let mut memory = [0; Limits::CONTROLLER.words()];
    /// # let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
    /// # let (painter, packer) = (graph.add_agent()?, graph.add_agent()?);
    /// # let (paint, pack) = (graph.add_task(painter)?, graph.add_task(packer)?);
    /// # graph.add_precedences(&[Pair::new(paint, pack)])?;
    /// # let mut shop = Coordination::new(graph);
    /// // Painting takes 3 hours, drying 4 and packing 2. The packer works the first 8 hours of each day.
    /// const LIMITS: Limits = Limits::new(2, 2, 1);
    /// let memory = &mut [0; Timing::words(LIMITS) + Calendar::words_with(LIMITS, 1, 1)];
    /// let shift = [Opening { agent: packer, start: 0, end: 8, every: 24 }];
    /// let drying = [Lag { before: paint, after: pack, time: 4 }];
    /// let calendar = Calendar::default().with_hours(&shift, &[]).with_lags(&drying);
    /// assert_eq!(shop.timing_by(&[3, 2], calendar, memory)?.latest_finish()?, 25);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub const fn with_hours(mut self, openings: &'a [Opening], closures: &'a [Closure]) -> Self {
        (self.openings, self.closures) = (openings, closures);
        self
    }

    /// Sets [`lags`](Self::lags). The memory then needs [`words_with`](Self::words_with).
    #[must_use]
    pub const fn with_lags(mut self, lags: &'a [Lag]) -> Self {
        self.lags = lags;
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
    pub(crate) struct Dates(tasks) {
        lasting {
            pub(super) releases: Times(tasks),
            pub(super) dues: Times(tasks),
            pub(crate) started: set(tasks),
        }
    }
}
