//! The coordination's side of running stations.

use core::ffi::c_void;

use precoord::{AgentId, Objection, StationReport, TaskId};

use crate::arguments::{self, array, input, output, sink};
use crate::instance::Header;
use crate::station::is_in;
use crate::status::run;
use crate::{
    Agent, ByteList, Edition, Image, Instance, Slots, Status, Task, TaskList, TaskVisitor,
};

/// What a station's report said and did.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Whose station sent it.
    pub agent: Agent,
    /// The revision of the brief that it has. While that is not the latest, send the latest again.
    pub revision: u32,
    /// How many tasks were retired. If any, the instance must be saved again.
    pub retired: usize,
}

/// Begins a series of solutions, whose first precoord_save is revision 1. Stage: ready.
///
/// The number must be one that no station has met: a random one, or the date and time. After a
/// reset, call precoord_restore instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_begin_lineage(instance: *mut Instance, lineage: u64) -> Status {
    run(|| {
        unsafe { Header::ready(instance) }.map(|coordination| coordination.begin_lineage(lineage))
    })
}

/// Makes the present state the next revision, and writes it to `room`. Stage: ready.
///
/// Store `image`, which points there, before you send a brief.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_save(
    instance: *mut Instance,
    room: *mut ByteList,
    image: *mut Image,
) -> Status {
    run(|| {
        let (coordination, room, image) =
            unsafe { (Header::ready(instance)?, sink(room)?, output(image)?) };
        image.write(room.write(|out| coordination.save(out), |saved| saved.bytes.len())?.into());
        Ok(())
    })
}

/// Fills an instance without agents from the latest intact image in the slots. Stage: ready.
///
/// PRECOORD_STATUS_DAMAGED means that there is none. Ids and revisions go on where they were.
/// Rules that were known to be safe when they were saved are trusted. Any others are checked
/// before the next brief or admission relies on them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_restore(instance: *mut Instance, slots: *const Slots) -> Status {
    run(|| unsafe { Ok(Header::ready(instance)?.restore(&arguments::slots(slots)?)?) })
}

/// The edition of the last save, or PRECOORD_STATUS_UNSAVED if anything has changed since. Stage:
/// ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_saved_edition(
    instance: *const Instance,
    edition: *mut Edition,
) -> Status {
    run(|| unsafe {
        output(edition)?
            .write(Header::ready(instance)?.saved_edition().ok_or(Status::Unsaved)?.into());
        Ok(())
    })
}

/// Writes all that an agent's station needs. Stage: ready.
///
/// The call is refused if anything has changed since the last save, or if the rules can deadlock.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_brief(
    instance: *mut Instance,
    agent: Agent,
    brief: *mut ByteList,
) -> Status {
    run(|| {
        let (coordination, brief) = unsafe { (Header::ready(instance)?, sink(brief)?) };
        brief.write_message(|out| coordination.brief(AgentId::from_index(agent), out))
    })
}

/// Cancels tasks that stations may have. Stage: ready.
///
/// From the next revision on they cannot start, and all who wait for them go on waiting.
/// precoord_take_report retires each once its station has answered. If it had already started, it
/// is named as late, and is retired only when it has finished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_cancel(
    instance: *mut Instance,
    tasks: *const Task,
    count: usize,
) -> Status {
    run(|| unsafe { Ok(Header::ready(instance)?.cancel(arguments::tasks(tasks, count)?)?) })
}

/// Looks into a station's report, and changes nothing.
///
/// `tasks` gets those that it lists in any of some PRECOORD_TASK_ states: running, finished, late or failed.
/// `trouble` gets what needs a person: PRECOORD_STATUS_LOST, _MEMORY_TOO_SMALL or _FORKED, and otherwise _OK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_read_report(
    message: *const u8,
    count: usize,
    states: u32,
    tasks: *mut TaskList,
    trouble: *mut Status,
) -> Status {
    run(|| unsafe {
        let (trouble, report) = (output(trouble)?, StationReport::read(array(message, count)?)?);
        sink(tasks)?.fill(report.tasks().filter(is_in(states)?).map(|task| task.id))?;
        trouble.write(match report.objection() {
            Some(Objection::TooLarge) => Status::MemoryTooSmall,
            Some(Objection::Forked) => Status::Forked,
            _ if report.lost_token().is_some() => Status::Lost,
            _ => Status::Ok,
        });
        Ok(())
    })
}

