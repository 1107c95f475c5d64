//! What a station is told, and what it tells.
//!
//! A status or a report is a state, not an event: it lists all finished tasks that matter to its
//! reader. An id never means another task, so whatever one says stays true, at any revision and
//! however late it comes.

use super::Station;
use crate::brief::Brief;
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::wire::{Envelope, Kind, Reader, SHORT, WIDEST, Writer, bits, number};

/// The marks of a task in a report.
pub(crate) const IS_FINISHED: u8 = 1;
pub(crate) const IS_LATE: u8 = 2;

/// What a message brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Received {
    /// A peer has finished something that a task waits for.
    News,
    /// A newer brief. The agent's plan must be checked again.
    Brief,
    /// The same, but it has a new precedence into a task that had already started. That cannot be
    /// kept; [`Station::late`] lists such tasks.
    BriefTooLate,
}

impl Station<'_> {
    /// Takes a brief or a peer's status, at any moment.
    ///
    /// A message that is [damaged](Error::Damaged), [foreign](Error::Foreign) or
    /// [says nothing new](Error::Outdated) is refused, which is normal on a real link. A brief that
    /// is [too large](Error::BufferTooSmall) for the memory or [forked](Error::Forked) needs a person.
    /// The time grows with the square of the tasks and of the waits.
    pub fn receive(&mut self, message: &[u8]) -> Result<Received, Error> {
        let envelope = Envelope::open(message)?;
        if envelope.edition.lineage != self.brief().edition().lineage {
            Err(Error::Foreign)
        } else if envelope.is(Kind::Status) {
            self.hear(envelope.body)
        } else {
            self.update(&Brief::checked(&envelope)?)
        }
    }

    fn hear(&mut self, mut status: Reader) -> Result<Received, Error> {
        let (sender, addressee, id_width) =
            (status.count(SHORT), status.count(SHORT), status.width(WIDEST));
        let finished = status.finish_records(id_width)?;
        let mut parts = self.parts_mut();
        let (brief, mut outcome) = (Brief::trusted(parts.brief), Err(Error::Outdated));
        if addressee != brief.agent().index() {
            return Err(Error::Foreign);
        }
        for (at, wait) in brief.wait_links().enumerate() {
            let is_open = wait.peer.index() == sender && !bits::contains(parts.progress.heard, at);
            if is_open && finished.clone().any(|id| wait.is_for(TaskId::from_bits(number(id)))) {
                bits::set(parts.progress.heard, at, true);
                outcome = Ok(Received::News);
            }
        }
        outcome.inspect(|_| parts.refresh())
    }

    /// The agents that wait for a task of this one, and so need its [`status`](Self::status).
    pub fn peers(&self) -> impl Iterator<Item = AgentId> + Clone + '_ {
        let peers = self.brief().tell_links().map(|tell| tell.peer);
        let mut last = None;
        core::iter::from_fn(move || {
            last = Some(peers.clone().filter(|&peer| Some(peer) > last).min()?);
            last
        })
    }

    /// Writes the message for a peer: which of the tasks that it waits for are finished. It takes at
    /// most 29 bytes and 8 a task. Nothing is told before it is [saved](Self::save).
    pub fn status<'o>(&self, peer: AgentId, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        let (brief, finished) = (self.brief(), self.parts().progress.finished);
        if peer.index() > Brief::MOST {
            return Err(Error::UnknownAgent(peer));
        }
        let mut status = self.begin_message(&brief, out)?;
        status.count(peer.index(), SHORT);
        status.count(brief.id_width, 1);
        for tell in brief
            .tell_links()
            .filter(|tell| tell.peer == peer && bits::contains(finished, tell.place))
        {
            status.number(brief.id(tell.place).to_bits(), brief.id_width);
        }
        status.finish(Kind::Status, brief.edition())
    }

    /// Writes the message for [`Coordination::take_report`](crate::Coordination::take_report): the
    /// revision, and which tasks are finished or late. It takes at most 27 bytes and 9 a task.
    pub fn report<'o>(&self, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        let (brief, progress) = (self.brief(), self.parts().progress);
        let mut report = self.begin_message(&brief, out)?;
        report.count(brief.id_width, 1);
        for (place, task) in brief.tasks().enumerate() {
            let mark = |set, mark| if bits::contains(set, place) { mark } else { 0 };
            let marks = mark(progress.finished, IS_FINISHED) | mark(progress.late, IS_LATE);
            if marks != 0 {
                report.count(marks.into(), 1);
                report.number(task.to_bits(), brief.id_width);
            }
        }
        report.finish(Kind::Report, brief.edition())
    }

    fn begin_message<'o>(&self, brief: &Brief, out: &'o mut [u8]) -> Result<Writer<'o>, Error> {
        if !self.is_saved {
            return Err(Error::Unsaved);
        }
        let mut message = Writer::new(out);
        message.count(brief.agent().index(), SHORT);
        Ok(message)
    }
}
