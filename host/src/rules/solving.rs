//! Solves an instance afresh.

use precoord::{Deadline, Newcomers, SearchOptions};

use super::checking::Merged;
use super::present::ensure_times_count;
use super::rulebook::Rulebook;
use super::searching::Goal;
use super::timing::Aim;
use crate::messages::Error;
use crate::watch::Watch;

/// How to find rules; see [`SolveOptions`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The most freedom that keeps the instance's due times, however long the work then takes.
    #[default]
    Search,
    /// The paper's DP\*.
    DpStar,
    /// The paper's depth partitioning.
    Dp,
    /// The most freedom with which all is done by a deadline, in ticks of the instance's clock.
    Within(Deadline),
    /// The same, starting from these plans, which stay legal. They are listed as for [`Rulebook::merge`].
    FromPlans(Deadline, Vec<usize>),
}

impl Method {
    pub(crate) fn deadline(&self) -> Option<Deadline> {
        if let Self::Within(deadline) | Self::FromPlans(deadline, _) = self {
            Some(*deadline)
        } else {
            None
        }
    }
}

/// What [`Rulebook::solve`] is asked for.
///
/// ```
/// use precoord::Deadline;
/// use precoord_host::{Method, Rulebook, SolveOptions};
/// # let shop = "2 2\n0 3 1 2\n1 4 0 1\n";
/// # let shop = precoord_read::File::new("shop.jsp", shop).instance(&Default::default())?.value;
///
/// let mut options = SolveOptions::default();
/// options.method = Method::Within(Deadline::At(6));
/// assert_eq!(Rulebook::new(shop)?.solve(&options, &())?.finish()?.latest, 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SolveOptions {
    /// How to find the rules.
    pub method: Method,
    /// From an effort of 40 on, a search uses several cores. Its result does not depend on how many.
    pub search: SearchOptions,
    /// The same instance, rules and label begin the same lineage. So give each run of the same work,
    /// such as each day's, a label of its own.
    pub label: String,
    /// As in [`KeepOptions`](crate::KeepOptions). Only [`supersede`](crate::Update::supersede) takes any.
    pub urgent: Vec<String>,
    /// As in [`KeepOptions`](crate::KeepOptions), and only for `supersede` too.
    pub may_be_late: bool,
}

/// What is known of the rules that a method has found.
pub(crate) struct Solved {
    /// As a solution's file names it.
    pub(crate) method: &'static str,
    pub(crate) is_minimal: bool,
    pub(crate) is_stopped: bool,
    pub(crate) aim: Option<Aim>,
}

impl Rulebook {
    /// Replaces the added rules by ones under which no plans can deadlock.
    pub(crate) fn find_rules(
        &mut self,
        options: &SolveOptions,
        watch: &dyn Watch,
    ) -> Result<Solved, Error> {
        self.assign(matches!(options.method, Method::FromPlans(..)), options.search, watch)?;
        watch.progress("partitioning by depth");
        let (mut is_minimal, mut is_finished) = (false, true);
        let is_timed = self.instance().has_timeframes() || self.present.now.is_some();
        let mut aim = is_timed.then(Aim::default);
        // Even without a deadline, that method stores promises.
        if is_timed || matches!(options.method, Method::Within(_)) {
            ensure_times_count(self.instance())?;
        }
        let method = match &options.method {
            Method::Search if self.present.has_dues(self.instance()) => {
                &Method::Within(Deadline::Never)
            }
            method => method,
        };
        let method = match method {
            Method::DpStar | Method::Dp if self.instance().has_holders() => {
                return Err(Error::request(
                    "--method dp and dp-star are the paper's, and know of no agents that hold; leave the flag out",
                ));
            }
            Method::Search if self.instance().has_traits() => {
                let goal = Goal { deadline: Deadline::Never, plans: None, search: options.search };
                is_finished = self.search_within(goal, watch)?.is_finished;
                "search"
            }
            Method::Search => {
                let progress = self.search(options.search, watch)?;
                (is_minimal, is_finished) = (progress.is_minimal, progress.is_finished);
                "search"
            }
            Method::DpStar => {
                self.with_core(|core, _| core.dp_star());
                "dp-star"
            }
            Method::Dp => {
                self.with_core(|core, _| core.depth_partition());
                "dp"
            }
            Method::Within(deadline) | Method::FromPlans(deadline, _) => {
                let found;
                (found, is_finished) = self.solve_within(*deadline, options, watch)?;
                aim = Some(found);
                "deadline"
            }
        };
        // What the paper's methods prove holds for agents that take ready tasks too.
        self.assume_safe()?;
        if options.may_be_late {
            self.accept_lateness()?;
        }
        if !self.overdue()?.is_empty() {
            let unmoved = self.place(Newcomers::new(&[]), Deadline::Never)?;
            return Err(self.miss(unmoved));
        }
        let is_minimal = is_minimal || self.pairs().added == 0;
        Ok(Solved { method, is_minimal, is_stopped: !is_finished, aim })
    }

    /// Also says whether the search ran to its end.
    fn solve_within(
        &mut self,
        deadline: Deadline,
        options: &SolveOptions,
        watch: &dyn Watch,
    ) -> Result<(Aim, bool), Error> {
        let given = match &options.method {
            Method::FromPlans(_, plans) => {
                self.constrain(&[])?;
                let Merged::Joint(schedule) = self.merge(plans)? else {
                    return Err(Error::request(precoord::Error::PlansDeadlock));
                };
                Some(schedule)
            }
            _ => None,
        };
        let (plans, search) = (given.as_ref().map(|given| &given.order[..]), options.search);
        let goal = Goal { deadline, plans, search };
        let mut progress = self.search_within(goal, watch)?;
        if progress.lateness > 0 && options.may_be_late {
            self.accept_lateness()?;
            self.present.first_plans = self.schedule(search, watch)?.order;
            progress = self.search_within(goal, watch)?;
        }
        if !progress.is_met() {
            return Err(self.miss(progress));
        }
        let mut plans = given.clone().map_or_else(|| self.schedule(search, watch), Ok)?;
        // Slack is counted from the best schedule, and the rules may hold a better one than they were made from.
        if plans.makespan < progress.makespan && matches!(deadline, Deadline::SlackPerMille(_)) {
            let rules = self.all_rules();
            self.present.first_plans.clone_from(&plans.order);
            let again = self.search_within(goal, watch)?;
            if again.is_met() && again.makespan < progress.makespan {
                (progress, plans) = (again, self.schedule(search, watch)?);
            } else {
                self.constrain(&rules)?;
            }
        }
        let deadline = (deadline != Deadline::Never).then_some(progress.deadline);
        let best = progress.makespan.min(plans.makespan);
        Ok((Aim { deadline, schedule: Some((best, plans)) }, progress.is_finished))
    }
}
