//! Release times, due times and the present moment, and admitting within the promises.

use core::ptr::null;

use precoord::{Admission, Coordination, Error, SearchOptions, Terms};

use crate::arguments::{self, array, array_mut, input, optional_output, optional_sink, sink};
use crate::instance::Header;
use crate::status::run;
use crate::timing::{Opened, start, write_by_index};
use crate::{
    Batch, Goal, Instance, PRECOORD_BATCH_URGENT, Status, Task, TaskList, Timing, WorkingTime,
};

/// When the tasks may start, when they are due, and how far the work is. Zero what you do not use.
///
/// A call that takes one needs PRECOORD_CALENDAR_BYTES more in the memory of its precoord_timing.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Calendar {
    /// Optional: no task starts before its entry. It is indexed like the durations, and is as long.
    pub releases: *const u64,
    /// Optional: by when each task must be done, or PRECOORD_NO_DEADLINE. It is indexed in the same way.
    pub dues: *const u64,
    /// What has not started by now starts no earlier.
    pub now: u64,
    /// The tasks that are running. One that has overrun is taken to end now.
    pub running: *const Task,
    /// Optional: when each of those started. Without it, they are taken to have started just now.
    pub starts: *const u64,
    /// The number of running tasks.
    pub running_count: usize,
    /// The finished tasks that are not retired yet.
    pub finished: *const Task,
    /// Their number.
    pub finished_count: usize,
}

/// The times of a task that is to be admitted.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// How long it takes.
    pub duration: u64,
    /// It starts no earlier.
    pub release: u64,
    /// By when it must be done, or PRECOORD_NO_DEADLINE.
    pub due: u64,
}

const _: () = assert!(size_of::<Arrival>() == size_of::<precoord::Arrival>());

/// What could be promised with a batch that was refused as too late.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Offer {
    /// By when all would be done.
    pub latest_finish: u64,
    /// By how much the worst due time would be missed, or 0.
    pub lateness: u64,
}

impl Calendar {
    pub(crate) unsafe fn converted(
        &self,
        timing: &Timing,
        working_time: *const WorkingTime,
    ) -> Result<precoord::Calendar<'static>, Status> {
        let optional = |list: *const u64, count| unsafe {
            array(list, if list.is_null() { 0 } else { count })
        };
        let running = unsafe { arguments::tasks(self.running, self.running_count)? };
        Ok(unsafe { WorkingTime::calendar(working_time)? }
            .with_releases(optional(self.releases, timing.count)?)
            .with_dues(optional(self.dues, timing.count)?)
            .with_now(self.now)
            .with_running(running, optional(self.starts, self.running_count)?)
            .with_finished(unsafe { arguments::tasks(self.finished, self.finished_count)? }))
    }
}

unsafe fn open(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    working_time: *const WorkingTime,
) -> Opened {
    unsafe {
        let (coordination, timing) = (Header::ready(instance)?, input(timing)?);
        let (calendar, (durations, memory)) =
            (input(calendar)?.converted(timing, working_time)?, timing.parts()?);
        Ok(coordination.timing_by(durations, calendar, memory)?)
    }
}

/// Whatever the agents do within their rules, each task is done by its entry in `promises`. Stage:
/// ready.
///
/// That array is indexed like the durations, and is as long. As time passes, no promise gets later
/// unless a task overruns. `lower_bound` (optional) gets a time before which no plans end. If you
/// have set the constraints yourself, this may give PRECOORD_STATUS_NOT_COORDINATED until they have
/// passed precoord_check.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_promises(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    promises: *mut u64,
    lower_bound: *mut u64,
) -> Status {
    unsafe { precoord_promises_at_work(instance, timing, calendar, null(), promises, lower_bound) }
}

/// The same as precoord_promises, with hours and lags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_promises_at_work(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    working_time: *const WorkingTime,
    promises: *mut u64,
    lower_bound: *mut u64,
) -> Status {
    run(|| unsafe {
        let (promises, lower_bound) =
            (array_mut(promises, input(timing)?.count)?, optional_output(lower_bound)?);
        let mut timing = open(instance, timing, calendar, working_time)?;
        write_by_index(timing.promises()?, promises);
        if let Some(bound) = lower_bound {
            bound.write(timing.lower_bound());
        }
        Ok(())
    })
}

/// Like precoord_schedule, with a calendar. The plans keep the due times as nearly as they can, and
/// then end early. Stage: ready.
///
/// `starts` (optional) is indexed like the durations, and is as long.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_schedule_by(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    effort: u32,
    seed: u64,
    plans: *mut TaskList,
    starts: *mut u64,
) -> Status {
    unsafe {
        precoord_schedule_at_work(instance, timing, calendar, null(), effort, seed, plans, starts)
    }
}

/// The same as precoord_schedule_by, with hours and lags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_schedule_at_work(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    working_time: *const WorkingTime,
    effort: u32,
    seed: u64,
    plans: *mut TaskList,
    starts: *mut u64,
) -> Status {
    run(|| unsafe {
        let (plans, starts) = (
            sink(plans)?,
            array_mut(starts, if starts.is_null() { 0 } else { input(timing)?.count })?,
        );
        plans.make_room(Header::ready(instance)?.task_graph().task_count())?;
        let mut timing = open(instance, timing, calendar, working_time)?;
        let timetable =
            timing.schedule(SearchOptions::default().with_effort(effort).with_seed(seed))?;
        write_by_index(timetable.starts(), starts);
        plans.fill_at_once(timetable.starts().map(|(task, _)| task))
    })
}

