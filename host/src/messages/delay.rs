//! Tasks that are promised later than expected.

use precoord_read::shared::{listing, quoted};
use precoord_read::{Instance, Moment};

/// A task that is promised later than it was, or than it is due; see [`Warning`](crate::Warning).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delay {
    /// Its name.
    pub task: String,
    /// The earlier promise, or the due time.
    pub expected: Moment,
    /// By when it is done as things stand.
    pub promise: Moment,
}

impl Delay {
    /// As in: "scan" by 50 min (due by 40 min).
    pub(crate) fn listing(delays: &[Self], expectation: &str) -> String {
        let one = |Self { task, expected, promise }: &Self| {
            format!("{} by {promise} ({expectation} by {expected})", quoted(task))
        };
        listing(delays.iter().map(one))
    }
}

/// Those of some promises that are later than expected, the worst first.
pub(crate) fn delays(
    instance: &Instance,
    promises: &[(usize, u64)],
    expected: impl Fn(usize) -> Option<u64>,
) -> Vec<Delay> {
    let late = promises.iter().filter_map(|&(task, promise)| {
        Some((task, expected(task).filter(|&time| time < promise)?, promise))
    });
    let (mut late, clock) = (Vec::from_iter(late), instance.clock());
    late.sort_by_key(|&(_, expected, promise)| std::cmp::Reverse(promise - expected));
    let delay = |(task, expected, promise)| Delay {
        task: instance.name(task).into(),
        expected: clock.moment(expected),
        promise: clock.moment(promise),
    };
    late.into_iter().map(delay).collect()
}
