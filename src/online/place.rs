//! Finds the new tasks a place among the old ones.
//!
//! The old orders allow certain steps, from a task's *entry* to a task's *exit*. Any order of
//! those entries and exits in which the steps and the crossing precedences go forward is a
//! timeline that the old orders fit. The new tasks are annealed into it while the old stand still.

use crate::graph::strong_components;
use crate::limits::Limits;
use crate::order::close_words;
use crate::random::{Random, UNIT, cooled};
use crate::solve::{HORIZON, NEVER, Timeline};
use crate::storage::{Arena, Stack, largest, words, words_for_bits};
use crate::task_graph::{Order, TaskGraph, Tasks};

const STAGES: u32 = 8;
/// In each stage.
const WORK_PER_SENDER: usize = 1_000;

pub(super) const fn scratch_words(limits: Limits) -> usize {
    let tasks = limits.tasks;
    largest(&[4 * tasks + words_for_bits(tasks), Timeline::words(tasks), close_words(tasks)])
}

/// Adds the pairs of the new tasks to the local orders, and orders no two old tasks.
///
/// No deadlock can then pass a new task, unless it lies on a cycle of steps, which takes a
/// precedence to an old task. Only its pairs with the tasks off that cycle are ordered.
pub(super) fn place(graph: &mut TaskGraph, is_urgent: bool) {
    let TaskGraph { tasks, orders, scratch } = graph;
    let (mut arena, is_new) = scratch.arena_and_new_tasks();
    let is_forward = Steps { tasks, local: &orders.local, is_new }.set_moments(arena.borrow());

    let mut timeline = Timeline::attach(tasks, Some(is_new), arena.borrow());
    if is_forward {
        let (senders, mut random) = (timeline.derive(), Random::new(tasks.len() as u64));
        for stage in 0..if is_urgent { 0 } else { STAGES } {
            timeline.anneal(
                senders,
                cooled(UNIT, UNIT / 8, stage, STAGES),
                senders * WORK_PER_SENDER,
                &mut random,
            );
        }
    }
    for task in 0..tasks.len() {
        let inherited = orders.inherited.around(tasks, task);
        for word in inherited.words() {
            let wanted = if words::contains(is_new, task) { u32::MAX } else { is_new[word] };
            if wanted != 0 {
                let later = timeline.later_than(task, word) | inherited.word(task, word);
                *orders.local.around_mut(tasks, task).word_mut(task, word) |= wanted & later;
            }
        }
    }
    for agent in 0..tasks.agent_count {
        if tasks.of(agent).any(|task| words::contains(is_new, task)) {
            let is_acyclic = orders.local.of_mut(tasks, agent).close(arena.borrow()).is_ok();
            debug_assert!(is_acyclic, "every new pair goes forward in time");
        }
    }
}

/// The steps and the precedences as one graph. Node `t` is the exit of task `t`, and node
/// `len + t` its entry. All precedences of a new task count as crossing.
struct Steps<'a> {
    tasks: &'a Tasks<'a>,
    local: &'a Order<'a>,
    is_new: &'a [u32],
}

impl Steps<'_> {
    fn is_new(&self, task: usize) -> bool {
        words::contains(self.is_new, task)
    }

    fn crosses(&self, one: usize, other: usize) -> bool {
        self.tasks.is_crossing(one, other) || self.is_new(one) || self.is_new(other)
    }

    /// The lowest node that is at least `from` and has an arc to `node`.
    fn source(&self, node: usize, mut from: usize) -> Option<usize> {
        let len = self.tasks.len();
        if let Some(entry) = node.checked_sub(len) {
            loop {
                let sender = self.tasks.graph.predecessors.first_from(entry, from)?;
                if self.crosses(sender, entry) {
                    return Some(sender);
                }
                from = sender + 1;
            }
        }
        if self.is_new(node) {
            return (from <= len + node).then_some(len + node);
        }
        Some(
            len + self.local.around(self.tasks, node).first_not_after(
                node,
                from.saturating_sub(len),
                self.is_new,
            )?,
        )
    }

    /// Writes a timeline to the start of the arena, with the new tasks as early as they can be.
    /// Says whether all their precedences go forward in it.
    fn set_moments(&self, mut arena: Arena) -> bool {
        let (tasks, len) = (self.tasks, self.tasks.len());
        let (moments, stacks) = (arena.take(2 * len), arena.take(2 * len));
        let is_late = arena.empty_set(len);
        self.mark_old_and_followers(is_late, Stack::new(stacks));

        // First the new tasks that follow no old one, then the other new ones, then the old.
        let is_due = |round, task| {
            round == usize::from(words::contains(is_late, task)) + usize::from(!self.is_new(task))
        };
        let mut roots =
            (0..3 * len).filter_map(|at| is_due(at / len, at % len).then_some(at % len));
        let components =
            strong_components(&|node, from| self.source(node, from), &mut roots, moments, stacks);

        // Within a component every step must stay allowed, so its exits come just after its entries.
        let spacing = HORIZON / (components as u32 + 1);
        for (node, moment) in moments.iter_mut().enumerate() {
            *moment = (*moment + 1) * spacing + u32::from(node < len);
        }
        // Entries move up to their last sender, and exits that send nothing to the end of time.
        let (mut is_forward, is_sender) = (true, is_late);
        is_sender.fill(0);
        for task in 0..len {
            let (arrive, mut latest) = (moments[len + task], 0);
            for sender in tasks.graph.predecessors.row(task) {
                if self.is_new(sender) || self.is_new(task) {
                    is_forward &= moments[sender] < arrive;
                    latest = arrive;
                }
                if self.crosses(sender, task) {
                    latest = latest.max(moments[sender]);
                    words::insert(is_sender, sender);
                }
            }
            moments[len + task] = arrive.min(latest);
        }
        (0..len)
            .filter(|&task| !words::contains(is_sender, task))
            .for_each(|task| moments[task] = NEVER);
        is_forward
    }

    fn mark_old_and_followers(&self, marked: &mut [u32], mut pending: Stack) {
        for old in (0..self.tasks.len()).filter(|&task| !self.is_new(task)) {
            words::insert(marked, old);
            pending.push(old);
        }
        while let Some(task) = pending.pop() {
            for next in self.tasks.graph.successors.row(task) {
                if !words::contains(marked, next) {
                    words::insert(marked, next);
                    pending.push(next);
                }
            }
        }
    }
}
