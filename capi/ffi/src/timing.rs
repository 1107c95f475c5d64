//! Durations: the latest finish, start times, good plans, and the search within a deadline.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use precoord::{Budget, Deadline, DeadlineOptions, DeadlineSearch, SearchOptions, TaskId};

use crate::arguments::{self, array, array_mut, input, lent, output, sink};
use crate::instance::{Header, Searching};
use crate::status::run;
use crate::{Instance, Status, Task, TaskList};

/// A search lives at the start of the memory that was lent for it.
const HEADER_BYTES: usize = 6 * size_of::<usize>() + 336;
const _: () =
    assert!(size_of::<DeadlineSearch>() <= HEADER_BYTES && align_of::<DeadlineSearch>() <= 8);

/// A deadline that any rules meet.
pub const PRECOORD_NO_DEADLINE: u64 = 0xFFFF_FFFF_FFFF_FFFF;

/// How long the tasks take, and memory to work out times in.
///
/// An agent does one task at a time, and stands idle only while some task that its rules allow next is
/// not ready. Times are in any one unit, and begin at 0 unless a precoord_calendar says otherwise.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// Each task's duration, at its PRECOORD_TASK_INDEX. They may add up to at most 2^60.
    pub durations: *const u64,
    /// Their number, which must be above every task's index.
    pub count: usize,
    /// PRECOORD_TIMING_BYTES, or for a search PRECOORD_DEADLINE_BYTES. Every call overwrites it.
    pub memory: *mut c_void,
    /// Its size.
    pub bytes: usize,
}

/// What a search or an admission within a deadline aims for.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// By when everything must be done, or PRECOORD_NO_DEADLINE.
    pub deadline: u64,
    /// If true, `deadline` is a slack in thousandths. 250 means 25% later than the end of the best
    /// schedule found, or of `plans`.
    pub is_slack: bool,
    /// Optional: plans to start from, which stay legal. They are listed as for precoord_merge.
    pub plans: *const Task,
    /// The number of tasks in that list.
    pub plan_count: usize,
    /// Scales the work; see PRECOORD_DEFAULT_EFFORT.
    pub effort: u32,
    /// The same input, effort and seed give the same result on every target.
    pub seed: u64,
}

/// Where a search within a deadline stands.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DeadlineProgress {
    /// The added pairs of the best rules so far, each times its agent's weight.
    pub added: u64,
    /// All plans that keep those rules are done by then.
    pub latest_finish: u64,
    /// The deadline as a time. With slack it falls while better schedules are found.
    pub deadline: u64,
    /// The makespan of the best schedule found, or of the given plans.
    pub makespan: u64,
    /// No schedule ends before this time, so an earlier deadline is impossible.
    pub lower_bound: u64,
    /// A rough share of the work done, from 0 to 100.
    pub percent: u32,
    /// Whether further steps would do nothing.
    pub is_finished: bool,
    /// Whether the rules guarantee the deadline and any due times. If not, they are still safe, and
    /// come as near as the search could.
    pub is_met: bool,
}

impl From<precoord::DeadlineProgress> for DeadlineProgress {
    fn from(reached: precoord::DeadlineProgress) -> Self {
        Self {
            added: reached.added,
            latest_finish: reached.latest_finish,
            deadline: reached.deadline,
            makespan: reached.makespan,
            lower_bound: reached.lower_bound,
            percent: reached.percent,
            is_finished: reached.is_finished,
            is_met: reached.is_met(),
        }
    }
}

impl Timing {
    /// The durations, and the memory past the place of a search.
    pub(crate) unsafe fn parts(&self) -> Result<(&[u64], &'static mut [u32]), Status> {
        let words = self.bytes.saturating_sub(HEADER_BYTES) / 8 * 2;
        unsafe {
            Ok((
                array(self.durations, self.count)?,
                lent(self.memory.cast(), self.bytes, HEADER_BYTES, words)?,
            ))
        }
    }
}

impl Goal {
    pub(crate) unsafe fn converted(&self) -> Result<DeadlineOptions<'_>, Status> {
        let mut options = DeadlineOptions::new(match self.is_slack {
            true => {
                Deadline::SlackPerMille(self.deadline.try_into().or(Err(Status::InvalidArgument))?)
            }
            false => Deadline::At(self.deadline),
        });
        let plans = unsafe { arguments::tasks(self.plans, self.plan_count)? };
        (options.plans, options.effort, options.seed) =
            ((!self.plans.is_null()).then_some(plans), self.effort, self.seed);
        Ok(options)
    }
}

pub(crate) type Opened = Result<precoord::Timing<'static, 'static>, Status>;

