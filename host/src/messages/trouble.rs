//! What can be wrong with a station.

use std::fmt;

/// What is wrong with a station; see [`Status`](crate::Status). It prints as what follows "the station".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trouble {
    /// There is no report of it.
    Silent,
    /// It does not have the latest revision.
    Behind,
    /// Its brief was made from another solution of this lineage.
    Forked,
    /// It runs another lineage.
    OtherLineage,
    /// It has refused a brief for lack of memory.
    #[non_exhaustive]
    TooSmall {
        /// The memory that it has.
        bytes: usize,
    },
    /// Its report says less than an earlier one did.
    Backward,
    /// It has lost its state, and waits for the next revision.
    Lost,
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Silent => f.write_str("is silent: there is no report of it"),
            Self::Behind => f.write_str("is behind: send it the latest brief"),
            Self::Forked => f.write_str(
                "is forked: its brief was not made from this solution, as happens after a backup is restored. \
                 Go on from the solution that it was made from, or begin a new lineage",
            ),
            Self::OtherLineage => f.write_str("is of another lineage, and takes no brief of this one"),
            Self::TooSmall { bytes } => write!(
                f,
                "is too small: a brief does not fit into its {bytes} bytes. It goes on with its old one, and \
                 takes a later one that fits"
            ),
            Self::Lost => f.write_str("has lost its state, and starts nothing until it has the next revision"),
            Self::Backward => f.write_str(
                "has gone backward: its report says less than an earlier one. If that is no stale copy, it has \
                 lost its state and may repeat work",
            ),
        }
    }
}
