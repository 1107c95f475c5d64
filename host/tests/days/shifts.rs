//! The hours and lags of a plant that does not work round the clock.

use precoord_read::{Amount, WorkingTime};

const PERIOD: u64 = 16;
const SHIFT: u64 = 11;
/// The second agent is closed then.
const MAINTENANCE: (u64, u64) = (30, 42);

fn opens(agent: usize) -> u64 {
    5 * agent as u64
}

pub(crate) fn is_open(agent: usize, now: u64) -> bool {
    (now + PERIOD - opens(agent)) % PERIOD < SHIFT
        && !(agent == 1 && (MAINTENANCE.0..MAINTENANCE.1).contains(&now))
}

pub(crate) fn working_time(agent: usize) -> WorkingTime {
    let (mut time, moment) = (WorkingTime::default(), |time| Amount::from(time).into());
    let hours = format!("{}-{} every {PERIOD}", opens(agent), opens(agent) + SHIFT);
    time.hours = Some(hours.parse().unwrap());
    time.closed.extend((agent == 1).then(|| (moment(MAINTENANCE.0), moment(MAINTENANCE.1))));
    time
}

/// That of each link from a piece of work.
pub(crate) fn lag_after(work: usize) -> u64 {
    [0, 6, 0, 11][work % 4]
}
