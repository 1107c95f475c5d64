//! What can go wrong.

use core::fmt;

use crate::ids::{AgentId, Pair, TaskId};

/// Why a call was refused. A refused call has changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The lent memory is shorter than this many words.
    MemoryTooSmall(usize),
    /// The limits exceed [`Limits::MAX_TASKS`](crate::Limits::MAX_TASKS) or one of its siblings.
    LimitsTooLarge,
    /// This capacity has run out.
    Full(Capacity),
    /// No such agent.
    UnknownAgent(AgentId),
    /// No such task: it has left, or never was.
    UnknownTask(TaskId),
    /// No such vertex.
    UnknownVertex(u32),
    /// No such precedence.
    UnknownPrecedence(Pair),
    /// The precedences would close a cycle, which
    /// [`TaskGraph::refused_cycle`](crate::TaskGraph::refused_cycle) lists.
    Cycle,
    /// A constraint joins tasks of two agents.
    DifferentAgents(Pair),
    /// No plan can keep this order together with the other rules and the precedences.
    Contradiction(Pair),
    /// A task is listed twice, or is marked done a second time.
    RepeatedTask(TaskId),
    /// A plan leaves this task out.
    MissingTask(TaskId),
    /// The step or plan puts `after` ahead of `before`, against the rules.
    BrokenRule(Pair),
    /// Task splitting needs an intra-free instance.
    NotIntraFree,
    /// DP* was told to split an agent that is unknown, split already, or gains no pair by it.
    CannotSplit(AgentId),
    /// The call needs rules that are known to be free of deadlock.
    NotCoordinated,
    /// The batch would order these two old tasks, and tightening is not allowed.
    NeedsTightening(Pair),
    /// Whether the batch fits without tightening was not decided within its budget.
    Undecided,
    /// The buffer, or a station's memory, is shorter than this many bytes.
    BufferTooSmall(usize),
    /// The bytes are cut short, fail their checksum, or make no sense.
    Damaged,
    /// The bytes are intact, but of a format version that this library does not know.
    UnknownVersion,
    /// The bytes are of another lineage, for another agent, or of a kind that is not taken here.
    Foreign,
    /// The message is older than what is known, or repeats it.
    Outdated,
    /// Two states have the same revision: a lineage was continued twice, or from an old image.
    Forked,
    /// Something has changed since the last save, so nothing may be sent.
    Unsaved,
    /// Saving needs a [lineage](crate::Coordination::begin_lineage).
    NoLineage,
    /// Only a coordination without agents can be restored into.
    NotEmpty,
    /// This task is running, so no other can start.
    Busy(TaskId),
    /// This task waits for one of a peer that is not known to be finished.
    StillWaiting(TaskId),
    /// This task is not the one that is running.
    NotRunning(TaskId),
    /// The list of durations, release times or due times ends before this task's index.
    NoDuration(TaskId),
    /// The durations, the waits and the last release time add up to more than [`Timing::MAX_TOTAL`](crate::Timing::MAX_TOTAL).
    TooLong,
    /// The plans deadlock, or go against a precedence. [`merge`](crate::Coordination::merge) says where.
    PlansDeadlock,
    /// The flash has too few pages for the station, or sizes that do not go together.
    BadGeometry,
    /// The flash has stopped answering, or has no pages left that take what is written.
    FlashFailed,
    /// The station has lost its state, and waits for the coordinator.
    Lost,
    /// The data of this task is longer than 255 bytes.
    DataTooLong(TaskId),
    /// No place was found for the batch that keeps the deadline and the due times.
    #[non_exhaustive]
    TooLate {
        /// By when all would be done with the best place found.
        latest_finish: u64,
        /// By how much that place misses the due time that it misses most.
        lateness: u64,
    },
    /// The flash has taken nothing although it was erased again and again.
    FlashWornOut,
    /// An opening or closure of this agent is empty, or its openings overlap or do not lie in one period.
    BadHours(AgentId),
    /// The agents have [traits](crate::Traits), of which this call knows nothing.
    HasTraits,
    /// This task holds its agent, and has two successors or one at the same agent.
    NoSingleTaker(TaskId),
    /// The parts that this task joins hold each other up in every order.
    CannotJoin(TaskId),
    /// The weight for this agent is 0, or above [`TaskGraph::MAX_WEIGHT`](crate::TaskGraph::MAX_WEIGHT).
    BadWeight(AgentId),
}

