//! Takes a newer brief.
//!
//! The progress is first written anew, for the places of the new brief, where neither brief lies.
//! Nothing can fail after that, so the station has either the old brief or the new one.

use super::memory::{BRIEF_AT, Parts, Shape, TOKEN};
use super::messages::Received;
use super::progress::{Marks, Progress, TaskState};
use super::{Station, Trail, Unsaved};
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
            is_answer.then_some(()).ok_or(Error::Outdated)?;
            // A person may settle tasks under this brief, which a fork would not know of.
            return self.start_afresh(new).inspect(|_| self.trail = Trail::new(new, new));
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
        let old_shape = Shape::of(&old);
        let needed = shape.image_bytes().max(old_shape.image_bytes()) + shape.progress_bytes;
        if needed > self.memory.len() {
            return Err(Error::BufferTooSmall(needed));
        }

        let (trail, old_tasks) = (Trail::new(&old, new), old.task_count);
        let (received, kept) =
            draft(&mut Parts::cut(self.memory, old_shape, shape.progress_bytes), new);
        if kept < old_tasks {
            self.trail = trail;
        }
        (self.unsaved, self.objection) = (Unsaved::All, None);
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
        (self.trail, self.unsaved, self.objection, self.is_lost) =
            (Trail::default(), Unsaved::All, None, false);
        self.refresh();
        Ok(Received::Brief)
    }
}

/// Writes the progress under the new brief to the spare bytes, and counts the old tasks that it has.
fn draft(parts: &mut Parts, new: &Brief) -> (Received, usize) {
    let Parts { brief: old, progress: was, spare } = parts;
    spare.fill(0);
    let (mut now, mut received, mut kept) = (Progress::cut(spare, new), Received::Brief, 0);
    for (place, marks) in now.marks.iter_mut().enumerate() {
        if let Some(old_place) = old.place_of(new.id(place)) {
            (*marks, kept) = (Marks::at(was.marks, old_place).0, kept + 1);
        }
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
    (received, kept)
}
