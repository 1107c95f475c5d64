//! Deadlock-free coordination of agents that plan alone, in memory that you lend.
//!
//! Each agent orders its own tasks, while tasks wait on other agents' tasks. Plans that are each
//! fine can then deadlock together. This crate says whether that can happen, and computes
//! local rules under which it cannot, leaving as much freedom as it can find. It never allocates,
//! recurses or panics on bad input, and a refused call changes nothing.
//!
//! # A tour
//!
//! Ann goes from the ward to the lab, and Bob the other way.
//!
//! ```
//! use precoord::*;
//!
//! // Limits size the memory, at compile time here. It could be a `static`.
//! const LIMITS: Limits = Limits::new(2, 8, 8);
//! let mut memory = [0; LIMITS.words()];
//!
//! // A task graph holds agents, tasks and precedences.
//! let mut graph = TaskGraph::new(LIMITS, &mut memory)?;
//! let (ward, lab) = (graph.add_agent()?, graph.add_agent()?);
//! let ann = Pair::new(graph.add_task(ward)?, graph.add_task(lab)?);
//! let bob = Pair::new(graph.add_task(lab)?, graph.add_task(ward)?);
//! graph.add_precedences(&[ann, bob])?;
//!
//! // A coordination adds each agent's local order. If both start with the other's patient,
//! // neither ever starts.
//! let mut clinic = Coordination::new(graph);
//! let Verdict::Deadlock(witness) = clinic.check(Budget::DEFAULT) else { unreachable!() };
//! assert!(witness.plan(ward)?.eq([bob.after, ann.before]));
//!
//! // Depth partitioning gives both a rule. One is enough.
//! clinic.depth_partition();
//! assert_eq!(clinic.pairs().added, 2);
//! assert_eq!(clinic.search(SearchOptions::default()).finish().added, 1);
//!
//! // An emergency comes in and leaves again, and no plan has to change for it.
//! let route = Route::<2>::through([lab, ward])?;
//! let batch = route.batch().with_urgency(true);
//! let emergency: Vec<TaskId> = clinic.admit(batch)?.tasks().collect();
//! assert!(matches!(clinic.check(Budget::DEFAULT), Verdict::Coordinated));
//! clinic.retire(&emergency)?;
//!
//! // An agent needs nothing but its own rules, and a guard holds it to them.
//! let rules: Vec<Pair> = clinic.rules(lab)?.collect();
//! let mut guard_memory = [0; Guard::words(2)];
//! let guard = Guard::new(&[ann.after, bob.before], &rules, &mut guard_memory)?;
//! assert!(guard.may_start(bob.before)?);
//! # Ok::<(), Error>(())
//! ```
//!
//! Free rules can finish late. [`Timing`] says how late, and finds the freest within a deadline.
//!
//! To run agents on controllers of their own, over a link that loses messages and through resets,
//! give each a [`Station`].
//!
//! The [modules](#modules) group the types by what you are doing. Each type is also at the root.
//!
//! # The paper
//!
//! The terms are those of Yadati Narasimha, Witteveen and Zhang, *Improving Task-Based Plan
//! Coordination*.
//!
//! | in the paper | here |
//! |---|---|
//! | task graph | [`TaskGraph`] |
//! | depth | [`Coordination::depths`] |
//! | the order ≺ᵢ of an agent | [`Coordination::inherited_order`] |
//! | agent dependency graph | [`Coordination::agent_graph`] |
//! | (strictly) intra-free | [`Coordination::class`] |
//! | task splitting | [`Coordination::split_tasks`] |
//! | coordination checking | [`Coordination::check`] |
//! | joint plan | [`Coordination::merge`] |
//! | DP | [`Coordination::depth_partition`] |
//! | DP\*, Algorithm 1 | [`Coordination::dp_star`], [`Coordination::dp_star_with`] |
//! | blackout FVS | [`Digraph::blackout_fvs`] |
//! | Proposition 3 | [`Digraph::reduce_to_coordination`] |
//! | future work: minimal sets | [`Coordination::search`] |
//! | future work: online arrivals | [`Coordination::admit`], [`Coordination::retire`], [`Guard`] |

#![no_std]
#![forbid(unsafe_code)]

#[cfg(target_pointer_width = "16")]
compile_error!("precoord needs a target with pointers of 32 bits or more");

#[cfg(test)]
extern crate std;

// The documentation lists methods in the order of their modules. So these stand in the order of
// use, as do some of their own, and blank lines keep rustfmt from sorting them.
mod memory;

mod coordination;

mod check;
mod solve;
mod time;

mod online;
mod publish;

mod holding;

mod digraph;
mod transform;

