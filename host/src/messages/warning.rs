//! What a person should know about a stored solution.

use std::fmt;

use precoord_read::shared::{listing, quoted};
use precoord_read::{Clock, Instance, Moment};

use super::delay::Delay;
use super::rule::Rule;
use super::trouble::Trouble;

/// Something about a stored solution that a person should know. It prints as a sentence. See
/// [`Coordinator::round`](crate::Coordinator::round).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Visits of an event log may have been taken for others.
    Guessed,
    /// The agents hold this rule, which the constraints and precedences lack.
    NotConstrained(Rule),
    /// The constraints have this rule, which the agents do not hold.
    NotHeld(Rule),
    /// A name may not mean the work that it meant before, for this reason.
    Identity(String),
    /// The progress names these tasks, which neither the instance nor the solution has.
    UnknownTasks(Vec<String>),
    /// A precedence could not be enforced, since its later task had started or may have.
    #[non_exhaustive]
    Late {
        /// The earlier task. It is not known for a precedence that an earlier release added.
        before: Option<String>,
        /// The later task.
        after: String,
    },
    /// A task is being cancelled or moved. That is complete once its station has answered.
    #[non_exhaustive]
    Withdrawn {
        /// Its name.
        task: String,
        /// Who has it until then.
        agent: String,
    },
    /// A task had started before it could be cancelled or moved.
    #[non_exhaustive]
    Stayed {
        /// Its name.
        task: String,
        /// Who does it.
        agent: String,
    },
    /// A task was taken away without progress, so nobody knows whether it had started.
    #[non_exhaustive]
    Unasked {
        /// Its name.
        task: String,
        /// Who had it.
        agent: String,
    },
    /// A station may have begun these tasks before it lost its state. They are held until they are
    /// [settled](crate::Coordinator::settle).
    #[non_exhaustive]
    InDoubt {
        /// Whose tasks they are.
        agent: String,
        /// Their names.
        tasks: Vec<String>,
    },
    /// A station has given these tasks up.
    #[non_exhaustive]
    Failed {
        /// Whose tasks they are.
        agent: String,
        /// Their names.
        tasks: Vec<String>,
    },
    /// The stored deadline holds no longer.
    #[non_exhaustive]
    DeadlineMissed {
        /// The stored one.
        deadline: Moment,
        /// By when all is done now.
        latest: Moment,
    },
    /// The new rules happen to meet the stored deadline, but are not held to it.
    #[non_exhaustive]
    DeadlineDropped {
        /// The stored one.
        deadline: Moment,
        /// By when all is done now.
        latest: Moment,
    },
    /// The stored deadline cannot be compared with the instance's times.
    #[non_exhaustive]
    OtherClock {
        /// The stored one.
        deadline: Moment,
        /// How the instance counts now.
        clock: Clock,
    },
    /// These tasks are promised later than they are due.
    Overdue(Vec<Delay>),
    /// These tasks can no longer be promised as early as the stored solution did.
    Delayed(Vec<Delay>),
    /// These tasks had due times, and have none now.
    DuesDropped(Vec<String>),
    /// Work has started, and nobody has said what time it is.
    TimeUnknown,
    /// No rule was freed, since the promises would not have held.
    RulesKept,
    /// A person began the later task of this rule before the earlier one was finished.
    BrokenRule(Rule),
    /// People say that these tasks run at once at one agent.
    #[non_exhaustive]
    RunningTogether {
        /// Whose tasks they are.
        agent: String,
        /// Their names.
        tasks: Vec<String>,
    },
    /// These tasks began before their release times.
    StartedEarly(Vec<String>),
    /// People called these tasks finished before, and no longer do.
    NoLongerFinished(Vec<String>),
    /// These tasks are new, and have the names of finished ones whose rows had left.
    Returned(Vec<String>),
    /// The time that was given is before that of the stored solution.
    #[non_exhaustive]
    TimeWentBack {
        /// That of the stored solution.
        from: Moment,
        /// The one that was given.
        to: Moment,
    },
    /// A task was put behind another, although its station does not say whether it has started it.
    #[non_exhaustive]
    MayBeRunning {
        /// Its name.
        task: String,
        /// Whose task it is.
        agent: String,
    },
    /// The last round refused the changes of its file, for this reason, and recorded only the progress.
    Refused(String),
    /// Something is wrong with a station.
    #[non_exhaustive]
    Station {
        /// Whose station it is.
        agent: String,
        /// What is wrong.
        trouble: Trouble,
    },
    /// A part is on an agent that holds, and its task has failed or no task is known to come for it.
    #[non_exhaustive]
    Stranded {
        /// The task that left it there.
        task: String,
        /// The agent that it occupies.
        agent: String,
    },
    /// Nothing was put ahead of the old tasks of these agents, which hold.
    OrderStays(Vec<String>),
    /// These old tasks were given to other agents without progress, so nobody knows whether they had started.
    Reassigned(Vec<String>),
    /// The deadline and the due times are kept only once the tasks that are withdrawn have moved.
    KeptAfterMoves,
    /// These urgent tasks keep their places, since it is not known what their agents have started.
    NotHurried(Vec<String>),
    /// A task should have ended by now, which puts promises at risk.
    #[non_exhaustive]
    Overrun {
        /// Its name.
        task: String,
        /// Who does it.
        agent: String,
        /// When it should have ended.
        expected: Moment,
    },
    /// These tasks could have started and have not, which puts promises at risk.
    #[non_exhaustive]
    NotStarted {
        /// Whose tasks they are.
        agent: String,
        /// Their names.
        tasks: Vec<String>,
    },
    /// These tasks have other times than in the solution, while promises are at risk.
    OtherTimes(Vec<String>),
    /// These agents have other hours or closures than in the solution, while promises are at risk.
    OtherHours(Vec<String>),
}

