//! Takes a newer brief.
//!
//! The progress is first written anew, for the places of the new brief, where neither brief lies.
//! Nothing can fail after that, so the station has either the old brief or the new one.

use super::memory::{BRIEF_AT, Parts, Shape, TOKEN};
use super::messages::Received;
use super::progress::{Marks, Progress, TaskState};
use super::{Station, Unsaved};
use crate::brief::Brief;
use crate::error::Error;
use crate::wire::copy;

impl Station<'_> {
    /// The new brief must be sound.
    pub(super) fn update(&mut self, new: &Brief) -> Result<Received, Error> {
        let (old, shape) = (self.brief(), Shape::of(new));
        if new.agent() != old.agent() {
            return Err(Error::Foreign);
        }
        if self.is_lost {
            let is_answer = u64::from(new.answered_token()) == TOKEN.read(self.memory);
            return if is_answer { self.start_afresh(new) } else { Err(Error::Outdated) };
        }
        if !new.envelope.has_lineage_of(old.envelope) {
            return match self.running() {
                _ if new.succeeds() != Some(old.edition().lineage) => Err(Error::Foreign),
                Some(task) => Err(Error::Busy(task)),
                None => self.start_afresh(new),
            };
        }
        let (revision, held) = (new.envelope.revision(), old.envelope.revision());
        if revision <= held {
            // Briefs that differ all but surely do so in their checksums.
            let is_other = revision == held && new.envelope.checksum() != old.envelope.checksum();
            return Err(if is_other { Error::Forked } else { Error::Outdated });
        }
        let needed = shape.image_bytes().max(self.shape.image_bytes()) + shape.progress_bytes;
        if needed > self.memory.len() {
            return Err(Error::BufferTooSmall(needed));
        }

        let received = draft(&mut Parts::cut(self.memory, self.shape, shape.progress_bytes), new);
        (self.shape, self.unsaved, self.objection) = (shape, Unsaved::All, None);
        let draft_at = self.memory.len() - shape.progress_bytes;
        let (image, draft) = self.memory.split_at_mut_checked(draft_at).unwrap_or_default();
        copy(image.get_mut(BRIEF_AT..).unwrap_or_default(), new.envelope.0);
        copy(shape.progress().of_mut(image), draft);
        self.refresh();
        Ok(received)
    }

    /// The count of saves goes on, so that the next image is the latest in the two slots.
    pub(super) fn start_afresh(&mut self, brief: &Brief) -> Result<Received, Error> {
        let shape = Shape::of(brief);
        if self.memory.len() < shape.bytes() {
            return Err(Error::BufferTooSmall(shape.bytes()));
        }
        self.memory.get_mut(BRIEF_AT..).unwrap_or_default().fill(0);
        copy(self.memory.get_mut(BRIEF_AT..).unwrap_or_default(), brief.envelope.0);
        (self.shape, self.unsaved, self.objection, self.is_lost) =
            (shape, Unsaved::All, None, false);
        self.refresh();
        Ok(Received::Brief)
    }
}

/// Writes the progress under the new brief to the spare bytes.
fn draft(parts: &mut Parts, new: &Brief) -> Received {
    let Parts { brief: old, progress: was, spare } = parts;
    spare.fill(0);
    let (mut now, mut received) = (Progress::cut(spare, new), Received::Brief);
    for (place, marks) in now.marks.iter_mut().enumerate() {
        *marks =
            old.place_of(new.id(place)).map_or(0, |old_place| Marks::at(was.marks, old_place).0);
    }
    // The place that the old waits were looked up for last, and those waits.
    let (mut last_place, mut old_waits) = (usize::MAX, 0..0);
    for wait in 0..new.wait_count {
        let place = new.wait(wait).place;
        if core::mem::replace(&mut last_place, place) != place {
            let old_place = old.place_of(new.id(place));
            old_waits = old_place
                .map_or(0..0, |place| old.first_wait_of(place)..old.first_wait_of(place + 1));
        }
        match old.wait_for(&new.awaited(wait), old_waits.clone()) {
            Some(old_wait) if was.has_heard(old_wait) => now.hear(wait),
            None if now.state(place) >= TaskState::Running => {
                now.set_late(place);
                received = Received::BriefTooLate;
            }
            _ => {}
        }
    }
    received
}
