//! One revision of a lineage, as it was stored.

use std::sync::Arc;

use precoord_read::Instance;

use crate::ledger::{Ledger, Lineage};

/// What a solution says of its own agents.
#[derive(Clone, Debug)]
pub(crate) struct Revision {
    /// The agents and tasks, without precedences.
    pub(crate) instance: Arc<Instance>,
    /// What the agents were given.
    pub(crate) rules: Vec<(usize, usize)>,
    pub(crate) lineage: Lineage,
    pub(crate) ledger: Ledger,
}
