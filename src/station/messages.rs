//! What a station is told, and what it tells.
//!
//! A status or a report is a state, not an event: it lists all finished tasks that matter to its
//! reader. An id never means another task, so whatever one says stays true, at any revision and
//! however late it comes.

use super::Station;
use super::memory::Parts;
use super::progress::TaskState;
use crate::brief::Brief;
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::wire::{Envelope, Fault, Field, HEADER_BYTES, ID, Kind, SHORT, Writer, number};

pub(crate) const SENDER: Field = Field { at: HEADER_BYTES, width: SHORT };
const ADDRESSEE: Field = SENDER.then(SHORT);

/// Why a message is not taken: an [`Error`] that is cheap to pass on.
pub(super) enum Refusal {
    Fault(Fault),
    Outdated,
    Forked,
    TooLarge(usize),
}

/// What a message brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Received {
    /// A peer has finished something that a task waits for.
    News = 1,
    /// A newer brief. The agent's plan must be checked again.
    Brief = 2,
    /// The same, but it has a new precedence into a task that had already started. That cannot be
    /// kept; [`Station::tasks`] marks such tasks as late.
    BriefTooLate = 6,
}

impl Station<'_> {
    /// Takes a brief or a peer's status, at any moment.
    ///
    /// A message that is [damaged](Error::Damaged), [foreign](Error::Foreign) or
    /// [says nothing new](Error::Outdated) is refused, which is normal on a real link. A brief that
    /// is [too large](Error::BufferTooSmall) for the memory or [forked](Error::Forked) needs a person.
    /// The time grows with the square of the tasks and of the waits.
    pub fn receive(&mut self, message: &[u8]) -> Result<Received, Error> {
        self.take(message).map_err(|refusal| match refusal {
            Refusal::Fault(fault) => fault.into(),
            Refusal::Outdated => Error::Outdated,
            Refusal::Forked => Error::Forked,
            Refusal::TooLarge(needed) => Error::BufferTooSmall(needed),
        })
    }

    fn take(&mut self, message: &[u8]) -> Result<Received, Refusal> {
        let envelope = Envelope::open(message).map_err(Refusal::Fault)?;
        if !envelope.has_lineage_of(self.brief().envelope) {
            return Err(Refusal::Fault(Fault::Foreign));
        }
        if envelope.is(Kind::Status) {
            return self.hear(envelope);
        }
        Brief::check(envelope).map_err(Refusal::Fault)?;
        self.update(&Brief::trusted(message))
    }

    fn hear(&mut self, status: Envelope) -> Result<Received, Refusal> {
        let Some((finished, [])) = status.body_from(ADDRESSEE.end()).map(<[u8]>::as_chunks::<ID>)
        else {
            return Err(Refusal::Fault(Fault::Damaged));
        };
        let (Parts { brief, progress, .. }, mut is_news) = (&mut self.parts(), false);
        if ADDRESSEE.count(status.0) != brief.agent().index() {
            return Err(Refusal::Fault(Fault::Foreign));
        }
        for id in finished {
            let (id, mut from) = (TaskId::from_bits(number(id)), 0);
            while let Some(wait) = brief.wait_for(&id, from) {
                if !progress.has_heard(wait)
                    && brief.wait(wait).peer.index() == SENDER.count(status.0)
                {
                    progress.hear(wait);
                    is_news = true;
                }
                from = wait + 1;
            }
        }
        if !is_news {
            return Err(Refusal::Outdated);
        }
        self.refresh();
        Ok(Received::News)
    }

    /// The agents that wait for a task of this one, and so need its [`status`](Self::status).
    pub fn peers(&self) -> impl Iterator<Item = AgentId> + Clone + '_ {
        let first = self.first_peer_from(AgentId(0));
        core::iter::successors(first, |peer| self.first_peer_from(AgentId(peer.0 + 1)))
    }

    /// The first of the [`peers`](Self::peers) whose index is at least that of `least`.
    fn first_peer_from(&self, least: AgentId) -> Option<AgentId> {
        let (brief, mut first) = (self.brief(), None);
        for tell in 0..brief.tell_count {
            let peer = brief.tell(tell).peer;
            if peer >= least && first.is_none_or(|first| peer < first) {
                first = Some(peer);
            }
        }
        first
    }

    /// Writes the message for a peer: which of the tasks that it waits for are finished. It takes
    /// 28 bytes and 8 a task. Nothing is told before it is [saved](Self::save).
    pub fn status<'o>(&self, peer: AgentId, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        if peer.index() > Brief::MAX_NUMBER {
            return Err(Error::UnknownAgent(peer));
        }
        self.write(Some(peer), out)
    }

    /// Writes the message for [`Coordination::take_report`](crate::Coordination::take_report): the
    /// revision, and which tasks are finished or late. It takes 26 bytes and 9 for each of those.
    pub fn report<'o>(&self, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        self.write(None, out)
    }

    /// The status for a peer, or without one the report.
    fn write<'o>(&self, peer: Option<AgentId>, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        if !self.is_saved {
            return Err(Error::Unsaved);
        }
        let (brief, mut message) = (self.brief(), Writer::new(out));
        message.count(brief.agent().index(), SHORT);
        if let Some(peer) = peer {
            message.count(peer.index(), SHORT);
            for tell in 0..brief.tell_count {
                let link = brief.tell(tell);
                if link.peer == peer && self.marks(link.place).state() == TaskState::Finished {
                    message.number(brief.id(link.place).to_bits(), ID);
                }
            }
        } else {
            for place in 0..brief.task_count {
                let marks = self.marks(place);
                if marks.is_late() || marks.state() == TaskState::Finished {
                    message.count(marks.0.into(), 1);
                    message.number(brief.id(place).to_bits(), ID);
                }
            }
        }
        let kind = if peer.is_some() { Kind::Status } else { Kind::Report };
        message.finish(kind, &brief.edition()).map_err(Error::BufferTooSmall)
    }
}
