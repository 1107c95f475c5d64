//! Careless calls about time.

use arbitrary::{Result, Unstructured};
use precoord_ffi::*;

use super::carelessness::{Buffer, careless};

/// Enough for any instance that is fuzzed.
const ROOM: usize = 5_000;

pub unsafe fn call(
    instance: *mut Instance,
    plans: &[Task],
    list: *mut TaskList,
    bytes: &mut Unstructured,
) -> Result<Status> {
    let (count, longest) =
        (*bytes.choose(&[33, 33, 33, 5, 0])?, *bytes.choose(&[1, 9, 1 << 57, u64::MAX])?);
    let durations =
        (0..count).map(|_| bytes.int_in_range(0..=longest)).collect::<Result<Vec<_>>>()?;
    let (buffer, mut starts, mut time) = (Buffer::around(ROOM, bytes)?, vec![0; count], 0);
    let mut timing =
        Timing { durations: durations.as_ptr(), count, memory: buffer.start, bytes: buffer.bytes };
    let (timing, time) = (careless(&mut timing, bytes)?, careless(&mut time, bytes)?);
    // SAFETY: as in `capi`, and a search is stopped before its memory is freed.
    unsafe {
        Ok(match bytes.int_in_range(0..=4)? {
            0 => precoord_latest_finish(instance, timing, time),
            1 => precoord_lower_bound(instance, timing, time),
            2 => precoord_start_times(
                instance,
                timing,
                plans.as_ptr(),
                plans.len(),
                careless(starts.as_mut_ptr(), bytes)?,
                time,
            ),
            3 => precoord_schedule(instance, timing, 0, 0, list, time),
            _ => {
                let (plans, plan_count) = if bytes.arbitrary()? {
                    (plans.as_ptr(), plans.len())
                } else {
                    (std::ptr::null(), 0)
                };
                let mut goal = Goal {
                    deadline: bytes.int_in_range(0..=longest)?,
                    is_slack: bytes.arbitrary()?,
                    plans,
                    plan_count,
                    effort: 0,
                    seed: 0,
                };
                let (budget, goal) =
                    (bytes.int_in_range(0..=100_000)?, careless(&mut goal, bytes)?);
                let status = precoord_deadline_start(instance, timing, goal);
                precoord_deadline_step(instance, budget, &mut DeadlineProgress::default());
                if status == Status::Ok {
                    assert_eq!(precoord_search_stop(instance), Status::Ok);
                }
                status
            }
        })
    }
}
