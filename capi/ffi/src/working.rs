//! What a controller's loop asks of its station, in calls that need no list.

use precoord::{Error, TaskId};

use crate::arguments::{array, output};
use crate::station::{is_in, open};
use crate::status::run;
use crate::{Agent, Edition, Station, Status, Task};

/// Who a station is, and what it runs.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    /// The lineage and the revision of its brief.
    pub edition: Edition,
    /// Its agent.
    pub agent: Agent,
    /// Whether it has lost its state, and starts nothing until the coordinator has answered its report.
    pub is_lost: bool,
}

/// The station's agent, lineage and revision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_identity(
    station: *const Station,
    identity: *mut Identity,
) -> Status {
    run(|| unsafe {
        let (station, identity) = (open(station)?, output(identity)?);
        let (brief, is_lost) = (station.brief(), station.is_lost());
        identity.write(Identity {
            edition: brief.edition().into(),
            agent: brief.agent().index() as Agent,
            is_lost,
        });
        Ok(())
    })
}

/// Takes whatever a link has put into `buffer`. `length` is that of the whole message, even if that was
/// more than `capacity`.
///
/// A message that is damaged, foreign or old is ignored with PRECOORD_STATUS_OK, since a real link
/// brings many. So any other status needs a person, and the station's report says so too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_take(
    station: *mut Station,
    buffer: *const u8,
    capacity: usize,
    length: usize,
) -> Status {
    run(|| {
        match unsafe { open(station)?.receive_start(array(buffer, length.min(capacity))?, length) }
        {
            Ok(_) | Err(Error::Damaged | Error::Foreign | Error::Outdated | Error::Busy(_)) => {
                Ok(())
            }
            Err(other) => Err(other.into()),
        }
    })
}

/// The first task of the latest brief that is in any of some PRECOORD_TASK_ states, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_first(
    station: *const Station,
    states: u32,
    task: *mut Task,
) -> Status {
    run(|| unsafe {
        output(task)?.write(
            open(station)?.tasks().find(is_in(states)?).map_or(0, |first| first.id.to_bits()),
        );
        Ok(())
    })
}

/// The bytes that say what a task is. They lie in the station's memory, and last until it takes a brief.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_data(
    station: *const Station,
    task: Task,
    bytes: *mut *const u8,
    count: *mut usize,
) -> Status {
    run(|| unsafe {
        let (bytes, count) = (output(bytes)?, output(count)?);
        let data = open(station)?.brief().data(TaskId::from_bits(task))?;
        bytes.write(data.as_ptr());
        count.write(data.len());
        Ok(())
    })
}

/// Gives the running task up. It counts as never started, so all who wait for it go on waiting. It
/// cannot start again until precoord_station_retry, or until the coordinator takes it away.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_fail(station: *mut Station, task: Task) -> Status {
    run(|| Ok(unsafe { open(station)? }.fail(TaskId::from_bits(task))?))
}

/// Lets a task that has failed start again. For any other task of the brief it does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_station_retry(station: *mut Station, task: Task) -> Status {
    run(|| Ok(unsafe { open(station)? }.retry(TaskId::from_bits(task))?))
}
