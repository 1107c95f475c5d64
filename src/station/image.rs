//! Saves a station, to go on from after a reset.

use super::memory::TRAIL;
use super::progress::Marks;
use super::{Station, Unsaved};
use crate::error::Error;
use crate::wire::{Edition, Envelope, Kind, copy, seal};

/// Bytes to store before anything is done or sent.
///
/// Keep two slots that do not share a flash page, and write each image to the one that it names. If
/// the power fails meanwhile, the other slot has the state before, on which nothing further was
/// done. If the write fails, repeat it: saving again would name the other slot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use = "the image must be stored"]
pub struct Image<'a> {
    /// Versioned and checksummed, without pointers, and the same on every target.
    pub bytes: &'a [u8],
    /// 0 or 1, in turns.
    pub slot: usize,
}

impl<'a> Image<'a> {
    /// Images are numbered in the place of the revision.
    pub(crate) fn new(bytes: &'a [u8], edition: Edition) -> Self {
        Self { bytes, slot: edition.revision as usize % 2 }
    }
}

impl Station<'_> {
    /// Whether the last [`save`](Self::save) or [`commit`](crate::Store::commit) has the latest brief, start and end. What peers have
    /// said is saved along, but needs no save of its own, as they say it again.
    pub fn is_saved(&self) -> bool {
        self.unsaved == Unsaved::Nothing
    }

    /// The station as bytes, which lie in its own memory. It fails after 2³² saves, or while it is lost.
    pub fn save(&mut self) -> Result<Image<'_>, Error> {
        // Both slots must name one lineage, so a station that goes on to the next keeps the first.
        let header = Envelope(self.memory);
        let lineage =
            if header.revision() > 0 { header } else { self.brief().envelope }.edition().lineage;
        let revision = header.revision().checked_add(1).ok_or(Error::LimitsTooLarge)?;
        if self.is_lost {
            return Err(Error::Lost);
        }
        self.note_saved();
        let (edition, bytes) =
            (Edition { lineage, revision }, self.shape().image().of_mut(self.memory));
        seal(bytes, Kind::StationImage, 1, &edition);
        Ok(Image::new(bytes, edition))
    }

    /// For a store, with the trail in the place of its envelope.
    pub(super) fn image_with_trail(&mut self) -> &[u8] {
        copy(TRAIL.of_mut(self.memory), &self.trail.0);
        self.shape().image().of(self.memory)
    }

    pub(super) fn note_saved(&mut self) {
        self.parts().progress.marks.iter_mut().for_each(|marks| *marks = Marks(*marks).saved().0);
        self.unsaved = Unsaved::Nothing;
    }
}
