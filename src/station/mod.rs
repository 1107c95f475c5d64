//! Runs one agent from its briefs.
//!
//! A task starts only when all that it waits for is finished, so a task that has started ends
//! whatever others do. A newer brief replaces everything but what has started, and what is left to
//! do is then a part of a coordinated instance. So once all stations have the latest brief and
//! hear from each other, they cannot deadlock.

mod image;
mod memory;
mod messages;
mod update;

use core::fmt;

pub use image::Image;
use memory::{Parts, Shape};
pub use messages::Received;
pub(crate) use messages::{IS_FINISHED, IS_LATE};

use crate::brief::Brief;
use crate::error::Error;
use crate::ids::{Pair, TaskId};
use crate::wire::{bits, copy};

/// Runs one agent on its own controller, from a [`Brief`]. It links without the solvers, does no
/// I/O, and has no path to a panic. The agent does one task at a time.
///
/// Messages may be lost, repeated, late or damaged. Send each [`status`](Self::status) again from
/// time to time, and [`receive`](Self::receive) whatever comes.
///
/// ```
/// use precoord::*;
/// # let mut memory = [0; Limits::CONTROLLER.words()];
/// # let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
/// # let (ward, lab) = (graph.add_agent()?, graph.add_agent()?);
/// # let (sample, test) = (graph.add_task(ward)?, graph.add_task(lab)?);
/// # graph.add_precedences(&[Pair::new(sample, test)])?;
/// # let mut clinic = Coordination::new(graph);
/// // The lab tests a sample that the ward takes. Briefs come only from a state that was saved.
/// let buffer = &mut [0; 128];
/// clinic.begin_lineage(20261220);
/// let _to_store = clinic.save(buffer)?;
/// let [ward_memory, lab_memory] = &mut [[0; Station::bytes(8, 8, 8)]; 2];
/// let mut at_ward = Station::new(clinic.brief(ward, buffer)?, ward_memory)?;
/// let mut at_lab = Station::new(clinic.brief(lab, buffer)?, lab_memory)?;
/// assert_eq!(at_lab.start(test), Err(Error::StillWaiting(sample)));
///
/// at_ward.start(sample)?;
/// let _to_store_before_the_work = at_ward.save()?;
/// at_ward.end(sample)?;
/// let _to_store_before_telling = at_ward.save()?;
/// at_lab.receive(at_ward.status(lab, buffer)?)?;
/// assert!(at_lab.startable().eq([test]));
/// # Ok::<(), Error>(())
/// ```
pub struct Station<'a> {
    memory: &'a mut [u8],
    shape: Shape,
    is_saved: bool,
}

/// Where a task of a [`Station`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TaskState {
    /// The rules put a task before it that is not finished.
    Held,
    /// The rules allow it next, but it waits for a peer, or another task is running.
    Allowed,
    /// It can start now.
    Startable,
    /// It has started.
    Running,
    /// It has ended.
    Finished,
}

impl<'a> Station<'a> {
    /// The bytes to lend for briefs with at most so many tasks, [`waits`](Brief::waits) and
    /// [`tells`](Brief::tells); `usize::MAX` if there can be no such brief.
    pub const fn bytes(tasks: usize, waits: usize, tells: usize) -> usize {
        match Brief::most_bytes(tasks, waits, tells) {
            usize::MAX => usize::MAX,
            brief_bytes => Shape { brief_bytes, tasks, waits }.bytes(),
        }
    }

    /// A station with its first brief, and nothing started. After a reset use
    /// [`restore`](Self::restore) instead, or tasks are done twice.
    ///
    /// It never reads what the memory held, and a refusal leaves that untouched.
    pub fn new(brief: &[u8], memory: &'a mut [u8]) -> Result<Self, Error> {
        let mut station = Self::blank(Shape::of(&Brief::read(brief)?), memory)?;
        let mut parts = station.parts_mut();
        copy(parts.brief, brief);
        parts.refresh();
        Ok(station)
    }

    fn blank(shape: Shape, memory: &'a mut [u8]) -> Result<Self, Error> {
        if memory.len() < shape.bytes() {
            return Err(Error::BufferTooSmall(shape.bytes()));
        }
        memory.fill(0);
        Ok(Self { memory, shape, is_saved: false })
    }

    fn parts(&self) -> Parts<&[u8]> {
        Parts::cut(self.memory, self.shape)
    }

    fn parts_mut(&mut self) -> Parts<&mut [u8]> {
        Parts::cut(self.memory, self.shape)
    }

