//! The station of one agent.

use core::ffi::c_void;

use precoord::{AgentId, Received, StationTask, TaskId};

use crate::arguments::{
    self, array, explained, input, lent_bytes, optional_output, output, seal, sealed, sink,
};
use crate::status::run;
use crate::{Agent, ByteList, Image, Pair, Slots, Status, Task, TaskList};

const KIND: usize = 0x7374_6174;
pub(crate) const HEADER_BYTES: usize = size_of::<[usize; 6]>();
const _: () = assert!(size_of::<Header>() <= HEADER_BYTES);

/// A task that must follow an unfinished task of its own agent. To ask for several states, OR them.
pub const PRECOORD_TASK_HELD: u32 = 1;
/// A task that the rules allow next, but that waits for a peer or for the running task.
pub const PRECOORD_TASK_ALLOWED: u32 = 2;
/// A task that can start now.
pub const PRECOORD_TASK_STARTABLE: u32 = 4;
/// The task that has started and not ended.
pub const PRECOORD_TASK_RUNNING: u32 = 8;
/// A task that has ended.
pub const PRECOORD_TASK_FINISHED: u32 = 16;
/// Asks for the tasks that got a new precedence, or were cancelled, after they had started. It is no state.
pub const PRECOORD_TASK_LATE: u32 = 32;
/// Asks for the tasks that were given up and have not been tried again. Their state is PRECOORD_TASK_HELD.
pub const PRECOORD_TASK_FAILED: u32 = 128;

/// Stands for the coordinator where a peer is asked for.
pub const PRECOORD_COORDINATOR: u32 = 0xFFFF_FFFF;

/// A peer has finished something that a task waits for.
pub const PRECOORD_RECEIVED_NEWS: u32 = 1;
/// A newer brief has come, so check the agent's plan again.
pub const PRECOORD_RECEIVED_BRIEF: u32 = 2;
/// The brief makes a task wait that had already started; see PRECOORD_TASK_LATE.
pub const PRECOORD_RECEIVED_TOO_LATE: u32 = 4;

const _: () = assert!(
    Received::News as u32 == PRECOORD_RECEIVED_NEWS
        && Received::Brief as u32 == PRECOORD_RECEIVED_BRIEF
        && Received::BriefTooLate as u32 == PRECOORD_RECEIVED_BRIEF | PRECOORD_RECEIVED_TOO_LATE
);

/// Runs one agent from its briefs, in lent memory. It needs no instance, and does no I/O.
pub struct Station(());

#[repr(C)]
struct Header {
    seal: usize,
    station: precoord::Station<'static>,
}

pub(crate) unsafe fn open(
    station: *const Station,
) -> Result<&'static mut precoord::Station<'static>, Status> {
    unsafe { sealed(station.cast::<Header>(), KIND).map(|header| &mut (*header).station) }
}

/// Makes the bytes before a station's memory its handle.
pub(crate) unsafe fn install(header: *mut u8, station: precoord::Station<'static>) -> *mut Station {
    let header = header.cast::<Header>();
    unsafe { header.write(Header { seal: seal(header, KIND), station }) };
    header.cast()
}

/// Tells the tasks that are in any of some PRECOORD_TASK_ states.
pub(crate) fn is_in(states: u32) -> Result<impl Fn(&StationTask) -> bool + Clone, Status> {
    if states & !((2 * PRECOORD_TASK_LATE - 1) | PRECOORD_TASK_FAILED) != 0 {
        return Err(Status::InvalidArgument);
    }
    Ok(move |task: &StationTask| {
        let late = u32::from(task.is_late) * PRECOORD_TASK_LATE;
        (1 << task.state as u32 | late | (u32::from(task.has_failed) * PRECOORD_TASK_FAILED))
            & states
            != 0
    })
}

/// Makes a station in `memory`, at the first start and after every reset.
///
/// It goes on from the latest intact image in `slots`. Only if they have none, or are NULL, does
/// it begin with `brief`, and with nothing started. An image of another agent than that of
/// `brief` is PRECOORD_STATUS_FOREIGN. For raw flash, take precoord_store_boot instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_init(
    memory: *mut c_void,
    bytes: usize,
    slots: *const Slots,
    brief: *const u8,
    count: usize,
    station: *mut *mut Station,
) -> Status {
    run(|| unsafe {
        let (handle, brief) = (output(station)?, array(brief, count)?);
        let slots = if slots.is_null() { [&[][..]; 2] } else { arguments::slots(slots)? };
        let station = precoord::Station::boot(
            &slots,
            brief,
            lent_bytes(memory.cast(), bytes, HEADER_BYTES)?,
        )?;
        handle.write(install(memory.cast(), station));
        Ok(())
    })
}

