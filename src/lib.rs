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
//! let mut batch = route.batch();
//! batch.is_urgent = true;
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

mod brief;
mod check;
mod coordination;
mod digraph;
mod error;
mod fvs;
mod graph;
mod guard;
mod ids;
mod limits;
mod memory;
mod online;
mod order;
mod publish;
mod random;
mod solve;
mod station;
mod storage;
mod task_graph;
#[cfg(test)]
mod testing;
mod time;
mod transform;
mod wire;

pub use brief::{Brief, Wait};
pub use check::{Budget, Merge, Verdict, Witness};
pub use coordination::{Class, Coordination, PairCounts};
pub use digraph::Digraph;
pub use error::{Capacity, Error};
pub use fvs::{FvsError, FvsOptions};
pub use graph::Cycle;
pub use guard::Guard;
pub use ids::{AgentId, Pair, TaskId};
pub use limits::Limits;
pub use online::{Admission, Batch, Route};
pub use publish::Report;
pub use solve::{Progress, Search, SearchOptions};
pub use station::{Image, Received, Station, StationTask, TaskState};
pub use task_graph::{Sequence, TaskGraph};
pub use time::{Deadline, DeadlineOptions, DeadlineProgress, DeadlineSearch, Timetable, Timing};
pub use transform::TaskSplit;
pub use wire::Edition;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeSnippets;
