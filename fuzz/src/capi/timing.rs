//! Careless calls about time, and about agents that hold.

use arbitrary::{Result, Unstructured};
use precoord_ffi::*;

use super::carelessness::{Buffer, careless};

/// Enough for any instance that is fuzzed.
const ROOM: usize = 20_000;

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
    let (running, finished) = plans.split_at(bytes.choose_index(plans.len() + 1)?);
    let mut calendar = Calendar {
        releases: careless(durations.as_ptr().cast_mut(), bytes)?,
        dues: careless(durations.as_ptr().cast_mut(), bytes)?,
        now: bytes.int_in_range(0..=longest)?,
        running: running.as_ptr(),
        starts: careless(durations.as_ptr().cast_mut(), bytes)?,
        running_count: running.len().min(count).min(1),
        finished: finished.as_ptr(),
        finished_count: finished.len().min(1),
    };
    let calendar = careless(&mut calendar, bytes)?;
    let mut moment = || bytes.int_in_range(0..=longest);
    let mut opening = Opening { agent: 0, start: moment()? / 4, end: moment()?, every: longest };
    let mut closure = Closure { agent: 1, start: moment()? / 4, end: moment()? };
    let task = |at: usize| plans.get(at).copied().unwrap_or(0);
    let mut lag = Lag { before: task(0), after: task(1), time: moment()? };
    let mut working_time = WorkingTime {
        openings: careless(&mut opening, bytes)?,
        opening_count: bytes.choose_index(2)?,
        closures: careless(&mut closure, bytes)?,
        closure_count: bytes.choose_index(2)?,
        lags: careless(&mut lag, bytes)?,
        lag_count: bytes.choose_index(2)?,
    };
    let at_work = careless(&mut working_time, bytes)?;
    let traits = bytes
        .arbitrary::<[(bool, bool); 4]>()?
        .map(|(holds, takes_ready)| Traits { holds, takes_ready });
    let mut plant = Plant {
        traits: traits.as_ptr(),
        trait_count: *bytes.choose(&[4, 4, 4, 3, 2, 0])?,
        timing,
        calendar,
        working_time: at_work,
        is_exact: bytes.arbitrary()?,
    };
    let plant = careless(&mut plant, bytes)?;
    let (timing, time) = (careless(&mut timing, bytes)?, careless(&mut time, bytes)?);
    // SAFETY: as in `capi`, and a search is stopped before its memory is freed.
    unsafe {
        Ok(match bytes.int_in_range(0..=16)? {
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
            4 => precoord_promises(
                instance,
                timing,
                calendar,
                careless(starts.as_mut_ptr(), bytes)?,
                time,
            ),
            5 => precoord_schedule_by(instance, timing, calendar, 0, 0, list, starts.as_mut_ptr()),
            9 => precoord_promises_at_work(
                instance,
                timing,
                calendar,
                at_work,
                starts.as_mut_ptr(),
                time,
            ),
            10 => precoord_schedule_at_work(
                instance,
                timing,
                calendar,
                at_work,
                0,
                0,
                list,
                starts.as_mut_ptr(),
            ),
            11 => {
                let (plans, count, ends) =
                    (plans.as_ptr(), plans.len(), careless(starts.as_mut_ptr(), bytes)?);
                precoord_start_times_at_work(
                    instance,
                    timing,
                    calendar,
                    at_work,
                    plans,
                    count,
                    std::ptr::null_mut(),
                    ends,
                )
            }
            13 => {
                let (budget, mut verdict) = (bytes.int_in_range(0..=20_000)?, Verdict::Undecided);
                let (verdict, none) = (careless(&mut verdict, bytes)?, std::ptr::null_mut());
                let (starts, circle) = if bytes.arbitrary()? { (list, none) } else { (none, list) };
                precoord_holding_check(instance, plant, budget, verdict, starts, circle)
            }
            14 => precoord_holding_promises(instance, plant, careless(starts.as_mut_ptr(), bytes)?),
            kind => {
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
                let status = match kind {
                    6 => {
                        return admit(instance, longest, bytes, |batch, arrival, list, offer| {
                            precoord_admit_within(
                                instance, timing, calendar, goal, batch, arrival, list, offer,
                            )
                        });
                    }
                    15 => {
                        return admit(instance, longest, bytes, |batch, arrival, list, offer| {
                            precoord_holding_admit(
                                instance, plant, goal, batch, arrival, list, offer,
                            )
                        });
                    }
                    16 => {
                        return Ok(precoord_holding_solve(
                            instance,
                            plant,
                            goal,
                            std::ptr::null_mut(),
                        ));
                    }
                    7 => precoord_deadline_start_by(instance, timing, calendar, goal),
                    12 => {
                        precoord_deadline_start_at_work(instance, timing, calendar, at_work, goal)
                    }
                    _ => precoord_deadline_start(instance, timing, goal),
                };
                precoord_deadline_step(instance, budget, &mut DeadlineProgress::default());
                if status == Status::Ok {
                    assert_eq!(precoord_search_stop(instance), Status::Ok);
                }
                status
            }
        })
    }
}

/// Admits one task, which then leaves again.
unsafe fn admit(
    instance: *mut Instance,
    longest: u64,
    bytes: &mut Unstructured,
    by: impl FnOnce(&Batch, *const Arrival, &mut TaskList, &mut Offer) -> Status,
) -> Result<Status> {
    let mut time = || bytes.int_in_range(0..=longest);
    let mut arrival =
        Arrival { duration: time()?, release: time()?, due: time()?.saturating_mul(9) };
    let (agent, mut task) = (bytes.int_in_range(0..=2)?, 0);
    let batch = Batch {
        tasks: &agent,
        task_count: 1,
        precedences: std::ptr::null(),
        precedence_count: 0,
        new_agents: 0,
        flags: bytes.int_in_range(0..=2)?,
        on_tightened: None,
        context: std::ptr::null_mut(),
    };
    let (arrival, mut list) =
        (careless(&mut arrival, bytes)?, TaskList { items: &mut task, capacity: 1, count: 0 });
    let status = by(&batch, arrival, &mut list, &mut Offer::default());
    if status == Status::Ok {
        // SAFETY: as in `call`.
        assert_eq!(unsafe { precoord_retire(instance, &task, 1) }, Status::Ok);
    }
    Ok(status)
}
