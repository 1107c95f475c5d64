//! DP* whose first feedback vertex set comes from the local search, a little at a time.
//!
//! The constraints stay as they are while the search runs. At its end, Algorithm 1 goes on from
//! the set that it found, and the result is adopted only if it adds fewer pairs.

use super::Piece;
use super::dp_star::{SplitSpace, adopt_splits, algorithm_1};
use super::levels::{Levels, LevelsSpace};
use crate::fvs::{GreedySpace, Kernel, KernelSpace, LocalSearch, LocalSearchSpace, StrongSpace};
use crate::random::Random;
use crate::storage::{Flags, workspace};
use crate::task_graph::TaskGraph;

workspace! {
    pub(super) struct SplitSearchSpace(agents, tasks, precedences) {
        lasting {
            /// What the reductions took, and at the end the whole set.
            taken: flags(agents),
            stage: room(Searching::words(agents, tasks, precedences), SplitSpace::words(agents, tasks, precedences)),
        }
    }
}

workspace! {
    struct Searching(agents, tasks, precedences) {
        lasting {
            kernel: KernelSpace(agents, precedences),
            method: room(LevelsSpace::words(agents, tasks), StrongSpace::words(agents), GreedySpace::words(agents), LocalSearchSpace::words(agents, precedences)),
        }
    }
}

pub(super) struct SplitSearch(LocalSearch);

impl SplitSearch {
    pub(super) fn start(graph: &mut TaskGraph, effort: u32, random: Random) -> Self {
        let TaskGraph { tasks, orders, scratch, .. } = graph;
        let (agents, precedences) = (tasks.agent_count, tasks.graph.arc_count);
        let SplitSearchSpace { taken, mut stage } =
            SplitSearchSpace::claim(scratch, agents, tasks.len(), precedences);
        let Searching { kernel, mut method } =
            Searching::cut(&mut stage, agents, tasks.len(), precedences);
        let mut kernel = Kernel::new(kernel, taken);
        let levels = LevelsSpace::cut(&mut method.borrow(), agents, tasks.len());
        Levels::new(tasks, &orders.inherited, levels).load(&mut kernel);
        Self(LocalSearch::start(&mut kernel, effort, random, method))
    }

    /// The constraints cost so much now.
    pub(super) fn advance(&mut self, graph: &mut TaskGraph, added: u64) -> Piece {
        let TaskGraph { tasks, orders, scratch, .. } = graph;
        let (agents, precedences) = (tasks.agent_count, tasks.graph.arc_count);
        let SplitSearchSpace { taken, mut stage } =
            SplitSearchSpace::resume(scratch, agents, tasks.len(), precedences);
        let searching = Searching::cut(&mut stage.borrow(), agents, tasks.len(), precedences);
        if let Some(work) = self.0.advance(&searching.kernel.graph, taken, searching.method) {
            return Piece { work, ..Piece::default() };
        }

        let mut space = SplitSpace::cut(&mut stage, agents, tasks.len(), precedences);
        let mut levels = Levels::new(tasks, &orders.inherited, space.levels);
        for agent in (0..agents).filter(|&agent| taken.has(agent)) {
            levels.is_split.put(agent, true);
        }
        let is_acyclic = algorithm_1(&mut levels, &mut space.feedback, None).is_ok();
        let gain =
            if is_acyclic { added.saturating_sub(levels.added(&orders.inherited)) } else { 0 };
        if gain > 0 {
            adopt_splits(tasks, orders, levels.is_split);
        }
        Piece { work: 0, gain, is_last: true }
    }
}