impl Warning {
    pub(crate) fn stranded(instance: &Instance, task: usize) -> Self {
        Self::Stranded { task: instance.name(task).into(), agent: instance.owner_name(task).into() }
    }
}

fn names(tasks: &[String]) -> String {
    listing(tasks.iter().map(|name| quoted(name)))
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut disagree = |has, rule, lacks| {
            write!(
                f,
                "{has} have {rule}, and {lacks} do not; it counts as coordinated only if both are. \
                 `solve --keep` makes them agree"
            )
        };
        match self {
            Self::NotConstrained(rule) => {
                disagree("the agents' rules", rule, "the constraints and precedences")
            }
            Self::NotHeld(rule) => disagree("the constraints", rule, "the agents' rules"),
            Self::Identity(reason) => f.write_str(reason),
            Self::UnknownTasks(tasks) => write!(
                f,
                "the progress names {}, and there is no such task",
                names(tasks)
            ),
            Self::Late { before, after } => write!(
                f,
                "the precedence from {} to {} came too late to be enforced, and may be broken",
                before.as_deref().map_or("another task".into(), quoted),
                quoted(after)
            ),
            Self::Withdrawn { task, agent } => write!(
                f,
                "{} is withdrawn, and leaves {} once that station has answered; until then all who wait for it go on waiting",
                quoted(task),
                quoted(agent)
            ),
            Self::Stayed { task, agent } => write!(
                f,
                "{} had already started, so it stays at {}, and is neither cancelled nor moved",
                quoted(task),
                quoted(agent)
            ),
            Self::Unasked { task, agent } => write!(
                f,
                "{} is taken from {} without --progress; if it has started, it may be done twice or overtaken",
                quoted(task),
                quoted(agent)
            ),
            Self::InDoubt { agent, tasks } => write!(
                f,
                "the station of {} lost its state, and may have done {}. Say which with --done, and give the rest to --redo",
                quoted(agent),
                names(tasks)
            ),
            Self::Failed { agent, tasks } => write!(
                f,
                "{} has failed at {}. Give --redo or --done, or take the row out",
                names(tasks),
                quoted(agent)
            ),
            Self::BrokenRule(rule) => write!(f, "the rule of {rule} was broken, so agents may now wait for each other in vain"),
            Self::RunningTogether { agent, tasks } => write!(f, "{} are running at once, but {} does one task at a time", names(tasks), quoted(agent)),
            Self::StartedEarly(tasks) => write!(f, "{} began before the release time", names(tasks)),
            Self::NoLongerFinished(tasks) => write!(
                f,
                "the progress no longer calls {} finished. Work that is finished stays so: list it again or take its row out, or else give it to --redo",
                names(tasks)
            ),
            Self::Returned(tasks) => write!(
                f,
                "{} had left the file after its work had begun, and has come back. It counts as new work and is done again: take the row out, or confirm it with --redo",
                names(tasks)
            ),
            Self::TimeWentBack { from, to } => write!(
                f,
                "the time has gone back from {from} to {to}, so the promises may be too early; past midnight, times of day go on from 24:00"
            ),
            Self::MayBeRunning { task, agent } => write!(
                f,
                "{} had to go behind another task, but {} may be running it already; the promises hold only if it is not",
                quoted(task),
                quoted(agent)
            ),
            Self::Stranded { task, agent } => write!(
                f,
                "the part of {} is still on {}, which can do nothing else meanwhile. See that it leaves, and then name the task with --done, or with --redo if it is to be done again",
                quoted(task),
                quoted(agent)
            ),
            Self::OrderStays(agents) => write!(
                f,
                "nothing was put ahead of the old tasks of {}, since such a task may have started and hold its agent; only a progress file says that exactly",
                names(agents)
            ),
            Self::Reassigned(tasks) => write!(
                f,
                "other agents were chosen for {}. A task that has started would be done twice, so give --progress once the work has begun",
                names(tasks)
            ),
            Self::KeptAfterMoves => f.write_str(
                "the promises count each withdrawn task at the agent that it leaves, and are in time again after the round that completes the moves",
            ),
            Self::NotHurried(tasks) => write!(
                f,
                "the place of {} stays as it is, although that work is urgent, since it is not known exactly what its agent has started",
                names(tasks)
            ),
            Self::Overrun { task, agent, expected } => write!(
                f,
                "{} should have ended at {} by {expected}. Give it the duration that it will take",
                quoted(task),
                quoted(agent)
            ),
            Self::NotStarted { agent, tasks } => write!(
                f,
                "{} has not started {}, although it could. If that work cannot begin, give it a later release time or take its route out",
                quoted(agent),
                names(tasks)
            ),
            Self::OtherTimes(tasks) => write!(f, "the duration, release time or due time of {} has changed", names(tasks)),
            Self::OtherHours(agents) => write!(
                f,
                "the hours or closures of {} have changed. `solve --supersede` can give work that has a choice to another agent",
                names(agents)
            ),
            Self::Refused(reason) => write!(f, "the last round recorded the progress, and took no changes from the file: {reason}"),
            Self::Station { agent, trouble } => {
                write!(f, "the station of {} {trouble}", quoted(agent))
            }
            Self::DeadlineMissed { deadline, latest } => write!(f, "the stored deadline of {deadline} no longer holds: all is now done by {latest}"),
            Self::DeadlineDropped { deadline, latest } => write!(f, "the stored deadline of {deadline} is dropped, and all is now done by {latest}; give --deadline to hold it"),
            Self::OtherClock { deadline, clock } => write!(f, "the stored deadline of {deadline} is not held, since times are now {clock}"),
            Self::Overdue(late) => write!(f, "due times are at risk: {}", Delay::listing(late, "due")),
            Self::Delayed(late) => write!(f, "promises are at risk: {}", Delay::listing(late, "promised")),
            Self::DuesDropped(tasks) => write!(
                f,
                "the due times of {} are gone, and are no longer held; a table needs --due-column or --within each time",
                names(tasks)
            ),
            Self::TimeUnknown => f.write_str(
                "work has started, but without --now the promises are counted as if no time had passed, and may be too early",
            ),
            Self::RulesKept => f.write_str("no rule was freed, since the promises would not hold without the needless ones"),
            Self::Guessed => f.write_str(
                "the visits of this log cannot all be told apart by a step or time stored in the \
                 solution, so some are matched by name or place. If rows were dropped or put in, a \
                 name may now mean another visit",
            ),
        }
    }
}
