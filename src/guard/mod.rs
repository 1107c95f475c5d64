//! One agent's rules, enforced step by step.
//!
//! The guard keeps, for each task, the set of tasks that it waits for. A task may be done next if
//! all of those are done, so the done tasks always are a legal start of a plan.

mod validate;

use validate::{MOST_TASKS, validate};

use crate::error::Error;
use crate::ids::{Pair, TaskId};
use crate::storage::words::bit;

/// Holds one agent's rules and what it has done. It needs nothing else of the instance, and links
/// without the solvers. [`running`](crate::running) says when to take a station instead.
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
    /// The ids, then each [`Set`]. Methods that only read cannot cut a workspace, and slices of
    /// their own would double the size of a guard for a few tasks.
    memory: &'a mut [u32],
    len: usize,
}

const WORDS_PER_ID: usize = 2;

/// The number of a set of tasks.
#[derive(Clone, Copy)]
struct Set(usize);

impl Set {
    const DONE: Self = Self(0);
    /// Stands in for `DONE` while a plan is tried.
    const REHEARSED: Self = Self(1);

    const fn waited_for_by(task: usize) -> Self {
        Self(2 + task)
    }

    /// Where the set starts, in a guard of `len` tasks. This is the whole layout.
    const fn start(self, len: usize) -> usize {
        WORDS_PER_ID * len + self.0 * (len / 32 + 1)
    }
}

impl<'a> Guard<'a> {
    /// The `u32` words to lend for an agent with this many tasks; `usize::MAX` past 65,535 tasks.
    pub const fn words(tasks: usize) -> usize {
        if tasks > MOST_TASKS { usize::MAX } else { Set::waited_for_by(tasks).start(tasks) }
    }

    /// A guard for these tasks and rules, with nothing done. It never reads what the memory held,
    /// and a refusal leaves that untouched.
    ///
    /// Checking the rules takes 128 bytes of stack for up to 1,024 tasks, and 8 KiB for more.
    pub fn new(tasks: &[TaskId], rules: &[Pair], memory: &'a mut [u32]) -> Result<Self, Error> {
        let (len, words) = (tasks.len(), Self::words(tasks.len()));
        let memory = memory.get_mut(..words).ok_or(Error::MemoryTooSmall(words))?;
        validate(tasks, rules)?;
        memory.fill(0);
        let mut guard = Self { memory, len };
        for (task, id) in tasks.iter().enumerate() {
            guard.memory[WORDS_PER_ID * task] = id.index() as u32;
            guard.memory[WORDS_PER_ID * task + 1] = id.generation();
        }
        for rule in rules {
            if let (Some(before), Some(after)) =
                (guard.position(&rule.before), guard.position(&rule.after))
            {
                guard.insert(Set::waited_for_by(after), before);
            }
        }
        Ok(guard)
    }

    fn id(&self, task: usize) -> TaskId {
        let word = |at| self.memory.get(WORDS_PER_ID * task + at).copied().unwrap_or(0);
        TaskId::new(word(0), word(1))
    }

    fn position(&self, id: &TaskId) -> Option<usize> {
        (0..self.len).find(|&task| self.id(task) == *id)
    }

    fn find(&self, id: &TaskId) -> Result<usize, Error> {
        self.position(id).ok_or(Error::UnknownTask(*id))
    }

    fn has(&self, set: Set, task: usize) -> bool {
        self.memory.get(set.start(self.len) + task / 32).is_some_and(|word| word & bit(task) != 0)
    }

    fn insert(&mut self, set: Set, task: usize) {
        self.memory[set.start(self.len) + task / 32] |= bit(task);
    }

    /// What keeps `task` from being next after the set `done`: itself if it is in there, or else
    /// a task that it waits for.
    fn obstacle(&self, done: Set, task: usize) -> Option<usize> {
        if self.has(done, task) {
            return Some(task);
        }
        (0..self.len)
            .find(|&other| self.has(Set::waited_for_by(task), other) && !self.has(done, other))
    }

    /// Adds `task` to the set `done`. The error is an obstacle.
    fn step(&mut self, done: Set, task: usize) -> Result<(), usize> {
        if let Some(obstacle) = self.obstacle(done, task) {
            return Err(obstacle);
        }
        self.insert(done, task);
        Ok(())
    }

    fn step_by_id(&mut self, done: Set, id: &TaskId) -> Result<(), Error> {
        let task = self.find(id)?;
        self.step(done, task).map_err(|obstacle| match obstacle == task {
            true => Error::RepeatedTask(*id),
            false => Error::BrokenRule(Pair::new(self.id(obstacle), *id)),
        })
    }

    fn first_not_rehearsed(&self) -> Option<usize> {
        (0..self.len).find(|&task| !self.has(Set::REHEARSED, task))
    }

    /// The tasks that are not done and that the rules allow now.
    pub fn allowed(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        (0..self.len)
            .filter(|&task| self.obstacle(Set::DONE, task).is_none())
            .map(|task| self.id(task))
    }

    /// Whether `task` is one of the [`allowed`](Self::allowed).
    pub fn may_start(&self, task: TaskId) -> Result<bool, Error> {
        Ok(self.obstacle(Set::DONE, self.find(&task)?).is_none())
    }

    /// Records an allowed task as done.
    pub fn mark_done(&mut self, task: TaskId) -> Result<(), Error> {
        self.step_by_id(Set::DONE, &task)
    }

    /// Passes a plan that lists every task once, done or not, and keeps the rules. Otherwise the
    /// error names the first fault.
    pub fn check_plan(&mut self, plan: &[TaskId]) -> Result<(), Error> {
        let (start, end) = (Set::REHEARSED.start(self.len), Set::waited_for_by(0).start(self.len));
        self.memory.get_mut(start..end).unwrap_or_default().fill(0);
        for id in plan {
            self.step_by_id(Set::REHEARSED, id)?;
        }
        self.first_not_rehearsed()
            .map_or(Ok(()), |missing| Err(Error::MissingTask(self.id(missing))))
    }
}
