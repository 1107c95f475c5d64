//! The arena of tasks and agents.
//!
//! A task has a *slot*, which its id names and which never changes, and a *number*, which the
//! algorithms use. Numbers run from 0 without gaps, and [`Tasks::regroup`] deals them anew, so
//! that each agent's tasks are a run.

use core::ops::Range;

use crate::error::{Capacity, Error};
use crate::graph::{Adjacency, longest_paths};
use crate::ids::{AgentId, Pair, TaskId};
use crate::limits::Limits;
use crate::order::Block;
use crate::storage::{Arena, Bits, NONE, bucket_sort, words_for_bits};

// In this order because small offsets are cheaper on small processors.
#[repr(C)]
pub(crate) struct Tasks<'a> {
    pub(crate) graph: Adjacency<'a>,
    pub(crate) agent_count: usize,
    owner: &'a mut [u32],
    /// By agent, as of the last regrouping: its first number, and its first cell in an order.
    pub(crate) first: &'a mut [u32],
    base: &'a mut [u32],
    /// The tasks that are the first of their agent at their depth.
    pub(crate) starts_level: &'a mut Bits,
    slot_of: &'a mut [u32],
    /// By slot; [`NONE`] for a free one.
    number_of: &'a mut [u32],
    generation: &'a mut [u32],
    agent_size: &'a mut [u32],
    order_words_left: usize,
    /// No slot below this one is free.
    free_from: usize,
}

impl<'a> Tasks<'a> {
    pub(crate) const fn words(limits: Limits) -> usize {
        Adjacency::words(limits.tasks, limits.precedences)
            + 4 * limits.tasks
            + words_for_bits(limits.tasks)
            + 3 * limits.agents
            + 1
    }

    pub(crate) const fn regroup_words(limits: Limits) -> usize {
        4 * limits.tasks + 1
    }

