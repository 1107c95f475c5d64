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
//! Tasks and agents are known by their positions in the [`Instance`]. A call that returns a `Result`
//! refuses a position that does not exist, and any other panics. Nothing here prints.

#![forbid(unsafe_code)]

mod choosing;
mod day;
mod ledger;
mod messages;
mod revise;
mod rules;
mod solution;
mod watch;

pub use day::{AgentStatus, Coordinator, Status, Waiting};
pub use messages::{Delay, Error, Miss, Rule, Trouble, Warning};
pub use precoord_read::Instance;
pub use revise::{Applied, Fit, KeepOptions, Update};
pub use rules::{
    Finding, Finish, Merged, Method, Point, Rulebook, Schedule, SolveOptions, Tradeoff,
    feedback_set,
};
pub use solution::{Changes, Former, Handout, Solution, Stored};
pub use watch::Watch;
