//! The solvers: DP, DP* and the search.

mod search;

mod dp_star;

mod annealing;
mod depth_partition;
mod freeing;
mod levels;
mod split_search;
mod timeline;
mod trading;

pub(crate) use freeing::{Freeing, Scope};
pub use search::{Progress, Search, SearchOptions};
pub(crate) use timeline::{HORIZON, Moments, MoveSpace, NEVER, Timeline};

use crate::limits::Limits;
use crate::storage::largest;

/// With no more agents than this, trading finds a good feedback vertex set of them by itself.
const FEW_AGENTS: usize = 32;

pub(crate) const fn scratch_words(limits: Limits) -> usize {
    let Limits { agents, tasks, precedences, .. } = limits;
    largest!(
        if agents > FEW_AGENTS {
            split_search::SplitSearchSpace::words(agents, tasks, precedences)
        } else {
            dp_star::SplitSpace::words(agents, tasks, precedences)
        },
        timeline::TimelineSpace::words(tasks),
        freeing::FreeingSpace::words(tasks),
        trading::TradingSpace::words(tasks)
    )
}

/// What one piece of a search did.
#[derive(Clone, Copy, Default)]
pub(crate) struct Piece {
    pub(crate) work: usize,
    /// By how much the cost fell.
    pub(crate) gain: u64,
    /// Whether this part of the search has nothing more to do.
    pub(crate) is_last: bool,
}
