//! Takes a newer brief.
//!
//! The progress is first written anew, for the places of the new brief, where neither brief lies.
//! Nothing can fail after that, so the station has either the old brief or the new one.

use super::memory::{Shape, draft};
use super::{Received, Station};
use crate::brief::Brief;
use crate::error::Error;
use crate::wire::{bits, copy};

impl Station<'_> {
    pub(super) fn update(&mut self, new: &Brief) -> Result<Received, Error> {
        let (old, shape) = (self.brief(), Shape::of(new));
        let (revision, held) = (new.edition().revision, old.edition().revision);
        if new.agent() != old.agent() {
            return Err(Error::Foreign);
        }
        if revision <= held {
            // Briefs that differ all but surely do so in their checksums.
            let is_other =
                revision == held && new.bytes.last_chunk::<4>() != old.bytes.last_chunk();
            return Err(if is_other { Error::Forked } else { Error::Outdated });
        }
        let needed = shape.lasting_bytes().max(self.shape.lasting_bytes()) + shape.progress_bytes();
        if needed > self.memory.len() {
            return Err(Error::BufferTooSmall(needed));
        }

        let is_too_late = self.draft_progress(new);
        (self.shape, self.is_saved) = (shape, false);
        let mut parts = self.parts_mut();
        parts.adopt_draft(shape);
        copy(parts.brief, new.bytes);
        parts.refresh();
        Ok(if is_too_late { Received::BriefTooLate } else { Received::Brief })
    }

    /// Says whether the new brief has a precedence into a task that started without it.
    fn draft_progress(&mut self, new: &Brief) -> bool {
        let parts = self.parts_mut();
        let (running, old, was) = (parts.running(), Brief::trusted(parts.brief), &parts.progress);
        let now = draft(parts.spare, Shape::of(new));
        // Also the bits past the last member, so that equal states have equal images.
        [&mut *now.finished, now.late, now.heard].iter_mut().for_each(|set| set.fill(0));
        for (place, task) in new.tasks().enumerate() {
            if let Some(old_place) = old.place_of(task) {
                bits::set(now.finished, place, bits::contains(was.finished, old_place));
                bits::set(now.late, place, bits::contains(was.late, old_place));
            }
        }

        let mut is_too_late = false;
        for (at, wait) in new.wait_links().enumerate() {
            let (task, awaited, mut is_known) = (new.id(wait.place), wait.awaited(), false);
            for (old_at, old_wait) in
                old.wait_links().enumerate().filter(|(_, old_wait)| old_wait.is_for(awaited))
            {
                is_known |= old.id(old_wait.place) == task;
                if bits::contains(was.heard, old_at) {
                    bits::set(now.heard, at, true);
                }
            }
            if !is_known && (running == Some(task) || bits::contains(now.finished, wait.place)) {
                bits::set(now.late, wait.place, true);
                is_too_late = true;
            }
        }
        is_too_late
    }
}
