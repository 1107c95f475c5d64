//! Capacities.

use crate::error::Error;
use crate::graph::Chunk;
use crate::order::Block;

/// The square root of [`Limits::MAX_TASKS`]: few enough rows, and few enough bundles of them, that
/// neither times the longest row overflows.
const BUNDLE: usize = Limits::MAX_TASKS.isqrt();

/// How much a [`TaskGraph`](crate::TaskGraph) can hold.
///
/// ```
/// use precoord::{Limits, TaskGraph};
///
/// const LIMITS: Limits = Limits::new(4, 32, 64);
/// let mut memory = [0; LIMITS.words()];
/// let graph = TaskGraph::new(LIMITS, &mut memory)?;
/// assert_eq!(graph.task_count(), 0);
/// # Ok::<(), precoord::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) agents: usize,
    pub(crate) tasks: usize,
    pub(crate) precedences: usize,
    /// Words of one order matrix, all agents' blocks together.
    pub(crate) order_words: usize,
}

impl Limits {
    /// The most tasks of an instance, and the most vertices of a digraph: 2²⁰.
    pub const MAX_TASKS: usize = Chunk::MOST_MEMBERS;
    /// The most agents of an instance: 2²⁰.
    pub const MAX_AGENTS: usize = Chunk::MOST_MEMBERS;
    /// The most precedences of an instance, and the most arcs of a digraph.
    pub const MAX_PRECEDENCES: usize = 1 << 24;
    /// Keeps every sum of sizes below 2³² on 32-bit targets too.
    const MAX_ORDER_WORDS: usize = 1 << 29;

    /// 16 agents, 128 tasks and 256 precedences, in under 12 KiB.
    pub const CONTROLLER: Self = Self::new(16, 128, 256);

    /// Limits under which one agent may own every task. That takes `tasks²` / 4 bytes, so large
    /// instances should use [`with_tasks_per_agent`](Self::with_tasks_per_agent) or
    /// [`for_agents`](Self::for_agents).
    pub const fn new(agents: usize, tasks: usize, precedences: usize) -> Self {
        Self { agents, tasks, precedences, order_words: 0 }.with_tasks_per_agent(tasks)
    }

    /// The same limits, with only the room that agents of up to `most` tasks need.
    ///
    /// This is a promise, not a cap: tasks always fit while no agent has more than `most`. The room
    /// is shared and comes in whole words, so an agent can grow well past that before
    /// [`Capacity::TasksPerAgent`](crate::Capacity::TasksPerAgent) runs out.
    #[must_use]
    pub const fn with_tasks_per_agent(mut self, most: usize) -> Self {
        self.order_words = self.row_words(self.tasks, most);
        self
    }

    /// Limits that just fit agents with these numbers of tasks.
    pub const fn for_agents(task_counts: &[usize], precedences: usize) -> Self {
        let mut limits = Self { agents: task_counts.len(), tasks: 0, precedences, order_words: 0 };
        let mut agent = 0;
        while agent < task_counts.len() {
            limits.tasks = limits.tasks.saturating_add(task_counts[agent]);
            agent += 1;
        }
        while agent > 0 {
            agent -= 1;
            let block = limits.block_words(task_counts[agent]);
            limits.order_words = limits.order_words.saturating_add(block);
        }
        limits
    }

    /// The most words that the block of an agent with `tasks` tasks can take.
    pub(crate) const fn block_words(self, tasks: usize) -> usize {
        self.row_words(tasks, tasks)
    }

    /// The words of so many rows of agents with `own` tasks, or past the limits just many.
    const fn row_words(self, rows: usize, own: usize) -> usize {
        if self.tasks > Self::MAX_TASKS || rows > Self::MAX_TASKS {
            return usize::MAX;
        }
        let row = Block::most_row_words(own, self.tasks);
        // Compared in bundles of rows, since `rows * row` itself may overflow 32 bits.
        let is_too_large = rows / BUNDLE * row > Self::MAX_ORDER_WORDS / BUNDLE;
        if is_too_large { usize::MAX } else { rows * row }
    }

    pub(crate) const fn are_supported(self) -> bool {
        self.agents <= Self::MAX_AGENTS
            && self.tasks <= Self::MAX_TASKS
            && self.precedences <= Self::MAX_PRECEDENCES
            && self.order_words <= Self::MAX_ORDER_WORDS
    }

    pub(crate) fn supported(self) -> Result<Self, Error> {
        if self.are_supported() { Ok(self) } else { Err(Error::LimitsTooLarge) }
    }
}
