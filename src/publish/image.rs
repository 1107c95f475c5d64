//! Saves a coordination, and restores it after a reset.
//!
//! The image has what cannot be derived: each slot's generation and owner, the precedences and the
//! rules. It does not say that they are safe. Restoring builds the instance as any caller would,
//! with every check, and leaves the rules unproven.

use crate::coordination::Coordination;
use crate::error::{Capacity, Error};
use crate::ids::{AgentId, Pair, TaskId};
use crate::order::Rules;
use crate::station::Image;
use crate::task_graph::{History, TaskGraph, Tasks};
use crate::wire::{
    Edition, HEADER_BYTES, Kind, LONG, Reader, Writer, newest, number, records, width_of,
};

impl Coordination<'_> {
    /// Makes the present state the next revision, and writes it as bytes. Store them before you
    /// send a [`brief`](Self::brief). It needs a [lineage](Self::begin_lineage).
    ///
    /// Up to 255 tasks and agents, an image takes at most 37 bytes, 5 for each task that the limits
    /// allow, and 2 a precedence or rule.
    pub fn save<'o>(&mut self, out: &'o mut [u8]) -> Result<Image<'o>, Error> {
        let TaskGraph { tasks, orders, history, .. } = &mut self.graph;
        if !history.has_lineage {
            return Err(Error::NoLineage);
        }
        let revision = history.edition.revision.checked_add(1).ok_or(Error::LimitsTooLarge)?;
        let is_used = |slot| {
            tasks.in_slot(slot).is_some() || tasks.generation[slot] != TaskId::FIRST_GENERATION
        };
        let slots = (0..tasks.capacity()).rfind(|&slot| is_used(slot)).map_or(0, |last| last + 1);
        let (mut image, width) = (Writer::new(out), width_of(slots.max(tasks.agent_count) as u64));
        for (count, width) in
            [(width, 1), (tasks.agent_count, LONG), (slots, LONG), (tasks.graph.arc_count, LONG)]
        {
            image.count(count, width);
        }
        for slot in 0..slots {
            image.count(tasks.generation[slot] as usize, LONG);
            image.count(tasks.in_slot(slot).map_or(0, |task| tasks.owner(task) + 1), width);
        }
        let mut write = |(before, after)| {
            image.count(tasks.slot(before), width);
            image.count(tasks.slot(after), width);
        };
        tasks.graph.arcs().for_each(&mut write);
        for agent in 0..tasks.agent_count {
            Rules::new(orders.local.of(tasks, agent)).for_each(&mut write);
        }

        let edition = Edition { revision, ..history.edition };
        let bytes =
            image.finish(Kind::CoordinationImage, &edition).map_err(Error::BufferTooSmall)?;
        (history.edition, history.is_saved) = (edition, true);
        Ok(Image::new(bytes, edition))
    }

    /// Fills a coordination that has no agents yet from the latest intact image that one of the
    /// slots begins with. If there is none, the error is [`Error::Damaged`].
    ///
    /// Ids and revisions go on where they were, and the limits may be larger than before. The rules
    /// are checked before the next brief or admission relies on them.
    pub fn restore(&mut self, slots: &[&[u8]]) -> Result<(), Error> {
        if self.graph.agent_count() > 0 {
            return Err(Error::NotEmpty);
        }
        let image = newest(slots, Kind::CoordinationImage)?.ok_or(Error::Damaged)?;
        if let Err(error) =
            fill(&mut self.graph, Reader::new(image.body_from(HEADER_BYTES).unwrap_or_default()))
        {
            self.graph.tasks.reset();
            self.graph.regroup();
            return Err(error);
        }
        let (edition, settled_from) = (image.edition(), image.revision());
        self.graph.history = History {
            edition,
            has_lineage: true,
            is_saved: true,
            settled_from,
            has_confirmations: false,
        };
        self.is_proven = false;
        Ok(())
    }
}

fn fill(graph: &mut TaskGraph, mut body: Reader) -> Result<(), Error> {
    let (width, agents, slots, precedence_count) =
        (body.width(LONG), body.count(LONG), body.count(LONG), body.count(LONG));
    let slot_records = body.take(slots.saturating_mul(LONG + width));
    let precedences = body.take(precedence_count.saturating_mul(2 * width));
    let rules = body.finish_records(2 * width)?;

    graph.tasks.add_agents(agents)?;
    fill_slots(&mut graph.tasks, slot_records, width)?;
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
    for rule in rules {
        let (before, after) = pair(tasks, rule, width)
            .filter(|&(before, after)| !tasks.is_crossing(before, after))
            .ok_or(Error::Damaged)?;
        orders.local.around_mut(tasks, before).set(before, after);
    }
    (0..agents).try_for_each(|agent| {
        orders.local.of_mut(tasks, agent).close(scratch.arena()).map_err(|_| Error::Damaged)
    })
}

fn fill_slots(tasks: &mut Tasks, bytes: &[u8], width: usize) -> Result<(), Error> {
    for (slot, record) in records(bytes, LONG + width).enumerate() {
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
