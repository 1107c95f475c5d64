//! Saves a coordination.
//!
//! The image has what cannot be derived: each slot's generation and owner, the precedences and the
//! rules. Version 2 adds what the stations are still to confirm, and whether the rules are known to be safe.
//! Version 3 adds the weights, and is written only if an agent has one.

use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::TaskId;
use crate::order::Rules;
use crate::station::Image;
use crate::task_graph::{History, Mark, TaskGraph};
use crate::wire::{Edition, Field, Kind, LONG, SHORT, Writer, crc32, width_of};

/// The first field of a body of version 2.
pub(super) const PROOF: Field = Field { at: 0, width: LONG };

/// What stands in that field if the rules are safe. It covers the rest of the body, so that it does
/// not vouch for an image that someone has edited and given a new checksum.
pub(super) fn proof(body: &[u8]) -> u64 {
    (crc32(body.get(PROOF.end()..).unwrap_or_default()) | 1).into()
}

/// What is flipped in that value where agents have traits. A release that knows none takes it for no proof.
pub(super) fn with_traits(is_proven: bool) -> u64 {
    if is_proven { 1 } else { 3 }
}

impl Coordination<'_> {
    /// Makes the present state the next revision, and writes it as bytes. Store them before you
    /// send a [`brief`](Self::brief). It needs a [lineage](Self::begin_lineage).
    ///
    /// Up to 255 tasks and agents, an image takes at most 54 bytes, 5½ for each task that the
    /// limits allow, and 2 a precedence or rule. If only the shorter version 1 fits and no task is held,
    /// that is written. Weights take 2 bytes for each agent, if any agent has one.
    pub fn save<'o>(&mut self, out: &'o mut [u8]) -> Result<Image<'o>, Error> {
        let History { edition, has_lineage, token, .. } = self.graph.history;
        if !has_lineage {
            return Err(Error::NoLineage);
        }
        let revision = edition.revision.checked_add(1).ok_or(Error::LimitsTooLarge)?;
        let edition = Edition { revision, ..edition };
        let tasks = &self.graph.tasks;
        let has_weights = (0..tasks.agent_count).any(|agent| tasks.weight(agent) > 1);
        let may_be_short = token == 0
            && !self.has_traits
            && !has_weights
            && !(0..tasks.len()).any(|task| tasks.is_blocked(task));
        let len = self
            .write_image(if has_weights { 3 } else { 2 }, &edition, out)
            .or_else(|needed| match may_be_short {
                true => self.write_image(1, &edition, out).or(Err(needed)),
                false => Err(needed),
            })
            .map_err(Error::BufferTooSmall)?;
        (self.graph.history.edition, self.graph.history.is_saved) = (edition, true);
        Ok(Image::new(&out[..len], edition))
    }

    /// Either way, the result is the length of the image.
    fn write_image(&self, version: u8, edition: &Edition, out: &mut [u8]) -> Result<usize, usize> {
        let TaskGraph { tasks, orders, history, .. } = &self.graph;
        let is_used = |slot| {
            tasks.in_slot(slot).is_some() || tasks.generation[slot] != TaskId::FIRST_GENERATION
        };
        let slots = (0..tasks.capacity()).rfind(|&slot| is_used(slot)).map_or(0, |last| last + 1);
        let (mut image, width) = (Writer::new(out), width_of(slots.max(tasks.agent_count) as u64));
        if version > 1 {
            image.count(0, PROOF.width);
            image.number(history.settled_from.into(), LONG);
            image.number(history.lost_agent.into(), SHORT);
            image.number(history.token.into(), LONG);
        }
        for (count, width) in
            [(width, 1), (tasks.agent_count, LONG), (slots, LONG), (tasks.graph.arc_count, LONG)]
        {
            image.count(count, width);
        }
        for agent in (0..tasks.agent_count).filter(|_| version > 2) {
            image.count(tasks.weight(agent) as usize, SHORT);
        }
        for slot in 0..slots {
            image.count(tasks.generation[slot] as usize, LONG);
            image.count(tasks.in_slot(slot).map_or(0, |task| tasks.owner(task) + 1), width);
        }
        for mark in Mark::ALL.into_iter().filter(|_| version > 1) {
            let has = |slot| tasks.in_slot(slot).is_some_and(|task| tasks.is(mark, task));
            for first in (0..slots).step_by(8) {
                image.count((0..8).map(|bit| usize::from(has(first + bit)) << bit).sum(), 1);
            }
        }
        let mut write = |(before, after)| {
            image.count(tasks.slot(before), width);
            image.count(tasks.slot(after), width);
        };
        tasks.graph.arcs().for_each(&mut write);
        for agent in 0..tasks.agent_count {
            Rules::new(orders.local.of(tasks, agent)).for_each(&mut write);
        }
        if version > 1 && (self.is_proven || self.has_traits) {
            let body = image.body();
            PROOF.write(
                body,
                proof(body) ^ if self.has_traits { with_traits(self.is_proven) } else { 0 },
            );
        }
        image.finish(Kind::CoordinationImage, version, edition).map(<[u8]>::len)
    }
}
