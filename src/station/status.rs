//! What a station tells its peers.
//!
//! A status is a state, not an event: it lists all finished tasks that matter to its reader. An id
//! never means another task, so whatever one says stays true, at any revision and however late it comes.

use super::Station;
use super::progress::TaskState;
use crate::brief::Brief;
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::wire::{Edition, Envelope, Fault, Field, HEADER_BYTES, ID, Kind, SHORT, Writer, number};

pub(super) const SENDER: Field = Field { at: HEADER_BYTES, width: SHORT };
const ADDRESSEE: Field = SENDER.then(SHORT);

/// A station's message to a peer, to look into; see [`Message`](crate::Message).
#[derive(Clone, Copy, Debug)]
pub struct StationStatus<'a> {
    envelope: Envelope<'a>,
    finished: &'a [[u8; ID]],
}

impl<'a> StationStatus<'a> {
    pub(crate) fn of(envelope: Envelope<'a>) -> Result<Self, Fault> {
        match envelope.body_from(ADDRESSEE.end()).map(<[u8]>::as_chunks) {
            Some((finished, [])) => Ok(Self { envelope, finished }),
            _ => Err(Fault::Damaged),
        }
    }

    /// That of the sender's brief.
    pub fn edition(&self) -> Edition {
        self.envelope.edition()
    }

    /// Who sent it.
    pub fn agent(&self) -> AgentId {
        AgentId(SENDER.count(self.envelope.0) as u32)
    }

    /// Whom it is for.
    pub fn addressee(&self) -> AgentId {
        AgentId(ADDRESSEE.count(self.envelope.0) as u32)
    }

    /// The sender's finished tasks that the addressee waits for.
    pub fn finished(&self) -> impl Iterator<Item = TaskId> + Clone + use<'a> {
        self.finished.iter().map(|id| TaskId::from_bits(number(id)))
    }
}

impl Station<'_> {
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
        let (brief, marks, mut message) = (self.brief(), self.marks(), Writer::new(out));
        self.begin_message(&mut message)?;
        message.count(peer.index(), SHORT);
        for tell in 0..brief.tell_count {
            let link = brief.tell(tell);
            if link.peer == peer && marks(link.place).state() == TaskState::Finished {
                message.number(brief.id(link.place).to_bits(), ID);
            }
        }
        message.finish(Kind::Status, 1, &brief.edition()).map_err(Error::BufferTooSmall)
    }

    /// A message that has its sender, if all that it could tell is saved.
    pub(super) fn begin_message(&self, message: &mut Writer) -> Result<(), Error> {
        if !self.is_saved() {
            return Err(Error::Unsaved);
        }
        message.count(self.brief().agent().index(), SHORT);
        Ok(())
    }
}
