//! Finds the known tasks in a file.
//!
//! A name that a person chose is the task. The names of visits and of jobs only count places in a
//! file, so those tasks are recognised by their work, and get the names that they had.

mod cases;
mod jobs;
mod names;
mod splitting;
mod visits;

use anyhow::Result;
use precoord_read::Instance;

use crate::ledger::{Ledger, News};

/// What was noticed on the way.
#[derive(Debug, Default)]
pub(crate) struct Doubts {
    /// Whether visits may have been taken for others, so that old plans may mean nothing.
    pub(crate) is_guessed: bool,
    /// For a person to look at.
    pub(crate) warnings: Vec<String>,
    /// The same, but work would be skipped or repeated if it were passed over. Each has its way out.
    pub(crate) conflicts: Vec<String>,
}

/// The file, with the names that the ledger knows its tasks by.
pub(crate) fn recognise(
    ledger: &Ledger,
    file: Instance,
    news: &News,
) -> Result<(Instance, Doubts)> {
    let mut doubts = Doubts::default();
    let file = if file.is_log() {
        visits::renamed(ledger, file, news, &mut doubts)?
    } else if file.is_job_shop() {
        jobs::renamed(ledger, file, &mut doubts)?
    } else {
        names::doubt_kept(ledger, &file, &mut doubts);
        file
    };
    names::doubt_new(ledger, &file, &mut doubts);
    Ok((file, doubts))
}
