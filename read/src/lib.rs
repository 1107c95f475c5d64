//! Reads the files that people have as an [`Instance`]: agents, tasks and precedences with names.
//!
//! It takes project plans and event logs in CSV, xlsx and XES, job shops, digraphs and JSON, packed
//! with gzip or not. It prints nothing. What a person should know comes back as [`Remark`]s, and a
//! file that could mean two instances is refused with the [`Options`] that choose.
//!
//! ```
//! use precoord_read::{File, Options, Remark};
//!
//! let table = "task,agent,after\nsample,ward,\ntest,lab,sample\n";
//! let parsed = File::new("clinic.csv", table).instance(&Options::default())?;
//! assert_eq!(parsed.value.to_string(), "2 tasks, 2 agents, 1 precedence");
//! assert!(!parsed.remarks.iter().any(|remark| matches!(remark, Remark::Doubt(_))));
//! # Ok::<(), precoord_read::Error>(())
//! ```
//!
//! `precoord-host` checks and solves such an instance.

#![forbid(unsafe_code)]

mod file;
mod flag;
mod formats;
mod input;
mod instance;
mod memory;
mod messages;
mod options;
mod table;
mod text;
mod time;

pub use file::{File, Parsed};
pub use formats::digraph::Graph;
pub use instance::{Instance, Timeframe, WorkingTime};
pub use messages::{Error, ErrorKind, Remark};
pub use options::{
    AgentTable, EmptyCases, EmptyRows, Encoding, EqualSteps, FirstRow, Format, KeptReading, Layout,
    LetterCase, Options, SameId, Shared, SkippedLinks,
};
pub use time::{Amount, Clock, DateOrder, Dots, Hours, Moment};

/// Helpers that keep the messages and the JSON of this project's packages alike. Those depend on
/// this exact version, and nothing here is promised to others.
#[doc(hidden)]
pub mod shared {
    pub use crate::file::{instance_after, parse_text};
    pub use crate::formats::choices_json::assignment;
    pub use crate::formats::instance_json::{
        InstanceFile, by_task, instance_of, visits, with_agents, written,
    };
    pub use crate::formats::json::{
        Entries, Name, NamePair, Readable, Time, Unused, VERSION, names, pairs, parse_versioned,
        too_large,
    };
    pub use crate::input::{MAX_BYTES, Source};
    pub use crate::instance::{
        Candidates, Choices, Draft, Link, OpenTime, Task, find_agent, find_task, titled,
        within_limit,
    };
    pub use crate::memory::lend;
    pub use crate::text::{abridged, counted, is_slip, listing, quoted, shell_word, shown};
    pub use crate::time::columns::stamp_values;
    pub use crate::time::{BILLION, Dial, decimal, names_days};
}