unsafe fn open(instance: *mut Instance, timing: *const Timing) -> Opened {
    let (coordination, (durations, memory)) =
        unsafe { (Header::ready(instance)?, input(timing)?.parts()?) };
    Ok(coordination.timing(durations, memory)?)
}

/// Puts a search into its timing's memory.
pub(crate) unsafe fn start(
    instance: *mut Instance,
    timing: *const Timing,
    goal: *const Goal,
    open: impl FnOnce() -> Opened,
) -> Result<(), Status> {
    unsafe {
        let (header, home) =
            (Header::of(instance)?, input(timing)?.memory.cast::<DeadlineSearch>());
        let options = input(goal)?.converted()?;
        open()?.search(options).map(|search| home.write(search))?;
        *header.search() = Some(Searching::WithinDeadline(&mut *home));
        Ok(())
    }
}

/// The list may be empty.
pub(crate) fn write_by_index(
    times: impl Iterator<Item = (TaskId, u64)>,
    list: &mut [MaybeUninit<u64>],
) {
    for (task, time) in times {
        if let Some(entry) = list.get_mut(task.index()) {
            entry.write(time);
        }
    }
}

/// Whatever the agents do within their rules, everything is done by `finish`. Stage: ready.
///
/// If you have set the constraints yourself, this may give PRECOORD_STATUS_NOT_COORDINATED until they
/// have passed precoord_check.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_latest_finish(
    instance: *mut Instance,
    timing: *const Timing,
    finish: *mut u64,
) -> Status {
    run(|| unsafe {
        output(finish)?.write(open(instance, timing)?.latest_finish()?);
        Ok(())
    })
}

/// No plans end before `bound`, whatever the rules. Stage: ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_lower_bound(
    instance: *mut Instance,
    timing: *const Timing,
    bound: *mut u64,
) -> Status {
    run(|| unsafe {
        output(bound)?.write(open(instance, timing)?.lower_bound());
        Ok(())
    })
}

/// When the tasks start under these plans, and when the last ends. Stage: ready.
///
/// The plans are listed as for precoord_merge, which says whether they keep the rules. `starts`
/// (optional) is indexed like the durations, and is as long.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_start_times(
    instance: *mut Instance,
    timing: *const Timing,
    plans: *const Task,
    count: usize,
    starts: *mut u64,
    makespan: *mut u64,
) -> Status {
    run(|| unsafe {
        let starts = array_mut(starts, if starts.is_null() { 0 } else { input(timing)?.count })?;
        let (plans, makespan) = (arguments::tasks(plans, count)?, output(makespan)?);
        let mut timing = open(instance, timing)?;
        let timetable = timing.timetable(plans)?;
        write_by_index(timetable.starts(), starts);
        makespan.write(timetable.makespan());
        Ok(())
    })
}

/// Finds plans that keep the rules and end early, as one list of all tasks. Stage: ready.
///
/// The call cannot be cut into steps. `effort` scales its time, and 0 is the fastest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_schedule(
    instance: *mut Instance,
    timing: *const Timing,
    effort: u32,
    seed: u64,
    plans: *mut TaskList,
    makespan: *mut u64,
) -> Status {
    run(|| unsafe {
        let (plans, makespan, mut options) =
            (sink(plans)?, output(makespan)?, SearchOptions::default());
        (options.effort, options.seed) = (effort, seed);
        plans.make_room(Header::ready(instance)?.task_graph().task_count())?;
        let mut timing = open(instance, timing)?;
        let timetable = timing.schedule(options)?;
        plans.fill_at_once(timetable.starts().map(|(task, _)| task))?;
        makespan.write(timetable.makespan());
        Ok(())
    })
}

/// From ready to searching, for the most free pairs within a deadline. The rules are safe from here on.
///
/// The present rules stay until the search finds better ones. Leave the timing's memory alone until
/// precoord_search_stop. The other arguments are not needed after this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_deadline_start(
    instance: *mut Instance,
    timing: *const Timing,
    goal: *const Goal,
) -> Status {
    run(|| unsafe { start(instance, timing, goal, || open(instance, timing)) })
}

/// Searches on until `budget` is spent. It first ends the small piece of work that it is in. Stage:
/// searching, after precoord_deadline_start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_deadline_step(
    instance: *mut Instance,
    budget: u64,
    progress: *mut DeadlineProgress,
) -> Status {
    run(|| {
        let (search, progress) = unsafe { (Header::of(instance)?.search(), output(progress)?) };
        let Some(Searching::WithinDeadline(search)) = search else {
            return Err(Status::WrongStage);
        };
        progress.write(search.step(Budget(budget)).into());
        Ok(())
    })
}
