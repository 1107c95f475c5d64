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

mod bytes;
mod calendar;
mod clock;
mod content;
mod digraph;
mod durations;
mod encoding;
mod error;
mod file;
mod flags;
mod format;
mod instance;
mod instance_json;
mod json;
mod kept_reading;
mod memory;
mod moment;
mod options;
mod plans;
mod question;
mod remarks;
mod shop;
mod source;
mod table;
mod text;
mod texts;
mod workbook;
mod xes;

pub use calendar::Timeframe;
pub use clock::Clock;
pub use digraph::Graph;
pub use durations::Amount;
pub use encoding::Encoding;
pub use error::{Error, ErrorKind};
pub use file::{File, Parsed};
pub use format::Format;
pub use instance::Instance;
pub use kept_reading::KeptReading;
pub use moment::Moment;
pub use options::{
    DateOrder, Dots, EmptyCases, EmptyRows, Layout, LetterCase, Options, SameId, Shared,
    SkippedLinks,
};
pub use remarks::Remark;

/// Helpers that keep the messages and the JSON of this project's packages alike. Those depend on
/// this exact version, and nothing here is promised to others.
#[doc(hidden)]
pub mod shared {
    pub use crate::bytes::MAX_BYTES;
    pub use crate::calendar::keep_clock;
    pub use crate::durations::{BILLION, decimal, names_days};
    pub use crate::file::parse_text;
    pub use crate::instance::{find_agent, find_task, within_limit};
    pub use crate::instance_json::{
        InstanceFile, by_task, instance_of, visits, with_agents, written,
    };
    pub use crate::json::{
        Entries, Name, NamePair, Readable, Time, Unused, VERSION, names, pairs, parse_versioned,
        too_large,
    };
    pub use crate::memory::lend;
    pub use crate::source::Source;
    pub use crate::table::stamp_values;
    pub use crate::text::{abridged, counted, is_slip, listing, quoted, shell_word, shown, titled};
}
