//! What a station is told.

use super::Station;
use super::memory::Parts;
use super::report::Objection;
use super::status::StationStatus;
use crate::brief::Brief;
use crate::error::Error;
use crate::wire::{Envelope, Kind};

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
    /// Takes a brief or a peer's status, at any moment. Padding may follow it.
    ///
    /// A message that is [damaged](Error::Damaged), [foreign](Error::Foreign) or
    /// [says nothing new](Error::Outdated) is refused, which is normal on a real link. A brief that
    /// is [too large](Error::BufferTooSmall) for the memory or [forked](Error::Forked) needs a person,
    /// and the [full report](Self::full_report) says so.
    ///
    /// A brief that [succeeds](Brief::succeeds) the station's lineage starts it afresh, unless a task is
    /// running. The time grows with the square of the tasks, and of the waits of one task.
    pub fn receive(&mut self, message: &[u8]) -> Result<Received, Error> {
        let outcome = self.take(message);
        match outcome {
            Err(Error::Forked) => self.objection = Some(Objection::Forked),
            Err(Error::BufferTooSmall(_)) => self.objection = Some(Objection::TooLarge),
            _ => {}
        }
        outcome
    }

    /// [`receive`](Self::receive), for a link that says how long a message was, and may have had room
    /// only for its `start`. A newer brief that was cut off so is too large, and not damaged.
    pub fn receive_start(&mut self, start: &[u8], length: usize) -> Result<Received, Error> {
        let (cut, own) = (Envelope(start), self.brief().envelope);
        if length > start.len()
            && cut.len() == length
            && cut.is(Kind::Brief)
            && (self.is_lost || !cut.has_lineage_of(own) || cut.revision() > own.revision())
            && Brief::agent_of(start) == self.brief().agent()
        {
            self.objection = Some(Objection::TooLarge);
            return Err(Error::BufferTooSmall(length));
        }
        self.receive(start)
    }

    fn take(&mut self, message: &[u8]) -> Result<Received, Error> {
        let envelope = Envelope::open(message)?;
        if !envelope.is(Kind::Status) {
            Brief::check(envelope)?;
            return self.update(&Brief::trusted(message));
        }
        if !envelope.has_lineage_of(self.brief().envelope) {
            return Err(Error::Foreign);
        }
        self.hear(StationStatus::of(envelope)?)
    }

    fn hear(&mut self, status: StationStatus) -> Result<Received, Error> {
        let (Parts { brief, progress, .. }, mut is_news) = (&mut self.parts(), false);
        if status.addressee() != brief.agent() {
            return Err(Error::Foreign);
        }
        for id in status.finished() {
            let mut from = 0;
            while let Some(wait) = brief.wait_for(&id, from..brief.wait_count) {
                if !progress.has_heard(wait) && brief.wait(wait).peer == status.agent() {
                    progress.hear(wait);
                    is_news = true;
                }
                from = wait + 1;
            }
        }
        if !is_news {
            return Err(Error::Outdated);
        }
        self.refresh();
        Ok(Received::News)
    }
}
