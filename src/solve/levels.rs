//! The agent dependency graph in which some agents are split into their depth levels.
//!
//! The levels of a split agent stay chained, lower to higher. The graph is never stored: tasks are
//! numbered by agent and depth, so a level, and all that its chain reaches, is a run of numbers.

use crate::fvs::{BLACKOUT, Kernel};
use crate::limits::Limits;
use crate::storage::{Arena, Bits, Stack, count_up, sort_falling, words, words_for_bits};
use crate::task_graph::{Order, Tasks};

/// A search in one direction.
struct Front<'a> {
    /// 1 forward, and wrapping −1 backward.
    step: usize,
    /// The tasks whose precedences are to be followed.
    queue: Stack<'a>,
    is_queued: &'a mut [u32],
    expanded: usize,
    /// For each agent, the highest [`reach`](Self::reach) of a task that was entered.
    extent: &'a mut [u32],
}

impl Front<'_> {
    /// Higher for a task from which the chain of levels leads to more.
    fn reach(&self, task: usize) -> u32 {
        (task + 1).wrapping_mul(self.step).wrapping_neg() as u32
    }

    /// The neighbour of `task` on the side that its chain of levels comes from.
    fn ahead_of(&self, task: usize) -> usize {
        task.wrapping_sub(self.step)
    }

    #[inline(always)]
    fn covers(&self, agent: usize, task: usize) -> bool {
        self.reach(task) <= self.extent[agent]
    }

    fn enqueue(&mut self, task: usize) {
        if !words::contains(self.is_queued, task) {
            words::insert(self.is_queued, task);
            self.queue.push(task);
        }
    }
}

/// An agent that leads through more tasks of levels than this nearly always leads back to itself.
/// Taking that for granted keeps loading linear.
const MOST_PASSED: usize = 256;

const FORWARD: usize = 0;
const BACKWARD: usize = 1;

pub(super) struct Levels<'a> {
    tasks: &'a Tasks<'a>,
    /// The paper's blackout set: the levels of these agents.
    pub(super) is_split: &'a mut Bits,
    /// The pairs that splitting each agent adds.
    cost: &'a mut [u32],
    fronts: [Front<'a>; 2],
    agents: &'a mut [u32],
}

impl<'a> Levels<'a> {
    /// Besides `is_split`.
    pub(super) const fn words(limits: Limits) -> usize {
        2 * (limits.tasks + words_for_bits(limits.tasks) + 2 * limits.agents)
    }

    /// Splits the agents that lose nothing by it, among them those with a single depth.
    #[inline(always)]
    pub(super) fn new(
        tasks: &'a Tasks,
        inherited: &Order,
        is_split: &'a mut Bits,
        mut arena: Arena<'a>,
    ) -> Self {
        let cost = arena.take(tasks.agent_count);
        for (agent, cost) in cost.iter_mut().enumerate() {
            let order = inherited.of(tasks, agent);
            let (mut deeper, mut pairs) = (0, 0_u32);
            for task in order.tasks().rev() {
                pairs = pairs.saturating_add(deeper - order.count_after(task));
                if tasks.starts_level[task] {
                    deeper = (order.tasks().end - task) as u32;
                }
            }
            *cost = pairs.min(BLACKOUT - 1);
            is_split.set(agent, *cost == 0);
        }
        let mut front = |step| Front {
            step,
            queue: arena.stack(tasks.len()),
            is_queued: arena.empty_set(tasks.len()),
            expanded: 0,
            extent: arena.filled(tasks.agent_count, 0),
        };
        Self {
            tasks,
            is_split,
            cost,
            fronts: [front(1), front(usize::MAX)],
            agents: arena.take(tasks.agent_count),
        }
    }

    /// The pairs that the splits add.
    pub(super) fn added(&self) -> u64 {
        let costs = self.cost.iter().enumerate();
        costs.filter(|&(agent, _)| self.is_split[agent]).map(|(_, &cost)| u64::from(cost)).sum()
    }

