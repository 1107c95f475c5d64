//! Runs one agent from its briefs.
//!
//! A task starts only when all that it waits for is finished, so a task that has started ends
//! whatever others do. A newer brief replaces everything but what has started, and what is left to
//! do is then a part of a coordinated instance. So once all stations have the latest brief and
//! hear from each other, they cannot deadlock.

mod boot;
mod image;
mod memory;
mod messages;
mod progress;
mod report;
mod status;
mod store;
mod trail;
mod update;

use core::fmt;

pub use image::Image;
use memory::{Parts, RUNNING, Shape};
pub use messages::Received;
pub use progress::TaskState;
use progress::{Marks, Progress};
pub use report::{Objection, StationReport};
pub use status::StationStatus;
pub use store::{Boot, Flash, FlashError, Geometry, Store};
pub use trail::Trail;

use crate::brief::Brief;
use crate::error::Error;
use crate::ids::{Pair, TaskId};
use crate::wire::copy;

/// Runs one agent on its own controller, from a [`Brief`]. It links without the solvers, does no
/// I/O, and has no path to a panic. The agent does one task at a time.
/// [`running`](crate::running) says when a guard is enough.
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
/// let mut at_ward = Station::boot(&[], clinic.brief(ward, buffer)?, ward_memory)?;
/// let mut at_lab = Station::boot(&[], clinic.brief(lab, buffer)?, lab_memory)?;
/// assert_eq!(at_lab.start(test), Err(Error::StillWaiting(test)));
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
    /// A store keeps it. In two slots, a reset forgets it.
    trail: Trail,
    unsaved: Unsaved,
    is_lost: bool,
    /// To the last brief that was refused, until a newer one is taken. A reset forgets it.
    objection: Option<Objection>,
}

/// What has changed since the last save.
#[derive(Clone, Copy, PartialEq)]
enum Unsaved {
    Nothing,
    /// The tasks whose marks say so.
    Steps,
    All,
}

/// A task as a [`Station`] sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationTask {
    /// As in the brief.
    pub id: TaskId,
    /// Where it stands.
    pub state: TaskState,
    /// Whether a new precedence into it, or its cancellation, came when it had already started.
    pub is_late: bool,
    /// Whether it was [given up](Station::fail), and has not been [tried again](Station::retry).
    pub has_failed: bool,
}

