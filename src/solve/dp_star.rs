//! DP*: depth partitioning for only as many agents as it takes.
//!
//! Splitting an agent replaces it by its levels, in the agent dependency graph. Each round takes a
//! feedback vertex set of that graph, with the levels blacked out, and splits its members. Once the
//! graph has no cycle, ordering only the split agents by depth is coordinated.

use super::depth_partition::order_by_depth;
use super::levels::{Levels, LevelsSpace};
use crate::coordination::Coordination;
use crate::error::Error;
use crate::fvs::{GreedySpace, Kernel, KernelSpace, greedy};
use crate::ids::AgentId;
use crate::storage::{Bits, Flags, workspace};
use crate::task_graph::{Orders, TaskGraph, Tasks};

workspace! {
    pub(super) struct SplitSpace(agents, tasks, precedences) {
        temporary {
            pub(super) levels: LevelsSpace(agents, tasks),
            pub(super) feedback: Feedback(agents, precedences),
        }
    }
}

workspace! {
    /// The feedback vertex set of a round.
    pub(super) struct Feedback(agents, precedences) {
        temporary {
            set: flags(agents),
            round: room(Round::words(agents, precedences)),
        }
    }
}

workspace! {
    struct Round(agents, precedences) {
        temporary {
            kernel: KernelSpace(agents, precedences),
            spare: room(GreedySpace::words(agents)),
        }
    }
}

/// Line 7 of Algorithm 1, given the feedback vertex set.
pub(super) type Choice<'a> = &'a mut dyn FnMut(&mut dyn Iterator<Item = AgentId>) -> AgentId;

impl Coordination<'_> {
    /// DP* (Algorithm 1): replaces the constraints, so that the agents of a blackout feedback
    /// vertex set do their tasks by rising depth, and the others get none.
    ///
    /// Always coordinated, never worse than [`depth_partition`](Self::depth_partition), and no
    /// split is needless. Each round splits a whole feedback set, and takes one search of the task
    /// graph per agent at worst.
    pub fn dp_star(&mut self) {
        self.split_agents();
    }

    /// Returns the number of rounds.
    pub(super) fn split_agents(&mut self) -> usize {
        self.note_proof();
        split(&mut self.graph, None).unwrap_or(0)
    }

    /// [`dp_star`](Self::dp_star), splitting one agent a round. `choose` is shown the feedback
    /// vertex set, and may name any agent whose split would add a pair.
    pub fn dp_star_with(
        &mut self,
        mut choose: impl FnMut(&mut dyn Iterator<Item = AgentId>) -> AgentId,
    ) -> Result<(), Error> {
        split(&mut self.graph, Some(&mut choose)).map_err(Error::CannotSplit)?;
        self.note_proof();
        Ok(())
    }
}

/// Runs Algorithm 1 and writes its constraints. Returns the number of rounds, or a bad choice.
fn split(graph: &mut TaskGraph, choice: Option<Choice>) -> Result<usize, AgentId> {
    let TaskGraph { tasks, orders, scratch, .. } = graph;
    let mut space =
        SplitSpace::claim(scratch, tasks.agent_count, tasks.len(), tasks.graph.arc_count);
    let mut levels = Levels::new(tasks, &orders.inherited, space.levels);
    let rounds = algorithm_1(&mut levels, &mut space.feedback, choice)?;
    adopt_splits(tasks, orders, levels.is_split);
    graph.history.note_change();
    Ok(rounds)
}

/// Replaces the constraints by those of the split agents.
pub(super) fn adopt_splits(tasks: &Tasks, orders: &mut Orders, is_split: &Bits) {
    orders.local.copy_from(&orders.inherited, tasks);
    for agent in (0..tasks.agent_count).filter(|&agent| is_split.has(agent)) {
        order_by_depth(tasks, &mut orders.local, agent);
    }
}

/// Splits until the agent dependency graph has no cycle, and returns the number of rounds.
pub(super) fn algorithm_1(
    levels: &mut Levels,
    feedback: &mut Feedback,
    mut choice: Option<Choice>,
) -> Result<usize, AgentId> {
    let (agents, mut rounds) = (levels.tasks.agent_count, 0);
    loop {
        let set = feedback.blackout_fvs(levels);
        let mut members = (0..agents).filter(|&agent| set.has(agent)).peekable();
        if members.peek().is_none() {
            levels.undo_needless_splits();
            return Ok(rounds);
        }
        if let Some(choose) = &mut choice {
            let chosen = choose(&mut members.map(|agent| AgentId(agent as u32)));
            if chosen.index() >= agents || levels.is_split.exchange(chosen.index(), true) {
                return Err(chosen);
            }
        } else {
            members.for_each(|agent| levels.is_split.put(agent, true));
        }
        rounds += 1;
    }
}

impl Feedback<'_> {
    fn blackout_fvs(&mut self, levels: &mut Levels) -> &Bits {
        let tasks = levels.tasks;
        let round = Round::cut(&mut self.round.borrow(), tasks.agent_count, tasks.graph.arc_count);
        let mut kernel = Kernel::new(round.kernel, self.set);
        levels.load(&mut kernel);
        greedy(&mut kernel, round.spare);
        self.set
    }
}
