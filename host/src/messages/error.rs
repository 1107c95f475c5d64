//! Why a call is refused.

use std::fmt;

use precoord::DeadlineProgress;
use precoord_read::shared::{listing, quoted};

use super::delay::Delay;
use super::rule::Rule;
use super::trouble::Trouble;

/// Why a call was refused.
///
/// ```
/// use precoord_host::{Error, Instance, Rulebook};
///
/// let mut instance = Instance::default();
/// let lab = instance.add_agent("lab");
/// let test = instance.add_task("test", lab)?;
/// instance.add_precedence(test, test)?;
/// assert!(matches!(Rulebook::new(instance), Err(Error::BadInstance(_))));
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The instance has a cycle of precedences, or is too large.
    BadInstance(String),
    /// The stored solution lacks something, or does not fit the instance.
    BadSolution(String),
    /// An argument or an option cannot be used, or a limit is reached.
    BadRequest(String),
    /// The new precedences depend on this rule, which the old ones leave open.
    NeedsTightening(Rule),
    /// The new precedences go against this old rule.
    Contradiction(Rule),
    /// The budget ran out before it was known whether the rules are safe.
    Undecided,
    /// The rules can deadlock.
    Deadlock,
    /// No rules were found that keep the deadline and the due times.
    MissedDeadline(Box<Miss>),
    /// The instance is no longer the one that was solved.
    InstanceChanged,
    /// The station of this agent holds a revision that was not made from the stored solution.
    Forked(String),
    /// The next solution could not be stored, for this reason, so nothing has changed.
    NotStored(String),
    /// Nothing can be promised under new rules, since the station of this agent may be running any of its tasks.
    Unheard(String),
    /// Where agents hold or take ready tasks, the change cannot be proven safe from the present state, for this reason.
    Unproven(String),
    /// These tasks are parts that the last one joins, and they hold each other up in every order.
    CannotJoin(Vec<String>),
}

impl Error {
    /// Whether it refuses what the instance asks for. A round should then
    /// [record its progress](crate::Coordinator::without_changes) all the same.
    pub fn refuses_changes(&self) -> bool {
        match self {
            Self::BadInstance(_) | Self::NeedsTightening(_) | Self::Contradiction(_) => true,
            Self::Undecided | Self::MissedDeadline(_) | Self::Unheard(_) => true,
            Self::BadSolution(_) | Self::BadRequest(_) | Self::Deadlock | Self::InstanceChanged => {
                false
            }
            Self::Unproven(_) | Self::CannotJoin(_) => true,
            Self::Forked(_) | Self::NotStored(_) => false,
        }
    }

    pub(crate) fn instance(cause: impl fmt::Display) -> Self {
        Self::BadInstance(format!("{cause:#}"))
    }

    pub(crate) fn solution(cause: impl fmt::Display) -> Self {
        Self::BadSolution(format!("{cause:#}"))
    }

    pub(crate) fn request(cause: impl fmt::Display) -> Self {
        Self::BadRequest(format!("{cause:#}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BadInstance(cause) | Self::BadSolution(cause) | Self::BadRequest(cause) => {
                f.write_str(cause)
            }
            Self::NeedsTightening(rule) => {
                write!(f, "the new precedences depend on {rule}, which its old rules leave open")
            }
            Self::Contradiction(rule) => {
                write!(f, "the new precedences rule out {rule}, which is an old rule")
            }
            Self::Undecided => f.write_str("it was not decided whether these rules can deadlock"),
            Self::Deadlock => f.write_str("these rules can deadlock"),
            Self::MissedDeadline(miss) if miss.overdue.is_empty() => {
                f.write_str("no rules were found that keep the deadline")
            }
            Self::MissedDeadline(miss) => write!(
                f,
                "no rules were found that keep all due times; the nearest would promise {}",
                Delay::listing(&miss.overdue, "due")
            ),
            Self::Forked(agent) => {
                write!(f, "the station of {} {}", quoted(agent), Trouble::Forked)
            }
            Self::Unheard(agent) => write!(
                f,
                "the station of {} has not said what it is running, so nothing can be promised under a new order of its tasks",
                quoted(agent)
            ),
            Self::Unproven(reason) => {
                write!(f, "this cannot be proven safe from the present state: {reason}")
            }
            Self::CannotJoin(tasks) => write!(
                f,
                "{} can be done in no order, since their parts are joined and each keeps its agent until it is taken over; give one of those agents a buffer, or a task to another agent",
                listing(tasks.iter().map(|task| quoted(task)))
            ),
            Self::NotStored(cause) => write!(f, "the solution was not stored: {cause}"),
            Self::InstanceChanged => f.write_str(
                "the instance has changed since it was solved, and the files of one revision must \
                 come from one state",
            ),
        }
    }
}

impl std::error::Error for Error {}

/// What could be promised instead; see [`Error::MissedDeadline`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// Where the search ended. Its `latest_finish` is that of the nearest rules.
    pub progress: DeadlineProgress,
    /// The tasks that those rules promise later than they are due, the worst first.
    pub overdue: Vec<Delay>,
}