mod brief;
mod error;
mod fvs;
mod graph;
mod guard;
mod ids;
mod limits;
mod order;
mod random;
mod station;
mod storage;
mod task_graph;
#[cfg(test)]
mod testing;
mod wire;

#[doc(no_inline)]
pub use {
    building::*, changing::*, checking::*, graphs::*, occupying::*, running::*, solving::*,
    timing::*,
};

/// Building an instance in lent memory.
///
/// [`Limits`] say how much memory to lend. A [`TaskGraph`] takes agents, tasks and precedences, and
/// then becomes a [`Coordination`], on which everything else is done.
pub mod building {
    pub use crate::coordination::{Coordination, PairCounts};
    pub use crate::error::{Capacity, Error};
    pub use crate::ids::{AgentId, Pair, TaskId};
    pub use crate::limits::Limits;
    pub use crate::task_graph::{Sequence, TaskGraph};
}

/// Asking whether plans can deadlock.
///
/// [`Coordination::check`] speaks of all plans that keep the rules, and [`Coordination::merge`] of the
/// plans that the agents have made.
pub mod checking {
    pub use crate::check::{Budget, Merge, Verdict, Witness};
}

/// Finding the rules that leave the most freedom.
///
/// [`Coordination::search`] starts a [`Search`], which can be finished at once or stepped in a control loop.
pub mod solving {
    pub use crate::solve::{Progress, Search, SearchOptions};
}

/// Knowing by when each task is done, and keeping deadlines and due times.
///
/// [`Coordination::timing`] gives the tasks durations, and the [`Timing`] answers the rest. A
/// [`Calendar`] adds release times, due times, hours, lags and progress. [`Coordination::admit_within`] takes in new
/// work only if the promises still hold.
pub mod timing {
    pub use crate::time::{
        Arrival, Calendar, Closure, Deadline, DeadlineOptions, DeadlineProgress, DeadlineSearch,
        Lag, Newcomers, Opening, Terms, Timetable, Timing,
    };
}

/// Agents that stay occupied until the next takes over, or that take whichever task is ready.
///
/// [`Coordination::holding`] gives the agents [`Traits`], and the [`Holding`] checks, solves and promises for them.
pub mod occupying {
    pub use crate::holding::{Flow, Hindrance, Holding, Jam, Revision, Run, Traits};
}

/// Taking in new work while the agents follow their plans.
///
/// [`Coordination::admit`] takes a [`Batch`], which is most often a [`Route`].
/// [`Coordination::retire`] lets finished work go.
pub mod changing {
    pub use crate::online::{Admission, Batch, Route};
}

/// Holding an agent to its rules while it works.
///
/// # A guard or a station?
///
/// Take a [`Station`] for an agent on a controller of its own. Take a [`Guard`] where your program
/// already knows what the other agents have finished, and only needs to keep one agent's order.
///
/// | | [`Guard`] | [`Station`] |
/// |---|---|---|
/// | is made from | a list of tasks and their rules | a [`Brief`] |
/// | waits for other agents | no, that is left to you | yes, by their messages |
/// | when the rules change | make a new one | it takes the next brief, and keeps what has started |
/// | after a reset | make a new one, and mark what is done | it goes on from its [`Store`] or its [`Image`] |
/// | `check_plan` wants | every task, done or not | only the tasks that have not started |
/// | memory is lent in | `u32` words: [`Guard::words`] | bytes: [`Station::bytes`] |
/// | too little memory gives | [`Error::MemoryTooSmall`], in words | [`Error::BufferTooSmall`], in bytes |
///
/// For a size that is too large to exist, both size functions give `usize::MAX`, whereas
/// [`Limits::words`] gives 0.
pub mod running {
    pub use crate::brief::{Brief, Wait};
    pub use crate::guard::Guard;
    pub use crate::publish::{Extras, Message, Report};
    pub use crate::station::{
        Boot, Flash, FlashError, Geometry, Image, Objection, Received, Station, StationReport,
        StationStatus, StationTask, Store, TaskState,
    };
    pub use crate::wire::Edition;
}

/// Graphs without agents, and the paper's constructions.
///
/// A [`Digraph`] finds cycles, depths and feedback vertex sets. None of this is needed to coordinate agents.
pub mod graphs {
    pub use crate::digraph::Digraph;
    pub use crate::fvs::{FvsError, FvsOptions};
    pub use crate::graph::Cycle;
    pub use crate::transform::{Class, TaskSplit};
}

/// The decisions that the coordinator of `precoord-host` shares with the core's. That package depends on
/// this exact version, and nothing here is promised to others.
#[doc(hidden)]
pub mod shared {
    pub use crate::publish::{Event, Life, may_retire};
    pub use crate::station::Trail;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeSnippets;
