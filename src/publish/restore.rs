//! Restores a coordination after a reset. It builds the instance as any caller would, with every check.

use super::image::{PROOF, proof, with_traits};
use crate::coordination::Coordination;
use crate::error::{Capacity, Error};
use crate::ids::{AgentId, Pair, TaskId};
use crate::limits::Limits;
use crate::task_graph::{History, Mark, TaskGraph, Tasks};
use crate::wire::{
    Envelope, HEADER_BYTES, Kind, LONG, Reader, SHORT, has_bit, newest, number, records,
};

impl Coordination<'_> {
    /// Fills a coordination that has no agents yet from the latest intact image that one of the
    /// slots begins with. If there is none, the error is [`Error::Damaged`].
    ///
    /// Ids and revisions go on where they were, and the limits may be larger than before. Rules that
    /// were known to be safe when they were saved are trusted, also if that rested on
    /// [`assume_coordinated`](Self::assume_coordinated). Any others, and those of an image of version 1,
    /// are checked before the next brief or admission relies on them.
    pub fn restore(&mut self, slots: &[&[u8]]) -> Result<(), Error> {
        if self.graph.agent_count() > 0 {
            return Err(Error::NotEmpty);
        }
        let image = newest(slots, Kind::CoordinationImage)?.ok_or(Error::Damaged)?;
        let parts = Parts::of(image)?;
        if let Err(error) = fill(&mut self.graph, &parts) {
            self.graph.tasks.reset();
            self.graph.regroup();
            return Err(error);
        }
        let Parts { settled_from, lost_agent, token, is_proven, has_traits, .. } = parts;
        let edition = image.edition();
        self.graph.set_history(History {
            edition,
            has_lineage: true,
            is_saved: true,
            settled_from,
            lost_agent,
            token,
        });
        (self.is_proven, self.has_traits) = (is_proven, has_traits);
        Ok(())
    }
}

/// The fields of an image.
struct Parts<'a> {
    is_proven: bool,
    has_traits: bool,
    settled_from: u32,
    lost_agent: u16,
    token: u32,
    /// The bytes of a slot or an agent.
    width: usize,
    agents: usize,
    /// Empty before version 3.
    weights: &'a [u8],
    slots: &'a [u8],
    /// A set of slots for each [`Mark`]. `None` in version 1, where any task may be amended.
    marks: Option<[&'a [u8]; 3]>,
    precedence_count: usize,
    precedences: &'a [u8],
    rules: &'a [u8],
}

impl<'a> Parts<'a> {
    fn of(image: Envelope<'a>) -> Result<Self, Error> {
        let bytes = image.body_from(HEADER_BYTES).unwrap_or_default();
        let (mut body, is_long) = (Reader::new(bytes), image.version() > 1);
        let flipped = is_long.then(|| number(body.take(PROOF.width)) ^ proof(bytes));
        let has_traits = [true, false].map(with_traits).map(Some).contains(&flipped);
        let is_proven = [Some(0), Some(with_traits(true))].contains(&flipped);
        let settled_from = if is_long { body.count(LONG) as u32 } else { image.revision() };
        let (lost_agent, token) =
            if is_long { (body.count(SHORT) as u16, body.count(LONG) as u32) } else { (0, 0) };
        let (width, agents, slot_count, precedence_count) =
            (body.width(LONG), body.count(LONG), body.count(LONG), body.count(LONG));
        let weights = body.take(if image.version() > 2 { agents.saturating_mul(SHORT) } else { 0 });
        let slots = body.take(slot_count.saturating_mul(LONG + width));
        let marks = is_long.then(|| Mark::ALL.map(|_| body.take(slot_count.div_ceil(8))));
        let precedences = body.take(precedence_count.saturating_mul(2 * width));
        let rules = body.finish_records(2 * width)?;
        Ok(Self {
            is_proven,
            has_traits,
            settled_from,
            lost_agent,
            token,
            width,
            agents,
            weights,
            slots,
            marks,
            precedence_count,
            precedences,
            rules,
        })
    }
}

/// Limits that hold an image.
pub(super) fn limits_of(image: Envelope) -> Result<Limits, Error> {
    let Parts { width, agents, slots, precedence_count, .. } = Parts::of(image)?;
    Ok(Limits::new(agents, records(slots, LONG + width).count(), precedence_count))
}

fn fill(graph: &mut TaskGraph, parts: &Parts) -> Result<(), Error> {
    let &Parts { width, agents, precedence_count, precedences, rules, .. } = parts;
    graph.tasks.add_agents(agents)?;
    for (agent, weight) in (0..).zip(records(parts.weights, SHORT)) {
        graph.set_weight(AgentId(agent), number(weight) as u32).map_err(|_| Error::Damaged)?;
    }
    fill_slots(&mut graph.tasks, parts)?;
    if precedence_count > graph.tasks.graph.successors.arc_capacity() {
        return Err(Error::Full(Capacity::Precedences));
    }
    let mut ends = records(precedences, width).map(|slot| number(slot) as usize);
    if ends.any(|slot| graph.tasks.in_slot(slot).is_none()) {
        return Err(Error::Damaged);
    }
    let task = |end: usize| TaskId::from_bits(number(&precedences[width * end..][..width]));
    graph
        .link_each(precedence_count, &|at| Pair::new(task(2 * at), task(2 * at + 1)), 0)
        .map_err(|_| Error::Damaged)?;
    graph.regroup();
    graph.derive_inherited();
    graph.clear_constraints();

    let TaskGraph { tasks, orders, scratch, .. } = graph;
    for rule in records(rules, 2 * width) {
        let (before, after) = pair(tasks, rule, width)
            .filter(|&(before, after)| !tasks.is_crossing(before, after))
            .ok_or(Error::Damaged)?;
        orders.local.around_mut(tasks, before).set(before, after);
    }
    (0..agents).try_for_each(|agent| {
        orders.local.of_mut(tasks, agent).close(scratch.arena()).map_err(|_| Error::Damaged)
    })
}

fn fill_slots(tasks: &mut Tasks, parts: &Parts) -> Result<(), Error> {
    let width = parts.width;
    for (slot, record) in records(parts.slots, LONG + width).enumerate() {
        let mut record = Reader::new(record);
        let (generation, owner) = (record.count(LONG) as u32, record.count(width).checked_sub(1));
        if generation < TaskId::FIRST_GENERATION || TaskId::new(0, generation).is_in_batch() {
            return Err(Error::Damaged);
        }
        *tasks.generation.get_mut(slot).ok_or(Error::Full(Capacity::Tasks))? = generation;
        if let Some(owner) = owner {
            let owner = tasks.agent(AgentId(owner as u32)).map_err(|_| Error::Damaged)?;
            tasks.skip_to_slot(slot);
            tasks.add(owner).map_err(Error::Full)?;
            let Some(sets) = parts.marks else {
                tasks.mark(Mark::Amended, slot);
                continue;
            };
            for (mark, _) in Mark::ALL.into_iter().zip(sets).filter(|(_, set)| has_bit(set, slot)) {
                tasks.mark(mark, slot);
            }
        }
    }
    tasks.skip_to_slot(0);
    Ok(())
}

/// The numbers of the two tasks whose slots `bytes` begin with.
fn pair(tasks: &Tasks, bytes: &[u8], width: usize) -> Option<(usize, usize)> {
    let mut numbers = records(bytes, width).map(|slot| tasks.in_slot(number(slot) as usize));
    numbers.next()?.zip(numbers.next()?)
}