/// A capacity set by [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Capacity {
    /// The number of agents.
    Agents,
    /// The number of tasks.
    Tasks,
    /// The number of precedences.
    Precedences,
    /// The room for local orders, which grows with the square of each agent's tasks.
    TasksPerAgent,
}

impl fmt::Display for Capacity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Agents => "agents",
            Self::Tasks => "tasks",
            Self::Precedences => "precedences",
            Self::TasksPerAgent => "tasks of one agent",
        })
    }
}

struct Slots(Pair);

impl fmt::Display for Slots {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Pair { before, after } = self.0;
        write!(f, "task {} before task {}", before.index(), after.index())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::MemoryTooSmall(words) => write!(f, "the memory is shorter than {words} words"),
            Self::LimitsTooLarge => f.write_str("the limits are larger than supported"),
            Self::Full(capacity) => write!(f, "no room for more {capacity}"),
            Self::UnknownAgent(agent) => write!(f, "there is no agent {}", agent.index()),
            Self::UnknownTask(task) => write!(f, "task {} has left or never was", task.index()),
            Self::UnknownVertex(vertex) => write!(f, "there is no vertex {vertex}"),
            Self::UnknownPrecedence(pair) => write!(f, "no precedence puts {}", Slots(pair)),
            Self::Cycle => f.write_str("the precedences would close a cycle"),
            Self::DifferentAgents(pair) => write!(f, "{} spans two agents", Slots(pair)),
            Self::Contradiction(pair) => write!(f, "no plan can put {}", Slots(pair)),
            Self::RepeatedTask(task) => write!(f, "task {} comes twice", task.index()),
            Self::MissingTask(task) => write!(f, "the plan leaves out task {}", task.index()),
            Self::BrokenRule(pair) => write!(f, "the rules put {}", Slots(pair)),
            Self::NotIntraFree => f.write_str("the instance is not intra-free"),
            Self::CannotSplit(agent) => write!(f, "agent {} cannot be split", agent.index()),
            Self::NotCoordinated => f.write_str("the rules are not known to be free of deadlock"),
            Self::NeedsTightening(pair) => write!(f, "the batch would put old {}", Slots(pair)),
            Self::Undecided => f.write_str("it was not decided whether the batch fits"),
            Self::BufferTooSmall(bytes) => write!(f, "the buffer is shorter than {bytes} bytes"),
            Self::Damaged => f.write_str("the bytes are cut short or damaged"),
            Self::UnknownVersion => f.write_str("the bytes are of an unknown format version"),
            Self::Foreign => f.write_str("the bytes are of another lineage, agent or kind"),
            Self::Outdated => f.write_str("the message says nothing new"),
            Self::Forked => f.write_str("two states have the same revision"),
            Self::Unsaved => f.write_str("the state has changed since it was saved"),
            Self::NoLineage => f.write_str("no lineage was begun"),
            Self::NotEmpty => f.write_str("the coordination has agents already"),
            Self::Busy(task) => write!(f, "task {} is still running", task.index()),
            Self::StillWaiting(task) => {
                write!(f, "task {} still waits for a peer", task.index())
            }
            Self::NotRunning(task) => write!(f, "task {} is not running", task.index()),
            Self::NoDuration(task) => write!(f, "task {} has no duration", task.index()),
            Self::TooLong => f.write_str("the durations add up to more than 2^60"),
            Self::PlansDeadlock => f.write_str("the plans deadlock"),
            Self::BadGeometry => f.write_str("the geometry of the flash does not fit the station"),
            Self::FlashFailed => f.write_str("the flash does not take what is written"),
            Self::FlashWornOut => f.write_str("the flash is worn out"),
            Self::BadHours(agent) => {
                write!(f, "the hours of agent {} are empty or do not fit together", agent.index())
            }
            Self::HasTraits => {
                f.write_str("the call does not know that agents hold or take ready tasks")
            }
            Self::NoSingleTaker(task) => {
                write!(f, "task {} is not handed to one task elsewhere", task.index())
            }
            Self::CannotJoin(task) => {
                write!(f, "the parts of task {} allow no order", task.index())
            }
            Self::BadWeight(agent) => {
                write!(f, "the weight of agent {} is not from 1 to 1000", agent.index())
            }
            Self::Lost => f.write_str("the station has lost its state"),
            Self::DataTooLong(task) => write!(f, "the data of task {} is too long", task.index()),
            Self::TooLate { .. } => f.write_str("the batch does not fit within the promises"),
        }
    }
}

impl core::error::Error for Error {}
