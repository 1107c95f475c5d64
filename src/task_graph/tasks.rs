//! The arena of tasks and agents.
//!
//! A task has a slot, which its id names and which never changes, and a number, which the
//! algorithms use. Numbers run from 0 without gaps. A new task gets the last one, until a
//! regrouping deals them anew.

use core::ops::Range;

use crate::error::{Capacity, Error};
use crate::graph::{Adjacency, DepthSpace, Rows, longest_paths};
use crate::ids::{AgentId, Pair, TaskId};
use crate::limits::Limits;
use crate::order::Block;
use crate::storage::{Arena, NONE, Span, words, workspace};

/// No agent's number of tasks needs more.
const SIZE_BITS: u32 = 22;
const _: () = assert!(Limits::MAX_TASKS < 1 << SIZE_BITS);

workspace! {
    pub(crate) struct Tasks(agents, tasks, precedences) {
        lasting {
            pub(crate) graph: Adjacency(tasks, precedences),
            pub(super) owner: words(tasks),
            /// By agent, as of the last regrouping: its first number. One more entry ends the last.
            pub(super) first: words(agents + 1),
            /// By agent, as of the last regrouping: its first cell in an order.
            pub(super) base: words(agents),
            /// The tasks that are the first of their level.
            pub(crate) starts_level: flags(tasks),
            pub(super) slot_of: words(tasks),
            /// By slot; [`NONE`] for a free one.
            pub(super) number_of: words(tasks),
            /// By slot.
            pub(crate) generation: words(tasks),
            /// For each slot, a bit for each [`Mark`].
            marks: set(Mark::ALL.len() * tasks),
            /// By agent, its number of tasks, and from bit [`SIZE_BITS`] on its weight less 1.
            size_and_weight: words(agents),
        }
        values {
            pub(crate) agent_count: usize = 0,
            order_words_left: usize = 0,
            /// No slot below this one is free.
            free_from: usize = 0,
        }
    }
}

workspace! {
    pub(crate) struct Depths(tasks) {
        temporary {
            pub(crate) depth: words(tasks),
            pub(crate) spare: room(DepthSpace::words(tasks)),
        }
    }
}

/// What a task's station is still to answer for.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    /// It got a wait when its station may have had it already.
    Amended,
    /// It is cancelled, and stays until its station has said so.
    Withdrawn,
    /// Its station may have begun it before it lost its state.
    Doubted,
}

impl Mark {
    /// In the order of an image.
    pub(crate) const ALL: [Self; 3] = [Self::Amended, Self::Withdrawn, Self::Doubted];

    fn bit(self, slot: usize) -> usize {
        Self::ALL.len() * slot + self as usize
    }
}

/// Along the precedences or against them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }

    /// Two tasks that follow each other in this direction, in the order of real time.
    pub(crate) fn real(self, first: usize, second: usize) -> (usize, usize) {
        if self == Self::Forward { (first, second) } else { (second, first) }
    }
}

/// Why precedences were not added.
pub(super) enum Unlinked {
    Full,
    /// Where the cycle lies in the arena.
    Cycle(Span),
}

