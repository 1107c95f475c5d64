//! What a station is told.

use super::Station;
use super::memory::Parts;
use super::report::Objection;
use super::status::StationStatus;
use crate::brief::Brief;
use crate::error::Error;
use crate::wire::{Envelope, Fault, Kind};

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
    /// is [too large](Error::BufferTooSmall) for the memory or [forked](Error::Forked) needs a person,
    /// and the [full report](Self::full_report) says so.
    /// The time grows with the square of the tasks and of the waits.
    pub fn receive(&mut self, message: &[u8]) -> Result<Received, Error> {
        self.take(message).map_err(|refusal| match refusal {
            Refusal::Fault(fault) => fault.into(),
            Refusal::Outdated => Error::Outdated,
            Refusal::Forked => {
                self.objection = Some(Objection::Forked);
                Error::Forked
            }
            Refusal::TooLarge(needed) => {
                self.objection = Some(Objection::TooLarge);
                Error::BufferTooSmall(needed)
            }
        })
    }

    fn take(&mut self, message: &[u8]) -> Result<Received, Refusal> {
        let envelope = Envelope::open(message).map_err(Refusal::Fault)?;
        if !envelope.has_lineage_of(self.brief().envelope) {
            return Err(Refusal::Fault(Fault::Foreign));
        }
        if envelope.is(Kind::Status) {
            return self.hear(StationStatus::of(envelope).map_err(Refusal::Fault)?);
        }
        Brief::check(envelope).map_err(Refusal::Fault)?;
        self.update(&Brief::trusted(message))
    }

    fn hear(&mut self, status: StationStatus) -> Result<Received, Refusal> {
        let (Parts { brief, progress, .. }, mut is_news) = (&mut self.parts(), false);
        if status.addressee() != brief.agent() {
            return Err(Refusal::Fault(Fault::Foreign));
        }
        for id in status.finished() {
            let mut from = 0;
            while let Some(wait) = brief.wait_for(&id, from) {
                if !progress.has_heard(wait) && brief.wait(wait).peer == status.agent() {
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
}