    /// Reaches the vertex that holds `task`, and the levels chained to it in that direction.
    fn enter(&mut self, direction: usize, task: usize) {
        let (agent, tasks) = (self.tasks.owner(task), self.tasks);
        let (members, front) = (tasks.of(agent), &mut self.fronts[direction]);
        if front.covers(agent, task) {
            return;
        }
        let (mut edge, is_split) = (task, self.is_split[agent]);
        loop {
            let next = front.ahead_of(edge);
            if !members.contains(&next) || (is_split && tasks.starts_level[edge.max(next)]) {
                break;
            }
            edge = next;
        }
        front.extent[agent] = front.reach(edge);
        front.enqueue(edge);
    }

    /// The next task of a search. Those behind it in its agent are queued one at a time, as most
    /// searches end long before they need them.
    fn expand(&mut self, direction: usize) -> Option<usize> {
        let front = &mut self.fronts[direction];
        let task = front.queue.get(front.expanded)?;
        front.expanded += 1;
        let behind = task.wrapping_add(front.step);
        if self.tasks.peers(task).contains(&behind) {
            front.enqueue(behind);
        }
        Some(task)
    }

    /// The agent must have tasks.
    fn start_at(&mut self, direction: usize, agent: usize) {
        let front = &mut self.fronts[direction];
        while let Some(task) = front.queue.pop() {
            (front.is_queued[task / 32], front.extent[self.tasks.owner(task)]) = (0, 0);
        }
        (front.expanded, front.extent[agent]) = (0, u32::MAX);
        let members = self.tasks.of(agent);
        front.enqueue(if direction == FORWARD { members.start } else { members.end - 1 });
    }

    /// Loads the graph of the agents that are not split, with paths through levels as arcs.
    ///
    /// An agent with a path back to itself is taken at once. So are those that lead very far, or
    /// whose arcs no longer fit, which is safe: needless splits are undone later.
    pub(super) fn load(&mut self, kernel: &mut Kernel) {
        kernel.clear();
        words::copy(kernel.weight, self.cost);
        for agent in 0..self.tasks.agent_count {
            kernel.taken.set(agent, false);
            if !self.is_split[agent] && !self.add_arcs(agent, kernel) {
                kernel.take(agent);
            }
        }
    }

    /// Adds the arcs from an agent, unless it is to be taken.
    fn add_arcs(&mut self, agent: usize, kernel: &mut Kernel) -> bool {
        let tasks = self.tasks;
        self.start_at(FORWARD, agent);
        let mut steps_left = tasks.of(agent).len() + MOST_PASSED;
        while let Some(task) = self.expand(FORWARD) {
            steps_left -= 1;
            for next in tasks.graph.successors.row(task) {
                let head = tasks.owner(next);
                if self.is_split[head] {
                    self.enter(FORWARD, next);
                } else if tasks.is_crossing(task, next) {
                    if head == agent || kernel.is_full() {
                        return false;
                    }
                    kernel.add_arc(agent, head);
                }
            }
            if steps_left == 0 {
                return false;
            }
        }
        true
    }

    /// Joins each agent again, costliest first, if that closes no cycle.
    pub(super) fn undo_needless_splits(&mut self) {
        count_up(self.agents);
        sort_falling(self.agents, self.cost);
        for at in 0..self.agents.len() {
            let agent = self.agents[at] as usize;
            if self.is_split[agent] && self.cost[agent] > 0 {
                let is_needed = self.leads_back_to(agent);
                self.is_split.set(agent, is_needed);
            }
        }
    }

    /// Searches from both ends in turns, until the two meet or one has nowhere to go.
    fn leads_back_to(&mut self, agent: usize) -> bool {
        let tasks = self.tasks;
        self.start_at(FORWARD, agent);
        self.start_at(BACKWARD, agent);
        let mut direction = FORWARD;
        while let Some(task) = self.expand(direction) {
            let rows = if direction == FORWARD {
                &tasks.graph.successors
            } else {
                &tasks.graph.predecessors
            };
            for next in rows.row(task) {
                if tasks.is_crossing(task, next) {
                    if self.fronts[direction ^ 1].covers(tasks.owner(next), next) {
                        return true;
                    }
                    self.enter(direction, next);
                }
            }
            direction ^= 1;
        }
        false
    }
}
