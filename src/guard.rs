//! One agent's rules, enforced step by step.

use crate::error::Error;
use crate::ids::{Pair, TaskId};

/// Holds one agent's rules and what it has done. It needs nothing else of the instance, and links
/// without the solvers.
///
/// A guard knows the agent's rules only. The agent must still wait for a task's predecessors at
/// other agents, and the rules make sure that this wait ends. After an admission, build a new one.
///
/// ```
/// use precoord::{Error, Guard, Pair, TaskId};
///
/// // As sent by the controller that solved the instance.
/// let [send, treat] = [1 << 32, 1 << 32 | 1].map(TaskId::from_bits);
/// let rule = Pair::new(send, treat);
///
/// let mut memory = [0; Guard::words(2)];
/// let mut guard = Guard::new(&[send, treat], &[rule], &mut memory)?;
/// assert!(guard.allowed().eq([send]));
/// assert_eq!(guard.mark_done(treat), Err(Error::BrokenRule(rule)));
/// guard.mark_done(send)?;
/// assert!(guard.may_start(treat)?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Guard<'a> {
    /// Two words of id a task, then the sets, each of `set_words`. One slice and plain loops keep
    /// this within 2 KiB of flash.
    memory: &'a mut [u32],
    len: usize,
    set_words: usize,
}

/// The sets of tasks.
const DONE: usize = 0;
/// Stands in for `DONE` while a plan is tried.
const REHEARSED: usize = 1;
/// The first of a set for each task: those that it waits for.
const WAITS_FOR: usize = 2;

impl<'a> Guard<'a> {
    /// The `u32` words to lend for an agent with this many tasks; `usize::MAX` past 65,535 tasks.
    pub const fn words(tasks: usize) -> usize {
        if tasks > 0xFFFF { usize::MAX } else { 2 * tasks + (WAITS_FOR + tasks) * (tasks / 32 + 1) }
    }

    /// A guard for these tasks and rules, with nothing done.
    #[inline(always)]
    pub fn new(tasks: &[TaskId], rules: &[Pair], memory: &'a mut [u32]) -> Result<Self, Error> {
        let (len, words) = (tasks.len(), Self::words(tasks.len()));
        let memory = memory.get_mut(..words).ok_or(Error::MemoryTooSmall(words))?;
        memory.fill(0);
        let mut guard = Self { memory, len, set_words: len / 32 + 1 };
        for (task, id) in tasks.iter().enumerate() {
            guard.memory[2 * task] = id.index() as u32;
            guard.memory[2 * task + 1] = id.generation();
            if guard.position(id) != task {
                return Err(Error::RepeatedTask(*id));
            }
        }
        for rule in rules {
            let (before, after) = (guard.find(&rule.before)?, guard.find(&rule.after)?);
            guard.insert(WAITS_FOR + after, before);
        }
        guard.rehearse_all();
        let stuck = guard.first_not_rehearsed();
        if stuck < len {
            return Err(Error::Contradiction(guard.rule_on_cycle(stuck)));
        }
        Ok(guard)
    }

    #[inline]
    fn id(&self, task: usize) -> TaskId {
        let word = |at| self.memory.get(2 * task + at).copied().unwrap_or(0);
        TaskId::new(word(0), word(1))
    }

    /// Here and below, `len` stands for none.
    fn position(&self, id: &TaskId) -> usize {
        let mut task = 0;
        while task < self.len && self.id(task) != *id {
            task += 1;
        }
        task
    }

    #[inline(always)]
    fn find(&self, id: &TaskId) -> Result<usize, Error> {
        Some(self.position(id)).filter(|&task| task < self.len).ok_or(Error::UnknownTask(*id))
    }

    fn cell(&self, set: usize, task: usize) -> usize {
        2 * self.len + set * self.set_words + task / 32
    }

    fn has(&self, set: usize, task: usize) -> bool {
        self.memory.get(self.cell(set, task)).is_some_and(|word| word >> (task % 32) & 1 == 1)
    }

    fn insert(&mut self, set: usize, task: usize) {
        self.memory[self.cell(set, task)] |= 1 << (task % 32);
    }

    /// What keeps `task` from being next after the set `done`: itself if it is in there, or else
    /// a task that it waits for.
    fn obstacle(&self, done: usize, task: usize) -> usize {
        if self.has(done, task) {
            return task;
        }
        let mut other = 0;
        while other < self.len && (!self.has(WAITS_FOR + task, other) || self.has(done, other)) {
            other += 1;
        }
        other
    }

    /// Adds `task` to the set `done`, unless there is an obstacle, which it returns.
    fn step(&mut self, done: usize, task: usize) -> usize {
        let obstacle = self.obstacle(done, task);
        if obstacle == self.len {
            self.insert(done, task);
        }
        obstacle
    }

    #[inline(always)]
    fn step_by_id(&mut self, done: usize, id: &TaskId) -> Result<(), Error> {
        let task = self.find(id)?;
        match self.step(done, task) {
            none if none == self.len => Ok(()),
            itself if itself == task => Err(Error::RepeatedTask(*id)),
            before => Err(Error::BrokenRule(Pair::new(self.id(before), *id))),
        }
    }

    /// Goes round the tasks until a whole round does none.
    fn rehearse_all(&mut self) {
        let (mut task, mut idle) = (0, 0);
        while idle < self.len {
            idle = if self.step(REHEARSED, task) == self.len { 0 } else { idle + 1 };
            task = if task + 1 == self.len { 0 } else { task + 1 };
        }
    }

    fn first_not_rehearsed(&self) -> usize {
        let mut task = 0;
        while task < self.len && self.has(REHEARSED, task) {
            task += 1;
        }
        task
    }

    /// After as many steps back as there are tasks, a walk from a stuck task is on the cycle.
    #[inline]
    fn rule_on_cycle(&self, stuck: usize) -> Pair {
        let after = (0..self.len).fold(stuck, |task, _| self.obstacle(REHEARSED, task));
        Pair::new(self.id(self.obstacle(REHEARSED, after)), self.id(after))
    }

    /// The tasks that are not done and that the rules allow now.
    pub fn allowed(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        (0..self.len)
            .filter(|&task| self.obstacle(DONE, task) == self.len)
            .map(|task| self.id(task))
    }

    /// Whether `task` is one of the [`allowed`](Self::allowed).
    #[inline]
    pub fn may_start(&self, task: TaskId) -> Result<bool, Error> {
        Ok(self.obstacle(DONE, self.find(&task)?) == self.len)
    }

    /// Records an allowed task as done.
    #[inline]
    pub fn mark_done(&mut self, task: TaskId) -> Result<(), Error> {
        self.step_by_id(DONE, &task)
    }

    /// Passes a plan that lists every task once, done or not, and keeps the rules. Otherwise the
    /// error names the first fault.
    #[inline]
    pub fn check_plan(&mut self, plan: &[TaskId]) -> Result<(), Error> {
        let rehearsed = self.cell(REHEARSED, 0);
        self.memory.iter_mut().skip(rehearsed).take(self.set_words).for_each(|word| *word = 0);
        for id in plan {
            self.step_by_id(REHEARSED, id)?;
        }
        let missing = self.first_not_rehearsed();
        if missing < self.len { Err(Error::MissingTask(self.id(missing))) } else { Ok(()) }
    }
}
