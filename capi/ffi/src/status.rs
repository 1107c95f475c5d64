//! The one result type.

use core::ffi::c_char;

use precoord::{Capacity, Error};

/// The result of every function that can fail. Later versions may add values.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Done.
    Ok = 0,
    /// A pointer that is needed is NULL.
    NullPointer = 1,
    /// A pointer is not aligned for its type, or lent memory not to 8 bytes.
    Misaligned = 2,
    /// The lent memory is too short.
    MemoryTooSmall = 3,
    /// A list is too short. Its count says what it needs.
    ListTooSmall = 4,
    /// An unknown enum value or flag, or an impossible count.
    InvalidArgument = 5,
    /// The handle was not set by an init function, or its memory has moved.
    InvalidHandle = 6,
    /// The call does not fit the instance's stage, or comes from a callback.
    WrongStage = 7,
    /// The limits are larger than the library supports.
    LimitsTooLarge = 8,
    /// No room for more agents.
    AgentsFull = 9,
    /// No room for more tasks.
    TasksFull = 10,
    /// No room for more precedences.
    PrecedencesFull = 11,
    /// No room for more tasks of this agent.
    TasksPerAgentFull = 12,
    /// No such agent.
    UnknownAgent = 13,
    /// No such task: it has left, or never was.
    UnknownTask = 14,
    /// No such precedence.
    UnknownPrecedence = 15,
    /// No such vertex.
    UnknownVertex = 16,
    /// The precedences would close a cycle; see precoord_refused_cycle.
    Cycle = 17,
    /// A constraint joins tasks of two agents.
    DifferentAgents = 18,
    /// No plan can keep these rules and precedences.
    Contradiction = 19,
    /// A task is listed twice, or marked done twice.
    RepeatedTask = 20,
    /// A plan leaves a task out.
    MissingTask = 21,
    /// The step or plan breaks a rule.
    BrokenRule = 22,
    /// The rules are not known to be free of deadlock.
    NotCoordinated = 23,
    /// The batch would order old tasks, and tightening is not allowed.
    NeedsTightening = 24,
    /// It was not decided whether the batch fits without tightening.
    Undecided = 25,
    /// A cycle has blackout vertices only.
    BlackoutCycle = 26,
    /// The bytes are cut short, fail their checksum, or make no sense.
    Damaged = 27,
    /// The bytes are intact, but of a format version that this library does not know.
    UnknownVersion = 28,
    /// The bytes are of another lineage, for another agent, or of a kind that is not taken here.
    Foreign = 29,
    /// The message is older than what is known, or repeats it.
    Outdated = 30,
    /// Two different solutions have the same revision. This happens if a coordinator goes on from an
    /// old image, or if two coordinators go on from one.
    Forked = 31,
    /// Something has changed since the last save, so nothing may be sent.
    Unsaved = 32,
    /// Saving needs precoord_begin_lineage.
    NoLineage = 33,
    /// Only an instance without agents can be restored into.
    NotEmpty = 34,
    /// Another task is running.
    Busy = 35,
    /// The task waits for one of a peer that is not known to be finished.
    StillWaiting = 36,
    /// The task is not the one that is running.
    NotRunning = 37,
    /// The list of durations ends before a task's index.
    NoDuration = 38,
    /// The durations, the waits and the last release time add up to more than 2^60.
    TooLong = 39,
    /// The plans deadlock, or go against a precedence. precoord_merge says where.
    PlansDeadlock = 40,
    /// The flash has too few pages for the station, or sizes that do not go together.
    BadGeometry = 41,
    /// The flash has stopped answering, or has no pages left that take what is written.
    FlashFailed = 42,
    /// The station has lost its state, and waits for the coordinator.
    Lost = 43,
    /// No place was found for the batch that keeps the deadline and the due times.
    TooLate = 44,
    /// The flash has taken nothing although it was erased again and again.
    FlashWornOut = 45,
    /// An opening or closure is empty, or an agent's openings overlap or do not lie in one period.
    BadHours = 46,
    /// The instance has been given a precoord_plant, so only the precoord_holding_ functions can do this.
    HasTraits = 47,
    /// A task that holds its agent has two successors, or one at the same agent.
    NoSingleTaker = 48,
    /// Parts that a task joins hold each other up in every order.
    CannotJoin = 49,
    #[cfg(precoord_short_enums)]
    Widest = 0x7FFF_FFFF,
}

