//! DP*: depth partitioning for only as many agents as it takes.

use super::levels::Levels;
use super::{FEW_AGENTS, order_by_depth};
use crate::coordination::Coordination;
use crate::error::Error;
use crate::fvs::{self, Kernel, LocalSearch};
use crate::ids::AgentId;
use crate::limits::Limits;
use crate::random::Random;
use crate::storage::{Arena, Bits, largest, words, words_for_bits};
use crate::task_graph::{TaskGraph, Tasks};

pub(super) const fn scratch_words(limits: Limits) -> usize {
    let (agents, precedences) = (limits.agents, limits.precedences);
    let beside_kernel = [
        fvs::greedy_words(agents) + Levels::words(limits),
        fvs::strong_words(agents),
        if agents > FEW_AGENTS { LocalSearch::words(agents, precedences) } else { 0 },
    ];
    2 * words_for_bits(agents) + Kernel::words(agents, precedences) + largest(&beside_kernel)
}

/// Line 7 of Algorithm 1, given the feedback vertex set.
type Choice<'a> = &'a mut dyn FnMut(&mut dyn Iterator<Item = AgentId>) -> AgentId;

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
        self.is_proven = true;
        split(&mut self.graph, Start::Afresh, None).unwrap_or(0)
    }

    /// [`dp_star`](Self::dp_star), splitting one agent a round. `choose` is shown the feedback
    /// vertex set, and may name any agent whose split would add a pair.
    pub fn dp_star_with(
        &mut self,
        mut choose: impl FnMut(&mut dyn Iterator<Item = AgentId>) -> AgentId,
    ) -> Result<(), Error> {
        split(&mut self.graph, Start::Afresh, Some(&mut choose)).map_err(Error::CannotSplit)?;
        self.is_proven = true;
        Ok(())
    }
}

enum Start<'a> {
    Afresh,
    /// From the set that the local search left, and only if that lowers this count of added pairs.
    Searched(&'a mut u64),
}

/// Runs Algorithm 1 and writes its constraints. Returns the number of rounds, or a bad choice.
fn split(graph: &mut TaskGraph, start: Start, choice: Option<Choice>) -> Result<usize, AgentId> {
    let TaskGraph { tasks, orders, scratch } = graph;
    let mut arena = scratch.arena();
    let mut feedback = Feedback::attach(tasks, &mut arena);
    let is_split = arena.bits(tasks.agent_count);
    let mut levels = Levels::new(tasks, &orders.inherited, is_split, arena);
    if let Start::Searched(_) = start {
        for agent in (0..tasks.agent_count).filter(|&agent| feedback.set[agent]) {
            levels.is_split.set(agent, true);
        }
    }
    let rounds = algorithm_1(&mut levels, &mut feedback, choice)?;
    if let Start::Searched(added) = start {
        if levels.added() >= *added {
            return Ok(rounds);
        }
        *added = levels.added();
    }
    words::copy(orders.local.used(tasks), orders.inherited.0);
    for agent in (0..tasks.agent_count).filter(|&agent| is_split[agent]) {
        order_by_depth(tasks, &mut orders.local, agent);
    }
    Ok(rounds)
}

/// Splits until the agent dependency graph has no cycle, and returns the number of rounds.
fn algorithm_1(
    levels: &mut Levels,
    feedback: &mut Feedback,
    mut choice: Option<Choice>,
) -> Result<usize, AgentId> {
    let (agents, mut rounds) = (feedback.agents, 0);
    loop {
        let set = feedback.blackout_fvs(levels);
        let mut members = (0..agents).filter(|&agent| set[agent]).peekable();
        if members.peek().is_none() {
            levels.undo_needless_splits();
            return Ok(rounds);
        }
        if let Some(choose) = &mut choice {
            let chosen = choose(&mut members.map(|agent| AgentId(agent as u32)));
            if chosen.index() >= agents || levels.is_split.replace(chosen.index(), true) {
                return Err(chosen);
            }
        } else {
            members.for_each(|agent| levels.is_split.set(agent, true));
        }
        rounds += 1;
    }
}

/// The scratch of the feedback vertex set.
struct Feedback<'a> {
    agents: usize,
    precedences: usize,
    set: &'a mut Bits,
    /// The kernel, then what works on it.
    memory: &'a mut [u32],
}

impl<'a> Feedback<'a> {
    /// With room for the greedy.
    fn attach(tasks: &Tasks, arena: &mut Arena<'a>) -> Self {
        let (agents, precedences) = (tasks.agent_count, tasks.graph.arc_count);
        let words = Kernel::words(agents, precedences) + fvs::greedy_words(agents);
        Self { agents, precedences, set: arena.bits(agents), memory: arena.take(words) }
    }

    /// The same kernel, with all the rest of the arena.
    fn attach_to_all(tasks: &Tasks, mut arena: Arena<'a>) -> Self {
        let (agents, precedences) = (tasks.agent_count, tasks.graph.arc_count);
        Self { agents, precedences, set: arena.bits(agents), memory: arena.rest() }
    }

    fn kernel(&mut self) -> (Kernel<'_>, Arena<'_>) {
        let mut arena = Arena::new(self.memory);
        (Kernel::attach(&mut arena, self.agents, self.precedences, self.set), arena)
    }

    fn blackout_fvs(&mut self, levels: &mut Levels) -> &Bits {
        let (mut kernel, arena) = self.kernel();
        levels.load(&mut kernel);
        fvs::greedy(&mut kernel, arena);
        self.set
    }
}

/// DP* whose first feedback vertex set comes from the local search, a little at a time.
pub(super) struct SplitSearch(LocalSearch);

impl SplitSearch {
    pub(super) fn start(graph: &mut TaskGraph, effort: u32, random: Random) -> Self {
        let TaskGraph { tasks, orders, scratch } = graph;
        let mut feedback = Feedback::attach_to_all(tasks, scratch.arena());
        let (mut kernel, mut arena) = feedback.kernel();
        let mut loading = arena.borrow();
        Levels::new(tasks, &orders.inherited, loading.bits(tasks.agent_count), loading)
            .load(&mut kernel);
        fvs::reduce_strongly(&mut kernel, arena.borrow());
        Self(LocalSearch::start(&kernel, effort, random, arena))
    }

    /// Returns `true` at the end, having replaced the constraints if that beats `added` pairs.
    pub(super) fn advance(
        &mut self,
        graph: &mut TaskGraph,
        added: &mut u64,
        work: &mut usize,
    ) -> bool {
        let mut feedback = Feedback::attach_to_all(&graph.tasks, graph.scratch.arena());
        let (mut kernel, arena) = feedback.kernel();
        self.0.advance(&mut kernel, arena, work)
            && split(graph, Start::Searched(added), None).is_ok()
    }
}
