//! Freedom against the guaranteed finish, over a range of deadlines.

use precoord::{Deadline, SearchOptions};
use precoord_read::Clock;

use super::rulebook::Rulebook;
use super::searching::Goal;
use crate::messages::Error;
use crate::watch::Watch;

/// In thousandths of the best makespan.
const SLACKS: [u32; 6] = [100, 250, 500, 1_000, 2_000, 4_000];

/// One set of rules in a [`Tradeoff`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Point {
    /// Whatever the agents choose, all is done by then.
    pub latest: u64,
    /// The pairs that are left free.
    pub free: u64,
}

/// Freedom against the guaranteed finish. Times are in ticks of the clock.
///
/// ```
/// use precoord_host::Rulebook;
/// # let shop = "2 2\n0 3 1 2\n1 4 0 1\n";
/// # let shop = precoord_read::File::new("shop.jsp", shop).instance(&Default::default())?.value;
///
/// let tradeoff = Rulebook::new(shop)?.tradeoff(Default::default(), &())?;
/// let curve = tradeoff.curve.iter().map(|(deadline, point)| (*deadline, point.free));
/// assert!(curve.eq([(6, 0), (10, 1)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tradeoff {
    /// That of the instance.
    pub clock: Clock,
    /// The pairs of tasks of one agent that the precedences leave open.
    pub open_pairs: u64,
    /// When the first task can start. Slack is counted from there.
    pub beginning: u64,
    /// No schedule ends sooner.
    pub lower_bound: u64,
    /// When the best schedule found ends.
    pub best_makespan: u64,
    /// What solving gives at each deadline. Those that gain nothing over an earlier one are left out.
    pub curve: Vec<(u64, Point)>,
    /// What depth partitioning gives, which is blind to due times.
    pub dp: Point,
    /// That method is not for agents that hold. Then [`dp`](Self::dp) only repeats the default.
    pub has_dp: bool,
    /// What the search gives without a deadline.
    pub default: Point,
}

impl Rulebook {
    fn point(&mut self) -> Result<Point, Error> {
        Ok(Point { latest: self.latest_finish()?, free: self.pairs().free })
    }

    /// Solves for a range of deadlines, on all cores.
    pub fn tradeoff(mut self, search: SearchOptions, watch: &dyn Watch) -> Result<Tradeoff, Error> {
        self.assign(false, search, watch)?;
        let (has_dp, mut dp) = (!self.instance().has_holders(), None);
        if has_dp {
            self.with_core(|core, _| core.depth_partition());
            self.assume_safe()?;
            dp = Some(self.point()?);
        }
        let goal = |deadline| Goal { deadline, plans: None, search };
        match self.instance().has_dues() || self.instance().has_traits() {
            true => _ = self.search_within(goal(Deadline::Never), watch)?,
            false => _ = self.search(search, watch)?,
        }
        let default = self.point()?;
        let dp = dp.unwrap_or(default);
        let tightest = self.search_within(goal(Deadline::SlackPerMille(0)), watch)?;
        if !tightest.is_met() {
            return Err(self.miss(tightest));
        }
        let beginning = self.beginning()?;
        let mut curve = vec![(tightest.deadline, self.point()?)];

        let mut deadlines =
            Vec::from(SLACKS.map(|slack| {
                Deadline::SlackPerMille(slack).time_from(beginning, tightest.makespan)
            }));
        deadlines.retain(|&deadline| deadline < default.latest);
        deadlines.extend([dp.latest, default.latest]);
        deadlines.retain(|&deadline| deadline > tightest.deadline);
        deadlines.sort_unstable();
        deadlines.dedup();
        let points = self.on_copies(&deadlines, |copy, &deadline| {
            let is_met = copy.search_within(goal(Deadline::At(deadline)), watch)?.is_met();
            Ok((deadline, is_met, copy.point()?))
        })?;
        for (deadline, is_met, found) in points {
            if is_met && curve.iter().all(|(_, earlier)| earlier.free < found.free) {
                curve.push((deadline, found));
            }
        }
        let pairs = self.pairs();
        Ok(Tradeoff {
            clock: self.instance().clock(),
            open_pairs: pairs.added + pairs.free,
            beginning,
            lower_bound: tightest.lower_bound,
            best_makespan: tightest.makespan,
            curve,
            dp,
            has_dp,
            default,
        })
    }
}

impl Tradeoff {
    /// The share of the open pairs that a point leaves free. It is rounded down, so that 100 means all.
    pub fn percent_free(&self, point: Point) -> u64 {
        (100 * point.free).checked_div(self.open_pairs).unwrap_or(100)
    }
}