/// # Working
impl Station<'_> {
    fn shape(&self) -> Shape {
        Shape::of(&self.brief())
    }

    fn parts(&mut self) -> Parts<'_> {
        let shape = self.shape();
        Parts::cut(self.memory, shape, shape.progress_bytes)
    }

    fn refresh(&mut self) {
        let running = self.running();
        let is_busy = running.is_some() || self.is_lost;
        let Parts { brief, progress, .. } = &mut self.parts();
        progress.refresh(brief, is_busy, running.and_then(|task| brief.place_of(task)));
    }

    /// The marks of the task at each place.
    fn marks(&self) -> impl Fn(usize) -> Marks + Copy {
        let progress = self.shape().progress().of(self.memory);
        move |place| Marks::at(progress, place)
    }

    fn marks_at(&self, place: usize) -> Marks {
        self.marks()(place)
    }

    /// The latest brief.
    pub fn brief(&self) -> Brief<'_> {
        memory::brief(self.memory)
    }

    /// The task that has started and not ended. After a reset it may be in any state of being done.
    pub fn running(&self) -> Option<TaskId> {
        memory::running(self.memory)
    }

    /// Where a task of the latest brief stands. Takes one pass over the ids.
    pub fn state(&self, task: TaskId) -> Result<TaskState, Error> {
        Ok(self.marks_at(self.brief().find(task)?).state())
    }

    /// The tasks of the latest brief, in the order of a legal plan.
    pub fn tasks(&self) -> impl Iterator<Item = StationTask> + Clone + '_ {
        let (brief, marks) = (self.brief(), self.marks());
        (0..brief.task_count).map(move |place| marks(place).of(brief.id(place)))
    }

    /// The tasks that the rules allow next. The agent may commit to any of them and wait for it,
    /// until a newer brief comes.
    pub fn allowed(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        let is_allowed = |state| matches!(state, TaskState::Allowed | TaskState::Startable);
        self.tasks().filter(move |task| is_allowed(task.state)).map(|task| task.id)
    }

    /// The tasks that can start now.
    pub fn startable(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        self.tasks().filter(|task| task.state == TaskState::Startable).map(|task| task.id)
    }

    /// Records that a startable task starts. [`save`](Self::save) before the work begins.
    pub fn start(&mut self, task: TaskId) -> Result<(), Error> {
        if self.is_lost {
            return Err(Error::Lost);
        }
        if let Some(running) = self.running() {
            return Err(Error::Busy(running));
        }
        let Parts { brief, progress, .. } = &self.parts();
        let place = next_step(brief, progress, &task)?;
        if progress.state(place) != TaskState::Startable {
            return Err(Error::StillWaiting(task));
        }
        self.step(Some(place), self.marks_at(place).with_state(TaskState::Running));
        Ok(())
    }

    /// Records that the running task has ended, even if a newer brief has taken it away.
    pub fn end(&mut self, task: TaskId) -> Result<(), Error> {
        let place = self.place_of_running(task)?;
        self.step(place, self.marks_at(place.unwrap_or(0)).with_state(TaskState::Finished));
        Ok(())
    }

    /// Gives the running task up. It counts as never started, so all who wait for it go on waiting.
    /// The [full report](Self::full_report) says so, and the task is held until it is
    /// [tried again](Self::retry), or the coordinator takes it away.
    pub fn fail(&mut self, task: TaskId) -> Result<(), Error> {
        self.place_of_running(task).map(|place| self.step(place, Marks::FAILURE))
    }

    /// Lets a task that has failed start again. For any other task it does nothing.
    pub fn retry(&mut self, task: TaskId) -> Result<(), Error> {
        let place = self.brief().find(task)?;
        if self.marks_at(place).has_failed() {
            self.step(Some(place), Marks(0));
        }
        Ok(())
    }

    fn place_of_running(&self, task: TaskId) -> Result<Option<usize>, Error> {
        if self.running() == Some(task) {
            Ok(self.brief().place_of(task))
        } else {
            Err(Error::NotRunning(task))
        }
    }

    /// Without a place, it is the end of a running task that is in the brief no more.
    fn step(&mut self, place: Option<usize>, marks: Marks) {
        match place {
            Some(place) => memory::set_marks(self.memory, place, marks.changed()),
            None => RUNNING.write(self.memory, 0),
        }
        let is_step = place.is_some() && self.unsaved != Unsaved::All;
        self.unsaved = if is_step { Unsaved::Steps } else { Unsaved::All };
        self.refresh();
    }

    /// Passes a plan that lists each task that has not started once, and keeps the rules.
    /// Otherwise the error names the first fault. Check again after each new brief.
    pub fn check_plan(&mut self, plan: &[TaskId]) -> Result<(), Error> {
        let Parts { brief, progress, spare } = &mut self.parts();
        copy(spare, progress.marks);
        let mut rehearsal = Progress::cut(spare, brief);
        for task in plan {
            rehearsal.set_state(next_step(brief, &rehearsal, task)?, TaskState::Finished);
        }
        let missing =
            (0..brief.task_count).find(|&place| rehearsal.state(place) < TaskState::Running);
        missing.map_or(Ok(()), |place| Err(Error::MissingTask(brief.id(place))))
    }
}

/// The place of a task that the rules allow after those that have started.
fn next_step(brief: &Brief, progress: &Progress, task: &TaskId) -> Result<usize, Error> {
    let place = brief.find(*task)?;
    if progress.state(place) >= TaskState::Running {
        return Err(Error::RepeatedTask(*task));
    }
    match progress.obstacle(brief, place, TaskState::Running) {
        Some(before) => Err(Error::BrokenRule(Pair::new(brief.id(before), *task))),
        None => Ok(place),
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
