//! Admits a batch only if the promises still hold.

use super::calendar::{Arrival, Calendar};
use super::goal::Deadline;
use super::placing::Newcomers;
use super::workload::Workload;
use super::{Timing, load};
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::online::{Admission, Batch};
use crate::solve::SearchOptions;
use crate::storage::{Arena, words};
use crate::task_graph::{TaskGraph, Tasks};

/// What [`Coordination::admit_within`] goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms<'a> {
    /// Those of the old tasks, listed by [`TaskId::index`].
    pub durations: &'a [u64],
    /// That of the old tasks, with the hours of all agents and the lags of all tasks.
    pub calendar: Calendar<'a>,
    /// The times of the new tasks, in the order of the batch.
    pub arrivals: &'a [Arrival],
    /// For all tasks. Slack is counted from the earliest finish found.
    pub deadline: Deadline,
    /// How hard to try.
    pub search: SearchOptions,
}

impl<'a> Terms<'a> {
    /// At time 0, with no release or due time for an old task, and the default effort.
    pub fn new(durations: &'a [u64], arrivals: &'a [Arrival], deadline: Deadline) -> Self {
        Self {
            durations,
            calendar: Calendar::default(),
            arrivals,
            deadline,
            search: SearchOptions::default(),
        }
    }

    /// Sets [`calendar`](Self::calendar).
    #[must_use]
    pub const fn with_calendar(mut self, calendar: Calendar<'a>) -> Self {
        self.calendar = calendar;
        self
    }

    /// Sets [`search`](Self::search).
    #[must_use]
    pub const fn with_search(mut self, search: SearchOptions) -> Self {
        self.search = search;
        self
    }

    pub(crate) fn require_known(&self, tasks: &Tasks, batch: &Batch) -> Result<(), Error> {
        if self.arrivals.len() < batch.tasks.len() {
            return Err(Error::NoDuration(TaskId::in_batch(self.arrivals.len() as u32)));
        }
        // Ids that the batch would bring into being must not pass for known.
        let started = self.calendar.running.iter().chain(self.calendar.finished);
        started.into_iter().try_for_each(|id| tasks.find(id).map(drop))
    }
}

/// # Admitting within promises
impl Coordination<'_> {
    /// [`admit`](Self::admit), with the most free pairs that keep the deadline and all due times. If no
    /// such place is found, nothing changes, and [`Error::TooLate`] says what could be promised. An
    /// urgent batch is done as early as can be, and is refused if that breaks a promise.
    ///
    /// `memory` needs [`DeadlineSearch::words`](crate::DeadlineSearch::words) and [`Calendar::words`]
    /// together. Afterwards, put the arrivals' times into your lists, at their new ids.
    ///
    /// ```
    /// use precoord::*;
    /// # let mut memory = [0; Limits::CONTROLLER.words()];
    /// # let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
    /// # let (ward, lab) = (graph.add_agent()?, graph.add_agent()?);
    /// # let ann = Pair::new(graph.add_task(ward)?, graph.add_task(lab)?);
    /// # graph.add_precedences(&[ann])?;
    /// # let mut clinic = Coordination::new(graph);
    /// // Ann takes 10 minutes at the ward and 20 at the lab. Then Bob comes, and goes the other way.
    /// const LIMITS: Limits = Limits::new(2, 4, 2);
    /// let memory = &mut [0; DeadlineSearch::words(LIMITS) + Calendar::words(LIMITS)];
    /// let (bob, minutes) = (Route::<2>::through([lab, ward])?, [15, 5].map(Arrival::taking));
    /// let by = |time| Terms::new(&[10, 20], &minutes, Deadline::At(time));
    ///
    /// let refusal = clinic.admit_within(bob.batch(), by(30), memory).err();
    /// assert!(matches!(refusal, Some(Error::TooLate { latest_finish: 35, .. })));
    /// assert_eq!(clinic.admit_within(bob.batch(), by(35), memory)?.tasks().count(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn admit_within(
        &mut self,
        batch: Batch,
        terms: Terms,
        memory: &mut [u32],
    ) -> Result<Admission<'_>, Error> {
        self.require_no_traits()?;
        terms.require_known(&self.graph.tasks, &batch)?;
        let mut keep_promises = |coordination: &mut Self| {
            let mut timing = coordination.timing_with_arrivals(&terms, memory)?;
            timing.require_room_to_search()?;
            let newcomers =
                Newcomers { tasks: &[], is_urgent: batch.is_urgent, behind: batch.behind };
            let found = timing.place_arrivals(newcomers, terms.deadline, terms.search);
            let refusal =
                Error::TooLate { latest_finish: found.latest_finish, lateness: found.lateness };
            found.is_met().then_some(()).ok_or(refusal)
        };
        self.admit_if(&batch, None, &mut keep_promises)
    }
}

impl<'a> Coordination<'a> {
    #[cfg_attr(target_os = "none", inline(never))] // Keeps the loading off the stack of the search.
    fn timing_with_arrivals<'c>(
        &'c mut self,
        terms: &Terms,
        memory: &'c mut [u32],
    ) -> Result<Timing<'c, 'a>, Error> {
        let (workload, room) =
            load_terms(&self.graph, terms, true, Timing::words_of(&self.graph), memory)?;
        Ok(Timing { coordination: self, workload, room: room.into_words() })
    }
}

/// As [`load`]. If a batch is being admitted, its tasks take the times of the arrivals.
pub(crate) fn load_terms<'m>(
    graph: &TaskGraph,
    Terms { durations, calendar, arrivals, .. }: &Terms,
    has_batch: bool,
    words: usize,
    memory: &'m mut [u32],
) -> Result<(Workload<'m>, Arena<'m>), Error> {
    let (tasks, mut arrivals) = (&graph.tasks, arrivals.iter().copied());
    let is_new = |&task: &usize| has_batch && words::contains(graph.arrivals.tasks, task);
    let terms = &mut |task| match is_new(&task) {
        true => arrivals.next().ok_or(Error::NoDuration(tasks.id(task))),
        false => calendar.terms(durations, tasks.id(task)),
    };
    let (mut workload, mut room) = load(graph, Some(calendar), terms, words, memory)?;
    let find = |id: &TaskId| {
        // The tasks of a batch take rising slots.
        let mut new = (0..tasks.capacity()).filter_map(|slot| tasks.in_slot(slot)).filter(is_new);
        let task = match id.is_in_batch() {
            true => new.nth(id.index()),
            false => tasks.find(id).ok().filter(|task| !is_new(task)),
        };
        task.ok_or(Error::UnknownTask(*id))
    };
    workload.advance(tasks, calendar, &find, &mut room)?;
    Ok((workload, room))
}
