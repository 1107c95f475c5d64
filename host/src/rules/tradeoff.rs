//! Freedom against the guaranteed finish, over a range of deadlines.

use precoord::{Deadline, SearchOptions};
use precoord_read::Clock;

use super::rulebook::Rulebook;
use super::solving::{Method, SolveOptions};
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
    /// What depth partitioning gives.
    pub dp: Point,
    /// That method may break a due time, and is not for agents that hold. Then [`dp`](Self::dp) only repeats the default.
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
        // Each point is what `solve` gives for its method, or its refusal.
        let solve = |methods: &[Method]| {
            self.on_copies(methods, |copy, method| {
                let options =
                    SolveOptions { method: method.clone(), search, ..SolveOptions::default() };
                Ok(copy
                    .find_rules(&options, watch)
                    .and_then(|solved| Ok((copy.point()?, solved.aim))))
            })
        };
        let mut first =
            solve(&[Method::Within(Deadline::SlackPerMille(0)), Method::Search, Method::Dp])?
                .into_iter();
        let mut next = || first.next().unwrap_or(Err(Error::Undecided));
        let ((tightest, aim), (default, _), dp) =
            (next()?, next()?, next().ok().map(|(point, _)| point));
        let (beginning, least) =
            (self.beginning()?, aim.and_then(|aim| aim.deadline).unwrap_or(tightest.latest));

        let mut deadlines = Vec::from(
            SLACKS.map(|slack| Deadline::SlackPerMille(slack).time_from(beginning, least)),
        );
        deadlines.retain(|&deadline| deadline < default.latest);
        deadlines.extend([least, default.latest].into_iter().chain(dp.map(|dp| dp.latest)));
        deadlines.retain(|&deadline| deadline >= least);
        deadlines.sort_unstable();
        deadlines.dedup();
        let methods = Vec::from_iter(
            deadlines.iter().map(|&deadline| Method::Within(Deadline::At(deadline))),
        );
        let (mut curve, mut best_makespan) = (Vec::<(u64, Point)>::new(), least);
        for (deadline, found) in deadlines.into_iter().zip(solve(&methods)?) {
            let Ok((point, aim)) = found else { continue };
            best_makespan =
                best_makespan.min(aim.and_then(|aim| aim.schedule).map_or(least, |(best, _)| best));
            if curve.iter().all(|(_, earlier)| earlier.free < point.free) {
                curve.push((deadline, point));
            }
        }
        let pairs = self.pairs();
        Ok(Tradeoff {
            clock: self.instance().clock(),
            open_pairs: pairs.added + pairs.free,
            beginning,
            lower_bound: self.lower_bound()?,
            best_makespan,
            curve,
            dp: dp.unwrap_or(default),
            has_dp: dp.is_some(),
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
