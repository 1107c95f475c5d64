//! What keeping a solution changed, for the agents that hold the old rules.

use crate::messages::{Delay, Rule};

/// A task of the old solution, by name, since the new instance does not have it; see [`Changes`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Former {
    /// Whose task it was.
    pub agent: String,
    /// What it was called.
    pub name: String,
}

/// What differs from the solution that was kept; see [`Update`](crate::Update) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// The new tasks.
    pub admitted: Vec<usize>,
    /// The tasks that have left.
    pub retired: Vec<Former>,
    /// Pairs of old tasks that became ordered.
    pub tightened: Vec<(usize, usize)>,
    /// Whether old tasks were ordered as a precaution, without proof that they had to be.
    pub has_tightened_undecided: bool,
    /// Old rules that hold no longer.
    pub freed: Vec<(usize, usize)>,
    /// The old rules, less these and with the added ones, are exactly the new rules.
    pub removed_rules: Vec<Rule>,
    /// The rules that are new.
    pub added_rules: Vec<(usize, usize)>,
    /// Whether visits of an event log may have been taken for others.
    pub is_guessed: bool,
    /// The tasks that are promised later than before, the worst first.
    pub delayed: Vec<Delay>,
}
