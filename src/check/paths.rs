//! The hard question: does a path that repeats no agent lead from a task back to its own agent?
//!
//! A shortest path, found breadth first, visits an agent twice only if it enters at `x` and later
//! leaves at a task before `x`, for otherwise it could be cut short. The search then branches:
//! either the agent is entered at `x` or after it, and cannot be left before `x`, or it is not.
//! Both branches bar the path just found, and an agent has at most as many cases as tasks.

use crate::graph::Chunk;
use crate::order::AgentOrder;
use crate::storage::{Arena, NONE, words, words_for_bits};
use crate::task_graph::{Order, Tasks};

/// Marks a case whose first branch has failed.
const AVOIDED: u32 = 1 << 31;

/// A search for a path from `exit`, which can be put down and taken up again.
#[derive(Clone, Copy)]
pub(crate) struct Question {
    pub(crate) exit: usize,
    /// Where the path must come back; [`NONE`] for wherever a legal plan can go on to the exit.
    entry: usize,
    open_cases: usize,
}

impl Question {
    /// Is there a deadlock that leaves its agent at `exit`?
    pub(crate) fn deadlock_at(exit: usize) -> Self {
        Self::need_for(exit, NONE as usize)
    }

    /// Would there be one that enters at `after` and leaves at `before`, were they not in order?
    pub(crate) fn need_for(before: usize, after: usize) -> Self {
        Self { exit: before, entry: after, open_cases: 0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Answer {
    Path,
    NoPath,
    NotYet,
}

/// The scratch of the search. Only the `useless` sets and `cases` must last between calls.
pub(crate) struct Paths<'a> {
    pub(crate) tasks: &'a Tasks<'a>,
    pub(super) order: &'a Order<'a>,
    pub(crate) work: usize,
    /// Two words a task. First the queue of exits, and once a path is found the entry for each of
    /// its exits; then for each exit the next one on its path.
    pub(super) trail: &'a mut [u32],
    /// Tasks at which no deadlock enters or leaves.
    pub(super) useless_entries: &'a mut [u32],
    pub(super) useless_exits: &'a mut [u32],
    pub(super) seen_entries: &'a mut [u32],
    pub(super) seen_exits: &'a mut [u32],
    barred_entries: &'a mut [u32],
    cases: &'a mut [u32],
}

impl<'a> Paths<'a> {
    pub(crate) const fn words(tasks: usize) -> usize {
        3 * tasks + 5 * words_for_bits(tasks)
    }

    /// The first two words a task of the arena are free for other uses between questions.
    pub(crate) fn attach(tasks: &'a Tasks, order: &'a Order, mut arena: Arena<'a>) -> Self {
        let len = tasks.len();
        Self {
            tasks,
            order,
            work: 0,
            trail: arena.take(2 * len),
            useless_entries: arena.set(len),
            useless_exits: arena.set(len),
            seen_entries: arena.set(len),
            seen_exits: arena.set(len),
            barred_entries: arena.set(len),
            cases: arena.take(len),
        }
    }

    #[inline(always)]
    pub(crate) fn order_around(&self, task: usize) -> AgentOrder<&'a [u32]> {
        self.order.around(self.tasks, task)
    }

    /// Starts afresh: a task is useless where it has no crossing precedence.
    pub(crate) fn reset(&mut self) {
        self.useless_entries.fill(u32::MAX);
        self.useless_exits.fill(u32::MAX);
        for before in 0..self.tasks.len() {
            for after in self.tasks.graph.successors.row(before) {
                if self.tasks.is_crossing(before, after) {
                    words::remove(self.useless_exits, before);
                    words::remove(self.useless_entries, after);
                }
            }
        }
    }

    /// Settles one case with one breadth-first search, which may settle the question.
    pub(crate) fn advance(&mut self, question: &mut Question) -> Answer {
        if words::contains(self.useless_exits, question.exit) {
            return Answer::NoPath;
        }
        self.work += 16 + self.seen_exits.len() / 4;
        words::copy(self.barred_entries, self.useless_entries);
        words::copy(self.seen_exits, self.useless_exits);
        (0..question.open_cases).for_each(|case| self.bar(self.cases[case]));
        words::copy(self.seen_entries, self.barred_entries);

        if self.search_backward(question) {
            let Some(entry) = self.first_entry_to_repeated_agent(question.exit) else {
                return Answer::Path;
            };
            self.cases[question.open_cases] = entry as u32;
            question.open_cases += 1;
            return Answer::NotYet;
        }
        while let Some(last) = question.open_cases.checked_sub(1) {
            let case = &mut self.cases[last];
            if *case & AVOIDED == 0 {
                *case |= AVOIDED;
                return Answer::NotYet;
            }
            question.open_cases = last;
        }
        Answer::NoPath
    }

    /// Marks what a case rules out.
    fn bar(&mut self, case: u32) {
        let (entry, is_avoided) = ((case & !AVOIDED) as usize, case & AVOIDED != 0);
        let order = self.order_around(entry);
        for task in order.tasks() {
            if order.is_up_to(entry, task) == is_avoided {
                words::insert(self.barred_entries, task);
            }
            if !is_avoided && order.has(task, entry) {
                words::insert(self.seen_exits, task);
            }
        }
        self.work += order.len();
    }

    fn search_backward(&mut self, question: &Question) -> bool {
        let (tasks, start) = (self.tasks, question.exit);
        let home = self.order_around(start);
        for word in home.words() {
            self.seen_exits[word] |= home.own_word(word);
        }
        words::remove(self.seen_exits, start);

        self.trail[0] = start as u32;
        let (mut expanded, mut queued) = (0, 1);
        while expanded < queued {
            let exit = self.trail[expanded] as usize;
            let order = self.order_around(exit);
            self.work += 2 + order.row_words();
            for word in order.words() {
                let allowed = match exit == start && question.entry != NONE as usize {
                    true => words::mask(question.entry..question.entry + 1, word),
                    false => !order.word(exit, word),
                };
                let entries = allowed & !self.seen_entries[word] & order.own_word(word);
                self.seen_entries[word] |= entries;
                for entry in words::ones(word, entries) {
                    for &chunk in tasks.graph.predecessors.chunks(entry) {
                        let (word, senders) = Chunk(chunk).as_word();
                        self.work += 2;
                        for sender in words::ones(word, senders & !self.seen_exits[word]) {
                            if order.owns(sender) {
                                continue;
                            }
                            self.trail[tasks.len() + sender] = exit as u32;
                            if sender == start {
                                return true;
                            }
                            words::insert(self.seen_exits, sender);
                            self.trail[queued] = sender as u32;
                            queued += 1;
                        }
                    }
                }
            }
            expanded += 1;
        }
        false
    }

    /// The `(entry, exit)` that follows `exit` on the path just found. The path is a ring: it ends
    /// with the exit that it starts from.
    pub(crate) fn step_after(&self, exit: usize) -> (usize, usize) {
        let next = self.trail[self.tasks.len() + exit] as usize;
        (self.trail[next] as usize, next)
    }

    /// Notes the entries of the path, up to where it repeats an agent.
    fn first_entry_to_repeated_agent(&mut self, start: usize) -> Option<usize> {
        // Each agent is marked at its first task.
        self.seen_exits.fill(0);
        let mut sender = start;
        loop {
            let (_, exit) = self.step_after(sender);
            let order = self.order_around(exit);
            if words::contains(self.seen_exits, order.tasks().start) {
                let mut step = self.step_after(start);
                while !order.owns(step.1) {
                    step = self.step_after(step.1);
                }
                return Some(step.0);
            }
            words::insert(self.seen_exits, order.tasks().start);
            // There is none only for the step that a freed pair would allow.
            let entry = self.tasks.graph.successors.row(sender).find(|&entry| {
                order.owns(entry)
                    && !order.has(exit, entry)
                    && !words::contains(self.barred_entries, entry)
            });
            self.trail[exit] = entry.unwrap_or(exit) as u32;
            if exit == start {
                return None;
            }
            sender = exit;
        }
    }
}