/// The tasks that a lost station may have begun. None can start until precoord_settle. Stage: ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_in_doubt(
    instance: *const Instance,
    tasks: *mut TaskList,
) -> Status {
    run(|| unsafe { sink(tasks)?.fill(Header::ready(instance)?.in_doubt()) })
}

/// Records what a person has found out about a task that is in doubt. If it was done it is retired,
/// and otherwise it may start. Stage: ready.
///
/// If it was done and had been cancelled or given a new precedence, nobody knows which came first. It
/// then stays until the next report of any station, which names it as late.
///
/// PRECOORD_STATUS_STILL_WAITING means that a station which waits for it must report first. Try again then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_settle(
    instance: *mut Instance,
    task: Task,
    was_done: bool,
) -> Status {
    run(|| unsafe { Ok(Header::ready(instance)?.settle(TaskId::from_bits(task), was_done)?) })
}

/// What a brief may carry beside the rules. Zero what you do not use, and give the same for all briefs of a revision.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Extras {
    /// The bytes that say what each task is, `data_bytes` a task, in the order of PRECOORD_TASK_INDEX.
    pub data: *const u8,
    /// At most 255.
    pub data_bytes: usize,
    /// How many tasks `data` has room for. Tasks past it get none.
    pub data_count: usize,
    /// An earlier lineage, with the same agent numbers. Its stations take this brief and start afresh.
    pub succeeds: u64,
}

/// Like precoord_brief, with extras. A brief that has any is of version 2, which stations of release
/// 0.1.0 refuse. Stage: ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_brief_with(
    instance: *mut Instance,
    agent: Agent,
    extras: *const Extras,
    brief: *mut ByteList,
) -> Status {
    run(|| {
        let (coordination, given, brief) =
            unsafe { (Header::ready(instance)?, input(extras)?, sink(brief)?) };
        let all = unsafe { array(given.data, given.data_bytes.saturating_mul(given.data_count))? };
        let data = |task: TaskId| {
            let rest = all.get(task.index().saturating_mul(given.data_bytes)..);
            rest.and_then(|rest| rest.get(..given.data_bytes)).unwrap_or_default()
        };
        let mut extras = precoord::Extras::default();
        (extras.data, extras.succeeds) = (&data, (given.succeeds != 0).then_some(given.succeeds));
        brief.write_message(|out| coordination.brief_with(AgentId::from_index(agent), &extras, out))
    })
}

/// Takes a station's report, however old. It retires the cancelled tasks that the station never
/// started. It retires a finished task once the stations that wait for it have reported too. Stage:
/// ready.
///
/// `on_late` (optional) gets each task that had started when its cancellation or a new precedence
/// into it arrived. PRECOORD_STATUS_FORKED means that the station has a brief that was not written
/// here; send nothing more then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_take_report(
    instance: *mut Instance,
    message: *const u8,
    count: usize,
    on_late: TaskVisitor,
    context: *mut c_void,
    report: *mut Report,
) -> Status {
    run(|| unsafe {
        let (header, message, report) =
            (Header::of(instance)?, array(message, count)?, output(report)?);
        let precoord::Report { agent, revision, retired, .. } = Header::ready(instance)?
            .take_report(message, |task| {
                if let Some(visitor) = on_late {
                    header.call_back(|| visitor(context, task.to_bits()));
                }
            })?;
        report.write(Report { agent: agent.index() as Agent, revision, retired });
        Ok(())
    })
}