    /// The latest brief.
    pub fn brief(&self) -> Brief<'_> {
        Brief::trusted(self.parts().brief)
    }

    /// The task that has started and not ended. After a reset it may be in any state of being done.
    pub fn running(&self) -> Option<TaskId> {
        self.parts().running()
    }

    /// Where a task stands. Takes one pass over the ids.
    pub fn state(&self, task: TaskId) -> Result<TaskState, Error> {
        let parts = self.parts();
        match parts.running() {
            Some(running) if running == task => Ok(TaskState::Running),
            running => Ok(parts.state(Brief::trusted(parts.brief).find(task)?, running.is_some())),
        }
    }

    /// The tasks of the latest brief whose state is wanted, in the order of a legal plan.
    pub fn tasks(
        &self,
        is_wanted: impl Fn(TaskState) -> bool + Clone,
    ) -> impl Iterator<Item = TaskId> + Clone {
        let parts = self.parts();
        let (brief, running) = (Brief::trusted(parts.brief), parts.running());
        let running_place = running.and_then(|task| brief.place_of(task));
        let state = move |place| match Some(place) == running_place {
            true => TaskState::Running,
            false => parts.state(place, running.is_some()),
        };
        (0..brief.task_count)
            .filter(move |&place| is_wanted(state(place)))
            .map(move |place| brief.id(place))
    }

    /// The tasks that the rules allow next. The agent may commit to any of them and wait for it,
    /// until a newer brief comes.
    pub fn allowed(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        self.tasks(|state| matches!(state, TaskState::Allowed | TaskState::Startable))
    }

    /// The tasks that can start now.
    pub fn startable(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        self.tasks(|state| state == TaskState::Startable)
    }

    /// The tasks that got a new precedence when they had already started, so that it may be broken.
    pub fn late(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        let (brief, late) = (self.brief(), self.parts().progress.late);
        (0..brief.task_count)
            .filter(move |&place| bits::contains(late, place))
            .map(move |place| brief.id(place))
    }

    /// Records that a startable task starts. [`save`](Self::save) before the work begins.
    pub fn start(&mut self, task: TaskId) -> Result<(), Error> {
        let mut parts = self.parts_mut();
        if let Some(running) = parts.running() {
            return Err(Error::Busy(running));
        }
        let brief = Brief::trusted(parts.brief);
        let place = next_step(&brief, parts.progress.finished, task)?;
        for (at, wait) in brief.wait_links().enumerate() {
            if wait.place == place
                && wait.peer != brief.agent()
                && !bits::contains(parts.progress.heard, at)
            {
                return Err(Error::StillWaiting(wait.awaited()));
            }
        }
        parts.set_running(Some(task));
        self.is_saved = false;
        Ok(())
    }

    /// Records that the running task has ended, even if a newer brief has cancelled it.
    pub fn end(&mut self, task: TaskId) -> Result<(), Error> {
        let mut parts = self.parts_mut();
        if parts.running() != Some(task) {
            return Err(Error::NotRunning(task));
        }
        parts.set_running(None);
        if let Some(place) = Brief::trusted(parts.brief).place_of(task) {
            bits::set(parts.progress.finished, place, true);
        }
        parts.refresh();
        self.is_saved = false;
        Ok(())
    }

    /// Passes a plan that lists each task that has not started once, and keeps
    /// the rules. Otherwise the error names the first fault. Check again after each new brief.
    pub fn check_plan(&mut self, plan: &[TaskId]) -> Result<(), Error> {
        let parts = self.parts_mut();
        let (running, brief, rehearsed) =
            (parts.running(), Brief::trusted(parts.brief), parts.spare);
        copy(rehearsed, parts.progress.finished);
        if let Some(place) = running.and_then(|task| brief.place_of(task)) {
            bits::set(rehearsed, place, true);
        }
        for &task in plan {
            let place = next_step(&brief, rehearsed, task)?;
            bits::set(rehearsed, place, true);
        }
        let missing = (0..brief.task_count).find(|&place| !bits::contains(rehearsed, place));
        missing.map_or(Ok(()), |place| Err(Error::MissingTask(brief.id(place))))
    }
}

/// The place of a task that the rules allow after those that are `done`.
fn next_step(brief: &Brief, done: &[u8], task: TaskId) -> Result<usize, Error> {
    let place = brief.find(task)?;
    if bits::contains(done, place) {
        return Err(Error::RepeatedTask(task));
    }
    match bits::first_outside(brief.row(place), done) {
        Some(before) => Err(Error::BrokenRule(Pair::new(brief.id(before), task))),
        None => Ok(place),
    }
}

impl Parts<&[u8]> {
    /// Of a task that is not running.
    fn state(&self, place: usize, is_busy: bool) -> TaskState {
        match bits::contains(self.is_due, place) {
            true if is_busy || bits::contains(self.is_blocked, place) => TaskState::Allowed,
            true => TaskState::Startable,
            false if bits::contains(self.progress.finished, place) => TaskState::Finished,
            false => TaskState::Held,
        }
    }
}

impl fmt::Debug for Station<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Station")
            .field("brief", &self.brief())
            .field("running", &self.running())
            .finish_non_exhaustive()
    }
}
