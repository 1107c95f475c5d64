//! Takes a newer brief.
//!
//! The progress is first written anew, for the places of the new brief, where neither brief lies.
//! Nothing can fail after that, so the station has either the old brief or the new one.

use super::Station;
use super::memory::{BRIEF_AT, Parts, Shape};
use super::messages::{Received, Refusal};
use super::progress::{Marks, Progress, TaskState};
use crate::brief::Brief;
use crate::wire::{Fault, copy};

impl Station<'_> {
    /// The new brief must be sound, and of the station's lineage.
    pub(super) fn update(&mut self, new: &Brief) -> Result<Received, Refusal> {
        let (old, shape) = (self.brief(), Shape::of(new));
        if new.agent() != old.agent() {
            return Err(Refusal::Fault(Fault::Foreign));
        }
        let (revision, held) = (new.envelope.revision(), old.envelope.revision());
        if revision <= held {
            // Briefs that differ all but surely do so in their checksums.
            let is_other = revision == held && new.envelope.checksum() != old.envelope.checksum();
            return Err(if is_other { Refusal::Forked } else { Refusal::Outdated });
        }
        let needed = shape.image_bytes().max(self.shape.image_bytes()) + shape.progress_bytes;
        if needed > self.memory.len() {
            return Err(Refusal::TooLarge(needed));
        }

        let received = draft(&mut Parts::cut(self.memory, self.shape, shape.progress_bytes), new);
        (self.shape, self.is_saved, self.objection) = (shape, false, None);
        let draft_at = self.memory.len() - shape.progress_bytes;
        let (image, draft) = self.memory.split_at_mut_checked(draft_at).unwrap_or_default();
        copy(image.get_mut(BRIEF_AT..).unwrap_or_default(), new.envelope.0);
        copy(shape.progress().of_mut(image), draft);
        self.refresh();
        Ok(received)
    }
}

/// Writes the progress under the new brief to the spare bytes.
fn draft(parts: &mut Parts, new: &Brief) -> Received {
    let Parts { brief: old, progress: was, spare } = parts;
    for (place, byte) in spare.iter_mut().enumerate() {
        let old_place = if place < new.task_count { old.place_of(new.id(place)) } else { None };
        *byte = old_place.map_or(0, |old_place| Marks::at(was.marks, old_place).0);
    }

    let (mut now, mut received) = (Progress::cut(spare, new), Received::Brief);
    for wait in 0..new.wait_count {
        let (place, awaited) = (new.wait(wait).place, new.awaited(wait));
        let (mut is_known, mut from) = (false, 0);
        while let Some(old_wait) = old.wait_for(&awaited, from) {
            is_known |= old.id(old.wait(old_wait).place) == new.id(place);
            if was.has_heard(old_wait) {
                now.hear(wait);
            }
            from = old_wait + 1;
        }
        if !is_known && now.state(place) >= TaskState::Running {
            now.set_late(place);
            received = Received::BriefTooLate;
        }
    }
    received
}
