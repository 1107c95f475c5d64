//! Careless calls on the way from an instance to a station and back.

use std::ptr::{null, null_mut};

use arbitrary::{Result, Unstructured};
use precoord_ffi::*;

use super::carelessness::{Buffer, careless};

/// More than any message of the instances that are fuzzed.
const ROOM: usize = 1024;

/// What a call writes to a list of bytes that is mostly long enough, and nothing if it refuses.
fn written(
    bytes: &mut Unstructured,
    call: impl FnOnce(*mut ByteList) -> Status,
) -> Result<Vec<u8>> {
    let mut room = vec![0; if bytes.ratio(1, 8)? { bytes.int_in_range(0..=80)? } else { ROOM }];
    let mut list = ByteList { items: room.as_mut_ptr(), capacity: room.len(), count: 0 };
    let status = call(careless(&mut list, bytes)?);
    Ok(if status == Status::Ok { room[..list.count].to_vec() } else { Vec::new() })
}

/// Each task's flags, and the running task.
unsafe fn progress(station: *const Station) -> (Vec<(Task, u32)>, Task) {
    let (mut tasks, mut running) = ([0; 40], 0);
    let mut list = super::task_list(&mut tasks);
    // SAFETY: the handle is valid or NULL, and the outputs are locals.
    unsafe {
        precoord_station_tasks(station, 2 * PRECOORD_TASK_LATE - 1, &mut list);
        precoord_station_running(station, &mut running);
        let with_state = |&task: &Task| {
            let mut state = 0;
            assert_eq!(precoord_station_state(station, task, &mut state), Status::Ok);
            (task, state)
        };
        (tasks[..list.count].iter().map(with_state).collect(), running)
    }
}

/// Saves the instance, runs a station from one of its briefs, and gives it the station's report.
pub unsafe fn brief_and_run(
    instance: *mut Instance,
    agent: Agent,
    list: *mut TaskList,
    bytes: &mut Unstructured,
) -> Result<Status> {
    let (mut image, mut station) = (Image { bytes: null(), count: 0, slot: 0 }, null_mut());
    let mut slot = Vec::new();
    // SAFETY: as in `capi`.
    unsafe {
        written(bytes, |room| precoord_save(instance, room, &mut image))?;
        let brief = written(bytes, |room| precoord_brief(instance, agent, room))?;
        let buffer = Buffer::around(3 * brief.len(), bytes)?;
        for step in 0..bytes.int_in_range(1..=12)? {
            let (before, handle) = (progress(station), careless(station, bytes)?);
            let task = bytes.choose(&before.0).map_or(1, |&(task, _)| task);
            let status = match if step == 0 { 0 } else { bytes.int_in_range(0..=7)? } {
                0 => {
                    let mut slots =
                        Slots { bytes: [slot.as_ptr(), null()], sizes: [slot.len(), 0] };
                    let slots = careless(&mut slots, bytes)?;
                    precoord_station_init(
                        buffer.start,
                        buffer.bytes,
                        slots,
                        brief.as_ptr(),
                        brief.len(),
                        &mut station,
                    )
                }
                1 | 2 => precoord_station_start(handle, task),
                3 => precoord_station_end(handle, before.1),
                4 => {
                    let status = precoord_station_save(handle, careless(&mut image, bytes)?);
                    if status == Status::Ok && image.count > 0 {
                        slot = std::slice::from_raw_parts(image.bytes, image.count).to_vec();
                    }
                    status
                }
                5 => {
                    let mut peer = bytes.int_in_range(0..=4_u32)?.wrapping_sub(1);
                    precoord_station_next_peer(handle, careless(&mut peer, bytes)?);
                    let message =
                        written(bytes, |room| precoord_station_status(handle, peer, room))?;
                    let status = precoord_station_receive(
                        handle,
                        message.as_ptr(),
                        message.len(),
                        null_mut(),
                    );
                    assert_ne!(status, Status::Ok, "a station took its own message");
                    status
                }
                6 => precoord_station_tasks(handle, bytes.int_in_range(0..=70)?, list),
                _ => precoord_station_check_plan(handle, &task, 1, null_mut()),
            };
            assert!(status == Status::Ok || progress(station) == before, "{status:?}");
        }
        precoord_station_save(station, &mut image);
        let report =
            written(bytes, |room| precoord_station_status(station, PRECOORD_COORDINATOR, room))?;
        let mut taken = Report::default();
        let taken = careless(&mut taken, bytes)?;
        Ok(precoord_take_report(instance, report.as_ptr(), report.len(), None, null_mut(), taken))
    }
}