/// One text for each value in order, each ended by a NUL, and last one for all other values.
const TEXTS: &str = "ok\0\
    null pointer\0\
    misaligned pointer\0\
    memory too small\0\
    list too small\0\
    invalid argument\0\
    invalid handle\0\
    call in the wrong stage\0\
    limits too large\0\
    no room for more agents\0\
    no room for more tasks\0\
    no room for more precedences\0\
    no room for more tasks of this agent\0\
    unknown agent\0\
    unknown task\0\
    unknown precedence\0\
    unknown vertex\0\
    precedences form a cycle\0\
    constraint between two agents\0\
    rules contradict each other\0\
    repeated task\0\
    missing task\0\
    broken rule\0\
    not coordinated\0\
    needs tightening\0\
    undecided\0\
    cycle of blackout vertices\0\
    damaged bytes\0\
    unknown format version\0\
    foreign bytes\0\
    nothing new\0\
    forked lineage\0\
    not saved\0\
    no lineage\0\
    instance not empty\0\
    another task is running\0\
    still waiting\0\
    task not running\0\
    no duration\0\
    durations too long\0\
    plans deadlock\0\
    geometry does not fit\0\
    flash failed\0\
    state lost\0\
    too late\0\
    flash worn out\0\
    bad hours\0\
    agents have traits\0\
    no single taker\0\
    cannot join\0\
    unknown status\0";

/// A short, static text for a status. Never NULL, whatever the value.
#[unsafe(no_mangle)]
pub extern "C" fn precoord_status_text(status: u32) -> *const c_char {
    let ends = TEXTS.bytes().enumerate().filter(|&(_, byte)| byte == 0);
    let skipped = status.min(Status::CannotJoin as u32 + 1) as usize;
    let start = ends.take(skipped).last().map_or(0, |(end, _)| end + 1);
    TEXTS.as_ptr().wrapping_add(start).cast()
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        match error {
            Error::MemoryTooSmall(_) => Self::MemoryTooSmall,
            Error::LimitsTooLarge => Self::LimitsTooLarge,
            Error::Full(Capacity::Agents) => Self::AgentsFull,
            Error::Full(Capacity::Tasks) => Self::TasksFull,
            Error::Full(Capacity::Precedences) => Self::PrecedencesFull,
            Error::Full(Capacity::TasksPerAgent) => Self::TasksPerAgentFull,
            Error::UnknownAgent(_) => Self::UnknownAgent,
            Error::UnknownTask(_) => Self::UnknownTask,
            Error::UnknownVertex(_) => Self::UnknownVertex,
            Error::UnknownPrecedence(_) => Self::UnknownPrecedence,
            Error::Cycle => Self::Cycle,
            Error::DifferentAgents(_) => Self::DifferentAgents,
            Error::Contradiction(_) => Self::Contradiction,
            Error::RepeatedTask(_) => Self::RepeatedTask,
            Error::MissingTask(_) => Self::MissingTask,
            Error::BrokenRule(_) => Self::BrokenRule,
            Error::NotCoordinated => Self::NotCoordinated,
            Error::NeedsTightening(_) => Self::NeedsTightening,
            Error::Undecided => Self::Undecided,
            Error::BufferTooSmall(_) => Self::MemoryTooSmall,
            Error::Damaged => Self::Damaged,
            Error::UnknownVersion => Self::UnknownVersion,
            Error::Foreign => Self::Foreign,
            Error::Outdated => Self::Outdated,
            Error::Forked => Self::Forked,
            Error::Unsaved => Self::Unsaved,
            Error::NoLineage => Self::NoLineage,
            Error::NotEmpty => Self::NotEmpty,
            Error::Busy(_) => Self::Busy,
            Error::StillWaiting(_) => Self::StillWaiting,
            Error::NotRunning(_) => Self::NotRunning,
            Error::NoDuration(_) => Self::NoDuration,
            Error::TooLong => Self::TooLong,
            Error::PlansDeadlock => Self::PlansDeadlock,
            Error::BadGeometry => Self::BadGeometry,
            Error::FlashFailed => Self::FlashFailed,
            Error::FlashWornOut => Self::FlashWornOut,
            Error::BadHours(_) => Self::BadHours,
            Error::HasTraits => Self::HasTraits,
            Error::NoSingleTaker(_) => Self::NoSingleTaker,
            Error::CannotJoin(_) => Self::CannotJoin,
            Error::Lost => Self::Lost,
            Error::TooLate { .. } => Self::TooLate,
            // The rest are a bad weight or data that is too long, or come from methods that C cannot call.
            _ => Self::InvalidArgument,
        }
    }
}

/// Runs the body of a C function.
pub(crate) fn run(body: impl FnOnce() -> Result<(), Status>) -> Status {
    body().err().unwrap_or(Status::Ok)
}
