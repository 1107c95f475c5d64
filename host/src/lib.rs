//! [`precoord`] for a program on a PC: with names, a heap, files and all cores.
//!
//! This solves a table and stores the solution.
//!
//! ```
//! use precoord_host::{Rulebook, SolveOptions};
//! use precoord_read::{File, Options};
//!
//! let table = "case,agent\nAnn,ward\nAnn,lab\nBob,lab\nBob,ward\n";
//! let instance = File::new("clinic.csv", table).instance(&Options::default())?.value;
//! let mut solution = Rulebook::new(instance)?.solve(&SolveOptions::default(), &())?;
//! let (rulebook, mut json) = (solution.rulebook(), Vec::new());
//! for (before, after) in rulebook.all_rules() {
//!     println!("{} before {}", rulebook.instance().name(before), rulebook.instance().name(after));
//! }
//! solution.write_json(&mut json)?;
//! # assert_eq!(solution.rulebook().all_rules().len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | take |
//! |---|---|
//! | check, solve or merge plans | a [`Rulebook`] |
//! | read a solution again, and put it on an instance | [`Stored`] |
//! | keep it or supersede it for today's instance | an [`Update`] |
//! | write briefs for controllers | a [`Handout`] |
//! | run stations, or follow what people report | a [`Coordinator`] |
//! | show progress, or stop | a [`Watch`] |
//!
//! Tasks and agents are known by their positions in the [`Instance`]. Nothing here prints.

#![forbid(unsafe_code)]

mod changes;
mod confirm;
mod coordinator;
mod error;
mod fvs;
mod handout;
mod held;
mod ids;
mod keep;
mod ledger;
mod lineage;
mod merge;
mod parallel;
mod present;
mod promised;
mod recognise;
mod revision;
mod rulebook;
mod solution;
mod solve;
mod stored;
mod supersede;
mod timing;
mod tradeoff;
mod update;
mod warning;
mod watch;
mod with;
mod written;

pub use changes::{Changes, Former};
pub use confirm::Finding;
pub use coordinator::{AgentStatus, Coordinator, Status, Trouble, Waiting};
pub use error::{Error, Miss, Rule};
pub use fvs::feedback_set;
pub use handout::Handout;
pub use keep::KeepOptions;
pub use merge::Merged;
pub use precoord_read::Instance;
pub use promised::Delay;
pub use rulebook::Rulebook;
pub use solution::Solution;
pub use solve::{Method, SolveOptions};
pub use stored::Stored;
pub use timing::{Finish, Schedule};
pub use tradeoff::{Point, Tradeoff};
pub use update::Update;
pub use warning::Warning;
pub use watch::Watch;
pub use with::{Applied, Fit};
