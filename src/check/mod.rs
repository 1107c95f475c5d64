//! The coordination check, and merging the plans that agents really made.
//!
//! A deadlock is a cycle of crossing precedences that visits each agent once, entering at one
//! task and leaving at one that the local order does not put before it.

mod verdict;

mod checker;
mod merge;
mod paths;
mod ring;
mod useless;
mod walk;
mod witness;

pub(crate) use checker::{CheckSpace, Checker, Finding};
pub use merge::Merge;
use merge::MergeSpace;
pub(crate) use paths::{Answer, PathSpace, Paths, Question};
pub(crate) use ring::{Ring, Step};
pub(crate) use useless::Useless;
pub use verdict::Verdict;
use verdict::VerdictSpace;
pub use witness::Witness;

use crate::limits::Limits;
use crate::storage::largest;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    largest!(VerdictSpace::words(limits.tasks), MergeSpace::words(limits.agents, limits.tasks))
}

/// An amount of work, in steps of a few machine instructions each. The same budget gives the same
/// answer on every target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Budget(pub u64);

impl Budget {
    /// Some tens of seconds of a desktop core, and far more than controller instances need.
    pub const DEFAULT: Self = Self(10_000_000_000);
}
