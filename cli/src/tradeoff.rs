//! Freedom against the guaranteed finish, over a range of deadlines.

use anyhow::Result;
use precoord::{Deadline, SearchOptions};

use crate::durations::Clock;
use crate::loaded::Loaded;
use crate::timing::Goal;

/// In thousandths of the best makespan.
const SLACKS: [u32; 6] = [100, 250, 500, 1_000, 2_000, 4_000];

#[derive(Clone, Copy)]
pub struct Point {
    pub latest: u64,
    pub free: u64,
}

pub struct Tradeoff {
    pub clock: Clock,
    pub open_pairs: u64,
    pub lower_bound: u64,
    pub best_makespan: u64,
    /// What `solve` gives at each deadline. Those that gain nothing over an earlier one are left out.
    pub curve: Vec<(u64, Point)>,
    pub dp: Point,
    pub default: Point,
}

fn point(loaded: &mut Loaded) -> Result<Point> {
    Ok(Point { latest: loaded.latest_finish()?, free: loaded.coordination.pairs().free })
}

impl Tradeoff {
    pub fn new(loaded: &mut Loaded, search: SearchOptions) -> Result<Self> {
        loaded.coordination.depth_partition();
        let dp = point(loaded)?;
        loaded.search(search)?;
        let default = point(loaded)?;
        let tightest =
            loaded.bend(Goal { deadline: Deadline::SlackPerMille(0), plans: None, search })?;
        let mut curve = vec![(tightest.deadline, point(loaded)?)];

        let mut deadlines =
            Vec::from(SLACKS.map(|slack| Deadline::SlackPerMille(slack).time(tightest.makespan)));
        deadlines.retain(|&deadline| deadline < default.latest);
        deadlines.extend([dp.latest, default.latest]);
        deadlines.retain(|&deadline| deadline > tightest.deadline);
        deadlines.sort_unstable();
        deadlines.dedup();
        let points = loaded.on_copies(&deadlines, |copy, &deadline| {
            let is_met =
                copy.bend(Goal { deadline: Deadline::At(deadline), plans: None, search })?.is_met();
            Ok((deadline, is_met, point(copy)?))
        })?;
        for (deadline, is_met, found) in points {
            if is_met && curve.iter().all(|(_, earlier)| earlier.free < found.free) {
                curve.push((deadline, found));
            }
        }
        let pairs = loaded.coordination.pairs();
        Ok(Self {
            clock: loaded.instance.durations.clock(),
            open_pairs: pairs.added + pairs.free,
            lower_bound: tightest.lower_bound,
            best_makespan: tightest.makespan,
            curve,
            dp,
            default,
        })
    }

    /// Rounded down, so that 100 means all.
    pub(crate) fn percent_free(&self, point: Point) -> u64 {
        (100 * point.free).checked_div(self.open_pairs).unwrap_or(100)
    }
}
