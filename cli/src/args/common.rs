//! Groups of flags that several commands take.

use std::path::PathBuf;

use clap::Args;
use precoord::SearchOptions;

use crate::read_flags::{READING, ReadFlags, hidden_from_short_help};

#[derive(Args)]
#[command(mut_args = hidden_from_short_help)]
pub(crate) struct Input {
    /// The instance: JSON, CSV, xlsx, XES, a job shop or a digraph; - for standard input
    #[arg(help_heading = None)]
    pub(crate) file: PathBuf,
    /// A table with a row for each agent, or * for all, and the columns agent, places, holds, takes, hours, closed and weight. A stored
    /// solution keeps it until another is given
    #[arg(long, value_name = "FILE", help_heading = READING)]
    pub(crate) agents: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) flags: ReadFlags,
}

#[derive(Args)]
pub(crate) struct Constrained {
    /// A solution whose rules the agents hold
    #[arg(long, value_name = "SOLUTION.json")]
    pub(crate) with: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Args)]
pub(crate) struct Tuning {
    /// How hard the search tries; its work grows in proportion, and from 40 on uses several cores [default: 10]
    #[arg(long, value_name = "N")]
    pub(super) effort: Option<u32>,
    /// Another seed gives another search; the same one, the same result
    #[arg(long, value_name = "N")]
    pub(super) seed: Option<u64>,
}

impl Tuning {
    pub(crate) fn options(&self) -> SearchOptions {
        let usual = SearchOptions::default();
        usual
            .with_effort(self.effort.unwrap_or(usual.effort))
            .with_seed(self.seed.unwrap_or(usual.seed))
    }
}
