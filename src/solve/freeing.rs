//! Frees every added pair that can be freed.
//!
//! Coordination is monotone, so a pair that is needed now is needed for good. Freeing a rule
//! `u < v` allows one step more, in at `v` and out at `u`, and may turn the pairs around it into
//! rules. Taking `u` from last to first and `v` from first to last meets those afterwards, so one
//! sweep leaves a subset-minimal solution.

use crate::check::{Answer, Paths, Question};
use crate::storage::{count_up, sort_falling, words, words_for_bits};
use crate::task_graph::TaskGraph;

/// The most work for one pair; a pair that takes more stays. It is well below the default budget,
/// so that a check can confirm the result.
const WORK_PER_PAIR: usize = 20_000_000;

/// A sweep that can be put down and taken up again. The orders are coordinated at every moment.
pub(crate) struct Freeing {
    /// Positions in the plans of all agents, which lie one after the other. The sweep is over once
    /// `before` is 0 and `after` has reached `end`, that of the agent's plan.
    before: usize,
    after: usize,
    end: usize,
    question: Question,
    /// 0 when no question is open.
    work_on_question: usize,
    has_given_up: bool,
    pub(crate) freed: usize,
}

impl Freeing {
    pub(crate) const fn words(tasks: usize) -> usize {
        tasks + words_for_bits(tasks) + Paths::words(tasks)
    }

    pub(crate) fn start(graph: &mut TaskGraph) -> Self {
        let (tasks, mut arena) = (&graph.tasks, graph.scratch.arena());
        let plans = arena.take(tasks.len());
        arena.set(tasks.len());
        let count_after = arena.borrow().take(tasks.len());
        count_up(plans);
        for agent in 0..tasks.agent_count {
            let order = graph.orders.local.of(tasks, agent);
            order.tasks().for_each(|task| count_after[task] = order.count_after(task));
            sort_falling(&mut plans[order.tasks()], count_after);
        }
        Paths::attach(tasks, &graph.orders.local, arena).reset();
        let question = Question::deadlock_at(0);
        Self {
            before: tasks.len(),
            after: 0,
            end: 0,
            question,
            work_on_question: 0,
            has_given_up: false,
            freed: 0,
        }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.before == 0 && self.after >= self.end
    }

    pub(crate) fn has_proved_minimal(&self) -> bool {
        self.is_over() && !self.has_given_up
    }

    /// Does at most one pass over an agent and one breadth-first search, and returns the work.
    /// With `is_only_new`, it leaves alone the pairs of two tasks that are not being admitted.
    pub(crate) fn advance(&mut self, graph: &mut TaskGraph, is_only_new: bool) -> usize {
        let (TaskGraph { tasks, orders, scratch }, mut work) = (graph, 4);
        let (mut arena, is_new) = scratch.arena_and_new_tasks();
        let (plans, implied) = (arena.take(tasks.len()), arena.set(tasks.len()));
        if self.is_over() {
            return work;
        }
        let is_next_task = self.after >= self.end;
        self.before -= usize::from(is_next_task);
        let before = plans[self.before] as usize;
        let (local, inherited) =
            (orders.local.around(tasks, before), orders.inherited.around(tasks, before));
        if is_next_task {
            local.words().for_each(|word| implied[word] = 0);
            (self.after, self.end) = (self.before + 1, local.tasks().end);
        }

        // `implied` holds the tasks that follow `before` through a pair that stays.
        while self.after < self.end {
            let after = plans[self.after] as usize;
            work += 1;
            if local.has(before, after) && !words::contains(implied, after) {
                let is_wanted = !is_only_new
                    || words::contains(is_new, before)
                    || words::contains(is_new, after);
                if is_wanted && !inherited.has(before, after) {
                    if self.work_on_question == 0 {
                        self.question = Question::need_for(before, after);
                    }
                    let mut paths = Paths::attach(tasks, &orders.local, arena);
                    let answer = paths.advance(&mut self.question);
                    work += paths.work;
                    self.work_on_question += work;
                    if answer == Answer::NotYet && self.work_on_question < WORK_PER_PAIR {
                        return work;
                    }
                    (self.after, self.work_on_question) = (self.after + 1, 0);
                    self.has_given_up |= answer == Answer::NotYet;
                    if answer == Answer::NoPath {
                        orders.local.around_mut(tasks, before).toggle(before, after);
                        self.freed += 1;
                    } else {
                        local.add_row_to(after, implied);
                    }
                    return work;
                }
                local.add_row_to(after, implied);
                work += local.row_words();
            }
            self.after += 1;
        }
        work
    }
}