/// Like precoord_start_times, with a calendar, hours and lags. Stage: ready.
///
/// `starts` and `ends` (both optional) are indexed like the durations, and are as long.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_start_times_at_work(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    working_time: *const WorkingTime,
    plans: *const Task,
    count: usize,
    starts: *mut u64,
    ends: *mut u64,
) -> Status {
    run(|| unsafe {
        let length = input(timing)?.count;
        let optional = |list: *mut u64| array_mut(list, if list.is_null() { 0 } else { length });
        let (plans, starts, ends) =
            (arguments::tasks(plans, count)?, optional(starts)?, optional(ends)?);
        let mut timing = open(instance, timing, calendar, working_time)?;
        let timetable = timing.timetable(plans)?;
        write_by_index(timetable.starts(), starts);
        write_by_index(timetable.ends(), ends);
        Ok(())
    })
}

/// Like precoord_deadline_start, with a calendar. The search keeps its due times too. Stage: ready,
/// and then searching.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_deadline_start_by(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    goal: *const Goal,
) -> Status {
    unsafe { precoord_deadline_start_at_work(instance, timing, calendar, null(), goal) }
}

/// The same as precoord_deadline_start_by, with hours and lags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_deadline_start_at_work(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    working_time: *const WorkingTime,
    goal: *const Goal,
) -> Status {
    run(|| unsafe {
        start(instance, timing, goal, || open(instance, timing, calendar, working_time))
    })
}

/// Like precoord_admit, but leaves the most free pairs that keep the goal's deadline and all due
/// times. Stage: ready.
///
/// `timing` and `calendar` describe the old tasks, and `timing` needs the memory for a search.
/// `arrivals` has an entry for each new task; afterwards, copy those into your arrays at the ids in
/// `admitted` (optional). An urgent batch is done as early as can be. The goal must have no plans,
/// and the batch must not allow tightening.
///
/// With PRECOORD_STATUS_TOO_LATE nothing has changed, and `offer` (optional) says what could be promised.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_admit_within(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    goal: *const Goal,
    batch: *const Batch,
    arrivals: *const Arrival,
    admitted: *mut TaskList,
    offer: *mut Offer,
) -> Status {
    unsafe {
        precoord_admit_at_work(
            instance,
            timing,
            calendar,
            null(),
            goal,
            batch,
            arrivals,
            admitted,
            offer,
        )
    }
}

/// The same as precoord_admit_within, with hours and lags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_admit_at_work(
    instance: *mut Instance,
    timing: *const Timing,
    calendar: *const Calendar,
    working_time: *const WorkingTime,
    goal: *const Goal,
    batch: *const Batch,
    arrivals: *const Arrival,
    admitted: *mut TaskList,
    offer: *mut Offer,
) -> Status {
    run(|| unsafe {
        Header::ready(instance)?;
        let timing = input(timing)?;
        let times = (timing, input(calendar)?.converted(timing, working_time)?);
        admit_by(
            instance,
            times,
            goal,
            (batch, arrivals),
            (admitted, offer),
            |to, batch, terms, memory| to.admit_within(batch, terms, memory),
        )
    })
}

/// Converts the arguments of an admission within a deadline, and writes its outcome.
pub(crate) unsafe fn admit_by(
    instance: *mut Instance,
    (timing, calendar): (&Timing, precoord::Calendar),
    goal: *const Goal,
    (batch, arrivals): (*const Batch, *const Arrival),
    (admitted, offer): (*mut TaskList, *mut Offer),
    admit: impl for<'c> FnOnce(
        &'c mut Coordination<'static>,
        precoord::Batch,
        Terms,
        &mut [u32],
    ) -> Result<Admission<'c>, Error>,
) -> Result<(), Status> {
    unsafe {
        let (header, coordination) = (Header::of(instance)?, Header::ready(instance)?);
        let (goal, batch) =
            (input(goal)?.converted()?, input(batch)?.converted(PRECOORD_BATCH_URGENT)?);
        let (mut admitted, offer) = (optional_sink(admitted)?, optional_output(offer)?);
        if goal.plans.is_some() {
            return Err(Status::InvalidArgument);
        }
        if let Some(list) = &mut admitted {
            list.make_room(batch.tasks.len())?;
        }
        let (durations, memory) = timing.parts()?;
        let terms =
            Terms::new(durations, array(arrivals.cast(), batch.tasks.len())?, goal.deadline)
                .with_calendar(calendar)
                .with_search(
                    SearchOptions::default().with_effort(goal.effort).with_seed(goal.seed),
                );
        let admission = admit(coordination, batch, terms, memory).inspect_err(|error| {
            if let (&Error::TooLate { latest_finish, lateness, .. }, Some(offer)) = (error, offer) {
                offer.write(Offer { latest_finish, lateness });
            }
        })?;
        header.has_tightened_undecided.set(false);
        admitted.map_or(Ok(()), |list| list.fill(admission.tasks()))
    }
}