impl Tasks<'_> {
    /// Makes freshly cut memory an arena without tasks, whose orders have so many words.
    pub(super) fn clear(&mut self, order_words: usize) {
        self.graph.clear();
        self.number_of.fill(NONE);
        self.generation.fill(TaskId::FIRST_GENERATION);
        self.size_and_weight.fill(0);
        self.marks.fill(0);
        self.order_words_left = order_words;
    }

    pub(crate) fn len(&self) -> usize {
        self.graph.len
    }

    pub(crate) fn capacity(&self) -> usize {
        self.number_of.len()
    }

    pub(crate) fn owner(&self, task: usize) -> usize {
        self.owner[task] as usize
    }

    pub(crate) fn is_crossing(&self, one: usize, other: usize) -> bool {
        self.owner(one) != self.owner(other)
    }

    pub(crate) fn of(&self, agent: usize) -> Range<usize> {
        self.first[agent] as usize..self.first[agent + 1] as usize
    }

    /// The tasks of `task`'s agent.
    pub(crate) fn peers(&self, task: usize) -> Range<usize> {
        self.of(self.owner(task))
    }

    pub(crate) fn block(&self, agent: usize) -> Block {
        Block::new(self.of(agent), self.base[agent] as usize)
    }

    /// The cells of an order that the blocks of all agents take.
    pub(crate) fn used_cells(&self) -> usize {
        self.agent_count.checked_sub(1).map_or(0, |last| self.block(last).cells().end)
    }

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

    pub(crate) fn is(&self, mark: Mark, task: usize) -> bool {
        words::contains(self.marks, mark.bit(self.slot(task)))
    }

    pub(crate) fn mark(&mut self, mark: Mark, slot: usize) {
        words::insert(self.marks, mark.bit(slot));
    }

    pub(crate) fn unmark(&mut self, mark: Mark, slot: usize) {
        words::remove(self.marks, mark.bit(slot));
    }

    /// Whether its brief gives it a wait that never ends.
    pub(crate) fn is_blocked(&self, task: usize) -> bool {
        self.is(Mark::Withdrawn, task) || self.is(Mark::Doubted, task)
    }

    /// Whether a person has called the task in this slot done, and it is still to be named as late. It is
    /// then marked as doubted and withdrawn but not as amended, which no other task is, so that every image can say so.
    pub(crate) fn is_settled(&self, slot: usize) -> bool {
        let has = |mark: Mark| words::contains(self.marks, mark.bit(slot));
        has(Mark::Doubted) && has(Mark::Withdrawn) && !has(Mark::Amended)
    }

    pub(crate) fn mark_settled(&mut self, slot: usize) {
        self.mark(Mark::Withdrawn, slot);
        self.unmark(Mark::Amended, slot);
    }

    pub(crate) fn knows(&self, id: &TaskId) -> bool {
        self.in_slot(id.index()).is_some() && self.generation[id.index()] == id.generation()
    }

    /// The id must be known.
    pub(crate) fn number(&self, id: &TaskId) -> usize {
        self.number_of[id.index()] as usize
    }

    pub(crate) fn find(&self, id: &TaskId) -> Result<usize, Error> {
        if self.knows(id) { Ok(self.number(id)) } else { Err(Error::UnknownTask(*id)) }
    }

    /// Refuses pairs with an id that is neither known nor one of a batch of this size.
    pub(crate) fn require_known(&self, pairs: &[Pair], batch_size: usize) -> Result<(), Error> {
        self.first_unknown(pairs, batch_size).map_or(Ok(()), |id| Err(Error::UnknownTask(*id)))
    }

    fn first_unknown<'p>(&self, pairs: &'p [Pair], batch_size: usize) -> Option<&'p TaskId> {
        pairs
            .iter()
            .flat_map(|pair| [&pair.before, &pair.after])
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

    pub(crate) fn agent(&self, id: AgentId) -> Result<usize, Error> {
        if id.index() < self.agent_count { Ok(id.index()) } else { Err(Error::UnknownAgent(id)) }
    }

    pub(crate) fn add_agents(&mut self, count: usize) -> Result<AgentId, Error> {
        if count > self.size_and_weight.len() - self.agent_count {
            return Err(Error::Full(Capacity::Agents));
        }
        self.agent_count += count;
        Ok(AgentId((self.agent_count - count) as u32))
    }

    fn size(&self, agent: usize) -> u32 {
        self.size_and_weight[agent] % (1 << SIZE_BITS)
    }

    /// What it costs to order one pair of this agent's tasks.
    pub(crate) fn weight(&self, agent: usize) -> u32 {
        1 + (self.size_and_weight[agent] >> SIZE_BITS)
    }

    pub(super) fn set_weight(&mut self, agent: usize, weight: u32) {
        self.size_and_weight[agent] = self.size(agent) | (weight - 1) << SIZE_BITS;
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
        self.size_and_weight[agent] += 1;
        while self.in_slot(self.free_from).is_some() {
            self.free_from += 1;
        }
        Mark::ALL.into_iter().for_each(|mark| self.unmark(mark, self.free_from));
        self.number_of[self.free_from] = task as u32;
        self.slot_of[task] = self.free_from as u32;
        self.owner[task] = agent as u32;
        self.graph.add_vertex();
        Ok(())
    }

    /// Makes the next task take this slot or the first free one above it.
    pub(crate) fn skip_to_slot(&mut self, slot: usize) {
        self.free_from = slot;
    }

    /// Takes out every task and agent, and forgets the ids that were given out.
    pub(crate) fn reset(&mut self) {
        (0..self.len()).for_each(|task| self.take_back(task));
        (self.graph.len, self.graph.arc_count, self.agent_count, self.free_from) = (0, 0, 0, 0);
        self.clear(self.order_words_left);
    }

    /// The words of an order that one more task of `agent` claims. The limits keep this small.
    fn claim_of_next(&self, agent: usize) -> usize {
        let size = self.size(agent) as usize;
        let block = |size| size * Block::most_row_words(size, self.capacity());
        block(size + 1) - block(size)
    }

    /// Frees a task's slot for the same id to be given out again.
    pub(crate) fn take_back(&mut self, task: usize) {
        let (agent, slot) = (self.owner(task), self.slot(task));
        self.size_and_weight[agent] -= 1;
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
    /// from `batch_start`.
    pub(super) fn link(
        &mut self,
        count: usize,
        pair: &dyn Fn(usize) -> Pair,
        batch_start: usize,
        mut arena: Arena,
    ) -> Result<(), Unlinked> {
        let (graph, number_of) = (&mut self.graph, &*self.number_of);
        let number = |id: TaskId| match id.is_in_batch() {
            true => batch_start + id.index(),
            false => number_of[id.index()] as usize,
        };
        let arc = |at| {
            let Pair { before, after } = pair(at);
            (number(before), number(after))
        };
        let mut outcome = Err(Unlinked::Full);
        if graph.stage(count, &arc) {
            let Depths { depth, spare } = Depths::cut(&mut arena, graph.len);
            outcome = longest_paths(&graph.successors, depth, spare)
                .map_err(|cycle| Unlinked::Cycle(Span::of(cycle)));
        }
        if outcome.is_ok() {
            graph.commit()
        } else {
            graph.revert()
        }
        outcome
    }

    /// [`link`](Self::link) for the commonest batch, in which each precedence leads to a later task
    /// of the batch, in rising order. That closes no cycle, and only adds to the last rows. Says whether
    /// it is such a batch, and has room. A regrouping must follow.
    pub(crate) fn link_onward(&mut self, precedences: &[Pair], batch_start: usize) -> bool {
        /// Each moves the rows after it.
        const MOST: usize = 32;
        let number = |tasks: &Self, id: &TaskId| {
            if id.is_in_batch() { batch_start + id.index() } else { tasks.number(id) }
        };
        let mut last = batch_start;
        let is_onward = |Pair { before, after }: &Pair| {
            let after = number(self, after);
            core::mem::replace(&mut last, after) <= after && number(self, before) < after
        };
        let room = self.graph.successors.arc_capacity() - self.graph.arc_count;
        if precedences.len() > room.min(MOST) || !precedences.iter().all(is_onward) {
            return false;
        }
        for Pair { before, after } in precedences {
            self.graph.predecessors.append(
                number(self, after),
                number(self, before),
                self.graph.len,
            );
        }
        true
    }

    /// Each task's neighbours in one direction: its successors, or its predecessors.
    pub(crate) fn neighbours(&self, direction: Direction) -> &Rows<'_> {
        match direction {
            Direction::Forward => &self.graph.successors,
            Direction::Backward => &self.graph.predecessors,
        }
    }

    /// Measures the longest path from each task. Backward, that is its depth. The arena must hold
    /// a [`DepthSpace`].
    pub(crate) fn measure_paths(&self, direction: Direction, length: &mut [u32], arena: Arena) {
        let is_acyclic = longest_paths(self.neighbours(direction), length, arena).is_ok();
        debug_assert!(is_acyclic, "no cycle is ever let in");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Case;

    #[test]
    fn a_slot_is_used_again_under_a_new_id() {
        let mut graph = Case::new(&["abc"], "").coordination.into_task_graph();
        let old = graph.task_at(1).unwrap();
        graph.remove_tasks(&[old, old]).unwrap();
        let new = graph.add_task(AgentId(0)).unwrap();
        assert_eq!(
            (new.index(), graph.tasks.knows(&new), graph.tasks.knows(&old)),
            (1, true, false)
        );
    }

    #[test]
    fn a_removed_task_gives_its_room_in_the_orders_back() {
        let mut graph = Case::new(&["abc"], "").coordination.into_task_graph();
        let room = graph.tasks.order_words_left;
        let task = graph.add_task(AgentId(0)).unwrap();
        assert!(graph.tasks.order_words_left < room);
        graph.remove_tasks(&[task]).unwrap();
        assert_eq!(graph.tasks.order_words_left, room);
    }
}
