//! When the agents work, and the lags between tasks.

use crate::arguments::{array, input};
use crate::{Agent, Status, Task};

/// An agent is open from `start` until `end`, and again after `every`.
///
/// All of an agent's openings have the same period, lie within it, and do not overlap. So a night
/// shift is two openings. A task that a break interrupts goes on after it.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    /// Who is open.
    pub agent: Agent,
    /// The first open moment of each period.
    pub start: u64,
    /// The first moment after that at which it may be closed.
    pub end: u64,
    /// The length of the period. One begins at time 0.
    pub every: u64,
}

/// An agent is closed once, as for a holiday or a breakdown. Closures may overlap.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Closure {
    /// Who is closed.
    pub agent: Agent,
    /// The first closed moment.
    pub start: u64,
    /// The first moment after that at which it may be open.
    pub end: u64,
}

/// The least time from the end of a task to the start of a successor. It passes while agents are closed.
///
/// When `before` has finished, raise the release time of `after` to its end plus the lag, and drop
/// the lag. Until you do, it counts from now, which is safe but makes promises rise.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    /// The task that comes first. In an admission, either may be a task of the batch.
    pub before: Task,
    /// The task that waits for it. The two must have a precedence.
    pub after: Task,
    /// Of several for one precedence, the longest counts.
    pub time: u64,
}

const _: () = assert!(
    size_of::<Opening>() == size_of::<precoord::Opening>()
        && size_of::<Closure>() == size_of::<precoord::Closure>()
        && size_of::<Lag>() == size_of::<precoord::Lag>()
);

/// When the agents work, and the lags between tasks. Zero what you do not use.
///
/// The calls whose names end with `at_work` take one, or NULL for none. They need
/// PRECOORD_WORKING_TIME_BYTES more in the memory of their precoord_timing.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct WorkingTime {
    /// An agent that has none is always open.
    pub openings: *const Opening,
    /// Their number.
    pub opening_count: usize,
    /// When agents are closed, whatever their openings say.
    pub closures: *const Closure,
    /// Their number.
    pub closure_count: usize,
    /// The precedences that have a lag.
    pub lags: *const Lag,
    /// Their number.
    pub lag_count: usize,
}

impl WorkingTime {
    /// A calendar with nothing else. The pointer may be NULL.
    pub(crate) unsafe fn calendar(
        time: *const Self,
    ) -> Result<precoord::Calendar<'static>, Status> {
        if time.is_null() {
            return Ok(precoord::Calendar::default());
        }
        unsafe {
            let time = input(time)?;
            let calendar = precoord::Calendar::default().with_hours(
                array(time.openings.cast(), time.opening_count)?,
                array(time.closures.cast(), time.closure_count)?,
            );
            Ok(calendar.with_lags(array(time.lags.cast(), time.lag_count)?))
        }
    }
}