    pub(crate) fn new(arena: &mut Arena<'a>, limits: Limits) -> Self {
        Self {
            graph: Adjacency::new(arena, limits.tasks, limits.precedences),
            agent_count: 0,
            owner: arena.take(limits.tasks),
            first: arena.take(limits.agents + 1),
            base: arena.take(limits.agents),
            starts_level: arena.bits(limits.tasks),
            slot_of: arena.take(limits.tasks),
            number_of: arena.filled(limits.tasks, NONE),
            generation: arena.filled(limits.tasks, TaskId::FIRST_GENERATION),
            agent_size: arena.filled(limits.agents, 0),
            order_words_left: limits.order_words,
            free_from: 0,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.graph.len
    }

    pub(crate) fn capacity(&self) -> usize {
        self.number_of.len()
    }

    #[inline]
    pub(crate) fn owner(&self, task: usize) -> usize {
        self.owner[task] as usize
    }

    #[inline]
    pub(crate) fn is_crossing(&self, one: usize, other: usize) -> bool {
        self.owner(one) != self.owner(other)
    }

    #[inline]
    pub(crate) fn of(&self, agent: usize) -> Range<usize> {
        self.first[agent] as usize..self.first[agent + 1] as usize
    }

    /// The tasks of `task`'s agent.
    #[inline]
    pub(crate) fn peers(&self, task: usize) -> Range<usize> {
        self.of(self.owner(task))
    }

    #[inline]
    pub(crate) fn block(&self, agent: usize) -> Block {
        Block::new(self.of(agent), self.base[agent] as usize)
    }

    #[inline(always)]
    pub(crate) fn slot(&self, task: usize) -> usize {
        self.slot_of[task] as usize
    }

    /// Numbers past the end are those of a batch that was taken back.
    pub(crate) fn id(&self, task: usize) -> TaskId {
        match task.checked_sub(self.len()) {
            Some(index) => TaskId::in_batch(index as u32),
            None => TaskId::new(self.slot_of[task], self.generation[self.slot(task)]),
        }
    }

    pub(crate) fn pair(&self, before: usize, after: usize) -> Pair {
        Pair::new(self.id(before), self.id(after))
    }

    pub(crate) fn in_slot(&self, slot: usize) -> Option<usize> {
        self.number_of.get(slot).filter(|&&number| number != NONE).map(|&number| number as usize)
    }

    pub(crate) fn knows(&self, id: &TaskId) -> bool {
        self.in_slot(id.index()).is_some() && self.generation[id.index()] == id.generation()
    }

    /// The id must be known.
    pub(crate) fn number(&self, id: &TaskId) -> usize {
        self.number_of[id.index()] as usize
    }

    #[inline(always)]
    pub(crate) fn find(&self, id: &TaskId) -> Result<usize, Error> {
        if self.knows(id) { Ok(self.number(id)) } else { Err(Error::UnknownTask(*id)) }
    }

    /// Refuses pairs with an id that is neither known nor one of a batch of this size.
    #[inline(always)]
    pub(crate) fn require_known(&self, pairs: &[Pair], batch_size: usize) -> Result<(), Error> {
        self.first_unknown(pairs, batch_size).map_or(Ok(()), |id| Err(Error::UnknownTask(*id)))
    }

    fn first_unknown<'p>(&self, pairs: &'p [Pair], batch_size: usize) -> Option<&'p TaskId> {
        (0..2 * pairs.len())
            .map(|at| if at % 2 == 0 { &pairs[at / 2].before } else { &pairs[at / 2].after })
            .find(|id| !(self.knows(id) || (id.is_in_batch() && id.index() < batch_size)))
    }

    /// The ids must be known.
    pub(crate) fn has_precedence(&self, pair: &Pair) -> bool {
        self.graph.predecessors.contains(self.number(&pair.after), self.number(&pair.before))
    }

    /// The ids must be known, and a regrouping must follow.
    pub(crate) fn remove_precedence(&mut self, pair: &Pair) {
        let (before, after) = (self.number(&pair.before), self.number(&pair.after));
        self.graph.predecessors.remove(after, before);
    }

    #[inline(always)]
    pub(crate) fn agent(&self, id: AgentId) -> Result<usize, Error> {
        if id.index() < self.agent_count { Ok(id.index()) } else { Err(Error::UnknownAgent(id)) }
    }

    #[inline(always)]
    pub(crate) fn add_agents(&mut self, count: usize) -> Result<AgentId, Error> {
        if count > self.agent_size.len() - self.agent_count {
            return Err(Error::Full(Capacity::Agents));
        }
        self.agent_count += count;
        Ok(AgentId((self.agent_count - count) as u32))
    }

    /// The new task gets the last number.
    pub(crate) fn add(&mut self, agent: usize) -> Result<(), Capacity> {
        let task = self.len();
        if task == self.capacity() {
            return Err(Capacity::Tasks);
        }
        self.order_words_left = self
            .order_words_left
            .checked_sub(self.claim_of_next(agent))
            .ok_or(Capacity::TasksPerAgent)?;
        self.agent_size[agent] += 1;
        while self.in_slot(self.free_from).is_some() {
            self.free_from += 1;
        }
        self.number_of[self.free_from] = task as u32;
        self.slot_of[task] = self.free_from as u32;
        self.owner[task] = agent as u32;
        self.graph.add_vertex();
        Ok(())
    }

    /// The words of an order that one more task of `agent` claims. The limits keep this small.
    fn claim_of_next(&self, agent: usize) -> usize {
        let size = self.agent_size[agent] as usize;
        let block = |size| size * Block::most_row_words(size, self.capacity());
        block(size + 1) - block(size)
    }

    /// Frees a task's slot for the same id to be given out again.
    pub(crate) fn take_back(&mut self, task: usize) {
        let (agent, slot) = (self.owner(task), self.slot(task));
        self.agent_size[agent] -= 1;
        self.order_words_left += self.claim_of_next(agent);
        self.number_of[slot] = NONE;
        self.free_from = self.free_from.min(slot);
        for after in self.graph.successors.row(task) {
            self.graph.predecessors.remove(after, task);
        }
    }

    /// Removes tasks with their precedences, or returns an unknown one. A regrouping must follow.
    pub(crate) fn remove<'i>(&mut self, ids: &'i [TaskId]) -> Result<(), &'i TaskId> {
        if let Some(unknown) = ids.iter().find(|id| !self.knows(id)) {
            return Err(unknown);
        }
        for id in ids {
            // A task that is listed twice is gone the second time.
            if self.knows(id) {
                self.take_back(self.number(id));
                self.generation[id.index()] = TaskId::generation_after(id.generation());
            }
        }
        Ok(())
    }

    /// Adds precedences, all or none. Their ids must be known, or of a batch whose numbers count
    /// from `batch_start`. The error is where a cycle lies in the arena; empty if they do not fit.
    pub(crate) fn link(
        &mut self,
        pairs: &[Pair],
        batch_start: usize,
        mut arena: Arena,
    ) -> Result<(), Range<usize>> {
        let (graph, number_of) = (&mut self.graph, &*self.number_of);
        let number = |id: &TaskId| match id.is_in_batch() {
            true => batch_start + id.index(),
            false => number_of[id.index()] as usize,
        };
        let mut outcome = Err(0..0);
        if graph.stage(pairs.len(), &|at| (number(&pairs[at].before), number(&pairs[at].after))) {
            let path = arena.take(graph.len);
            outcome = longest_paths(&graph.successors, arena.take(graph.len), path);
        }
        if outcome.is_ok() {
            graph.commit()
        } else {
            graph.revert()
        }
        outcome
    }

    /// Each task's depth, or with `is_reversed` that in the graph with every precedence turned.
    pub(crate) fn depths<'s>(&self, is_reversed: bool, arena: &mut Arena<'s>) -> &'s mut [u32] {
        let rows = if is_reversed { &self.graph.successors } else { &self.graph.predecessors };
        let depth = arena.take(self.len());
        let is_acyclic = longest_paths(rows, depth, arena.borrow().rest()).is_ok();
        debug_assert!(is_acyclic, "no cycle is ever let in");
        depth
    }

    /// Numbers the tasks by agent, then depth, then slot, drops the removed ones, and places each
    /// agent's block. Returns the new number for each old one, [`NONE`] for a removed task.
    pub(crate) fn regroup<'s>(&mut self, mut arena: Arena<'s>) -> &'s [u32] {
        let new_of_old = arena.take(self.len());
        let depth = self.depths(false, &mut arena);
        let mut by_slot = arena.stack(self.len());
        for &number in self.number_of.iter().filter(|&&number| number != NONE) {
            by_slot.push(number as usize);
        }
        let old_of_new = by_slot.into_slice();
        let by_depth = &mut new_of_old[..old_of_new.len()];
        bucket_sort(old_of_new, depth, arena.take(self.len() + 1), by_depth);
        bucket_sort(by_depth, self.owner, self.first, old_of_new);

        new_of_old.fill(NONE);
        let mut level = NONE;
        for (new, &old) in old_of_new.iter().enumerate() {
            new_of_old[old as usize] = new as u32;
            let previous = core::mem::replace(&mut level, depth[old as usize]);
            self.starts_level.set(new, level != previous);
        }
        self.graph.renumber(old_of_new, new_of_old);
        for (slot, number) in self.number_of.iter_mut().enumerate() {
            if let Some(&new) = new_of_old.get(*number as usize) {
                *number = new;
                self.slot_of[new as usize] = slot as u32;
            }
        }
        let mut cells = 0;
        for agent in 0..self.base.len() {
            self.base[agent] = cells as u32;
            cells = self.block(agent).cells().end;
            for task in self.of(agent) {
                self.owner[task] = agent as u32;
            }
        }
        new_of_old
    }
}
