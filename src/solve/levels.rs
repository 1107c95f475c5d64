//! The agent dependency graph in which some agents are split into their depth levels.
//!
//! The levels of a split agent stay chained, lower to higher. The graph is never stored: tasks are
//! numbered by agent and depth, so a level, and all that its chain reaches, is a run of numbers.

use crate::fvs::{BLACKOUT, Kernel};
use crate::storage::{Bits, Flags, count_up, sort_falling, words, workspace};
use crate::task_graph::{Direction, Order, Tasks};

workspace! {
    /// A search in one direction.
    struct Front(agents, tasks) {
        temporary {
            /// The tasks whose precedences are to be followed.
            queue: stack(tasks),
            is_queued: set(tasks),
            /// For each agent, the highest [`reach`](Self::reach) of a task that was entered, or 0.
            extent: words(agents),
        }
        values {
            /// 1 forward, and wrapping −1 backward.
            step: usize = 1,
            expanded: usize = 0,
        }
    }
}

workspace! {
    pub(super) struct LevelsSpace(agents, tasks) {
        temporary {
            is_split: flags(agents),
            cost: words(agents),
            by_cost: words(agents),
            forward: Front(agents, tasks),
            backward: Front(agents, tasks),
        }
    }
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

pub(super) struct Levels<'a> {
    pub(super) tasks: &'a Tasks<'a>,
    /// The paper's blackout set: the levels of these agents.
    pub(super) is_split: &'a mut Bits,
    /// What splitting each agent costs, as far as a word holds that.
    cost: &'a mut [u32],
    /// By [`Direction`].
    fronts: [Front<'a>; 2],
    by_cost: &'a mut [u32],
}

/// The cost of the pairs that ordering an agent by depth adds.
fn cost_of_split(tasks: &Tasks, inherited: &Order, agent: usize) -> u64 {
    let (order, mut deeper, mut cost) = (inherited.of(tasks, agent), 0, 0);
    for task in order.tasks().rev() {
        cost += u64::from(tasks.cost_at(task, deeper - order.count_after(task)));
        if tasks.starts_level.has(task) {
            deeper = (order.tasks().end - task) as u32;
        }
    }
    cost
}

impl<'a> Levels<'a> {
    /// Splits the agents that lose nothing by it, among them those with a single depth.
    pub(super) fn new(tasks: &'a Tasks, inherited: &Order, space: LevelsSpace<'a>) -> Self {
        let LevelsSpace { is_split, cost, by_cost, forward, mut backward } = space;
        for (agent, cost) in cost.iter_mut().enumerate() {
            *cost = cost_of_split(tasks, inherited, agent).min((BLACKOUT - 1).into()) as u32;
            is_split.put(agent, *cost == 0);
        }
        backward.step = 1_usize.wrapping_neg();
        let mut fronts = [forward, backward];
        for front in &mut fronts {
            front.is_queued.fill(0);
            front.extent.fill(0);
        }
        Self { tasks, is_split, cost, fronts, by_cost }
    }

    /// The cost of the pairs that the splits add.
    pub(super) fn added(&self, inherited: &Order) -> u64 {
        let split = (0..self.cost.len()).filter(|&agent| self.is_split.has(agent));
        split.map(|agent| cost_of_split(self.tasks, inherited, agent)).sum()
    }

    /// Reaches the vertex that holds `task`, and the levels chained to it in that direction.
    fn enter(&mut self, direction: Direction, task: usize) {
        let (agent, tasks) = (self.tasks.owner(task), self.tasks);
        let (members, front) = (tasks.of(agent), &mut self.fronts[direction as usize]);
        if front.covers(agent, task) {
            return;
        }
        let (mut edge, is_split) = (task, self.is_split.has(agent));
        loop {
            let next = front.ahead_of(edge);
            if !members.contains(&next) || (is_split && tasks.starts_level.has(edge.max(next))) {
                break;
            }
            edge = next;
        }
        front.extent[agent] = front.reach(edge);
        front.enqueue(edge);
    }

    /// The next task of a search. Those behind it in its agent are queued one at a time, as most
    /// searches end long before they need them.
    fn expand(&mut self, direction: Direction) -> Option<usize> {
        let front = &mut self.fronts[direction as usize];
        let task = front.queue.get(front.expanded)?;
        front.expanded += 1;
        let behind = task.wrapping_add(front.step);
        if self.tasks.peers(task).contains(&behind) {
            front.enqueue(behind);
        }
        Some(task)
    }

    /// The agent must have tasks.
    fn start_at(&mut self, direction: Direction, agent: usize) {
        let front = &mut self.fronts[direction as usize];
        while let Some(task) = front.queue.pop() {
            (front.is_queued[task / 32], front.extent[self.tasks.owner(task)]) = (0, 0);
        }
        (front.expanded, front.extent[agent]) = (0, u32::MAX);
        let members = self.tasks.of(agent);
        front.enqueue(if direction == Direction::Forward {
            members.start
        } else {
            members.end - 1
        });
    }

    /// Loads the graph of the agents that are not split, with paths through levels as arcs.
    ///
    /// An agent with a path back to itself is taken at once. So are those that lead very far, or
    /// whose arcs no longer fit, which is safe: needless splits are undone later.
    pub(super) fn load(&mut self, kernel: &mut Kernel) {
        words::copy(kernel.graph.weight, self.cost);
        for agent in 0..self.tasks.agent_count {
            if !self.is_split.has(agent) && !self.add_arcs(agent, kernel) {
                kernel.take(agent);
            }
        }
    }

    /// Adds the arcs from an agent, unless it is to be taken.
    fn add_arcs(&mut self, agent: usize, kernel: &mut Kernel) -> bool {
        let tasks = self.tasks;
        self.start_at(Direction::Forward, agent);
        let mut steps_left = tasks.of(agent).len() + MOST_PASSED;
        while let Some(task) = self.expand(Direction::Forward) {
            steps_left -= 1;
            for next in tasks.graph.successors.row(task) {
                let head = tasks.owner(next);
                if self.is_split.has(head) {
                    self.enter(Direction::Forward, next);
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
        count_up(self.by_cost);
        sort_falling(self.by_cost, self.cost);
        for at in 0..self.by_cost.len() {
            let agent = self.by_cost[at] as usize;
            if self.is_split.has(agent) && self.cost[agent] > 0 {
                let is_needed = self.leads_back_to(agent);
                self.is_split.put(agent, is_needed);
            }
        }
    }

    /// Searches from both ends in turns, until the two meet or one has nowhere to go.
    fn leads_back_to(&mut self, agent: usize) -> bool {
        let tasks = self.tasks;
        self.start_at(Direction::Forward, agent);
        self.start_at(Direction::Backward, agent);
        let mut direction = Direction::Forward;
        while let Some(task) = self.expand(direction) {
            for next in tasks.neighbours(direction).row(task) {
                if tasks.is_crossing(task, next) {
                    if self.fronts[direction.opposite() as usize].covers(tasks.owner(next), next) {
                        return true;
                    }
                    self.enter(direction, next);
                }
            }
            direction = direction.opposite();
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::task_graph::TaskGraph;
    use crate::testing::{Case, arena, kernel, taken};

    fn levels(case: &Case) -> Levels<'_> {
        let TaskGraph { tasks, orders, .. } = &case.coordination.graph;
        Levels::new(
            tasks,
            &orders.inherited,
            LevelsSpace::cut(&mut arena(), tasks.agent_count, tasks.len()),
        )
    }

    #[test]
    fn a_split_costs_the_pairs_that_are_not_inherited_and_free_ones_are_made_at_once() {
        let case = Case::new(&["abc", "x"], "axc");
        let levels = levels(&case);
        assert_eq!(
            (&*levels.cost, levels.is_split.has(0), levels.is_split.has(1)),
            (&[1, 0][..], false, true)
        );
    }

    #[test]
    fn of_two_splits_that_each_suffice_the_cheaper_stays() {
        let case = Case::new(&["aB", "bAz"], "aA bB");
        let mut levels = levels(&case);
        levels.is_split.fill(true);
        levels.undo_needless_splits();
        assert_eq!(
            (
                levels.is_split.has(0),
                levels.is_split.has(1),
                levels.added(&case.coordination.graph.orders.inherited)
            ),
            (true, false, 1)
        );
    }

    #[test]
    fn an_agent_that_leads_back_to_itself_through_levels_is_taken() {
        let case = Case::new(&["abc", "x"], "axc");
        let mut kernel = kernel(&[1, 1], &[]);
        levels(&case).load(&mut kernel);
        assert_eq!(taken(&kernel), [0]);
    }
}