/// Gives the station's image, if a start, an end or a brief is not saved yet. Otherwise the image's
/// count is 0.
///
/// Store it before you work on a task or send anything. It lies in the station's own memory, and
/// lasts until the next call on the station.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_save(station: *mut Station, image: *mut Image) -> Status {
    run(|| {
        let (station, image) = unsafe { (open(station)?, output(image)?) };
        image.write(match station.is_saved() {
            true => Image { bytes: core::ptr::null(), count: 0, slot: 0 },
            false => station.save()?.into(),
        });
        Ok(())
    })
}

/// Takes a brief or a peer's status, at any moment.
///
/// `received` (optional) gets PRECOORD_RECEIVED_ flags. PRECOORD_STATUS_DAMAGED, _FOREIGN and
/// _OUTDATED are normal on a real link. _MEMORY_TOO_SMALL and _FORKED need a person.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_receive(
    station: *mut Station,
    message: *const u8,
    count: usize,
    received: *mut u32,
) -> Status {
    run(|| unsafe {
        let received = optional_output(received)?;
        let flags = open(station)?.receive(array(message, count)?)? as u32;
        if let Some(received) = received {
            received.write(flags);
        }
        Ok(())
    })
}

/// Where a task stands: exactly one of the states from PRECOORD_TASK_HELD to PRECOORD_TASK_FINISHED.
/// To learn which tasks are late or have failed, ask precoord_station_tasks or precoord_station_first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_state(
    station: *const Station,
    task: Task,
    state: *mut u32,
) -> Status {
    run(|| unsafe {
        output(state)?.write(1 << open(station)?.state(TaskId::from_bits(task))? as u32);
        Ok(())
    })
}

/// The tasks of the latest brief that are in any of some PRECOORD_TASK_ states, in the order of a
/// legal plan.
///
/// An agent may commit to any task that is allowed or startable, until a newer brief comes.
/// A brief may have more tasks than the memory was sized for, so heed PRECOORD_STATUS_LIST_TOO_SMALL,
/// or call precoord_station_first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_tasks(
    station: *const Station,
    states: u32,
    tasks: *mut TaskList,
) -> Status {
    run(|| {
        let (station, tasks) = unsafe { (open(station)?, sink(tasks)?) };
        tasks.fill_at_once(station.tasks().filter(is_in(states)?).map(|task| task.id))
    })
}

/// The task that has started and not ended, or 0. A newer brief may have cancelled it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_running(
    station: *const Station,
    task: *mut Task,
) -> Status {
    run(|| unsafe {
        output(task)?.write(open(station)?.running().map_or(0, TaskId::to_bits));
        Ok(())
    })
}

/// Records that a startable task starts. Save before the work begins.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_start(station: *mut Station, task: Task) -> Status {
    run(|| Ok(unsafe { open(station)? }.start(TaskId::from_bits(task))?))
}

/// Records that the running task has ended.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_end(station: *mut Station, task: Task) -> Status {
    run(|| Ok(unsafe { open(station)? }.end(TaskId::from_bits(task))?))
}

/// Checks that a plan keeps the rules, and has each task that has not started exactly once.
///
/// `reason` (optional) gets the rule that PRECOORD_STATUS_BROKEN_RULE is about.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_check_plan(
    station: *mut Station,
    plan: *const Task,
    count: usize,
    reason: *mut Pair,
) -> Status {
    run(|| unsafe {
        let (plan, reason) = (arguments::tasks(plan, count)?, optional_output(reason)?);
        open(station)?.check_plan(plan).map_err(|error| explained(error, reason))
    })
}

/// Gives the next agent that waits for a task of this station. Begin with PRECOORD_COORDINATOR, and
/// call again until that comes back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_next_peer(
    station: *const Station,
    peer: *mut Agent,
) -> Status {
    run(|| unsafe {
        let from = AgentId::from_index(input(peer)?.wrapping_add(1));
        peer.write(
            open(station)?
                .peers()
                .find(|&next| next >= from)
                .map_or(PRECOORD_COORDINATOR, |next| next.index() as Agent),
        );
        Ok(())
    })
}

/// Writes the message for a peer: which of the tasks that it waits for are finished. For
/// PRECOORD_COORDINATOR it is a short report; precoord_station_report says more.
///
/// The station must be saved first. The message takes at most 28 bytes, plus 9 for each task.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_status(
    station: *const Station,
    to: Agent,
    message: *mut ByteList,
) -> Status {
    run(|| {
        let (station, message) = unsafe { (open(station)?, sink(message)?) };
        message.write_message(|out| match to {
            PRECOORD_COORDINATOR => station.report(out),
            peer => station.status(AgentId::from_index(peer), out),
        })
    })
}

/// Writes the message for the coordinator: which brief the station has, the tasks that are running,
/// finished or late, and why it has refused a brief. Coordinators of every version take it.
///
/// The station must be saved first. The message takes at most 35 bytes, plus 9 for each task.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_report(
    station: *const Station,
    message: *mut ByteList,
) -> Status {
    run(|| {
        let (station, message) = unsafe { (open(station)?, sink(message)?) };
        message.write_message(|out| station.full_report(out))
    })
}
