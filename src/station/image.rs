//! Saves a station, to go on from after a reset.

use super::Station;
use crate::error::Error;
use crate::wire::{Edition, Envelope, Kind, seal};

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
    /// Whether the last [`save`](Self::save) has the latest brief, start and end. What peers have
    /// said is saved along, but needs no save of its own, as they say it again.
    pub fn is_saved(&self) -> bool {
        self.is_saved
    }

    /// The station as bytes, which lie in its own memory. It fails only after 2³² saves.
    pub fn save(&mut self) -> Result<Image<'_>, Error> {
        let lineage = self.brief().edition().lineage;
        let bytes = self.memory.get_mut(..self.shape.image_bytes()).unwrap_or_default();
        let revision = Envelope(bytes).revision().checked_add(1).ok_or(Error::LimitsTooLarge)?;
        let edition = Edition { lineage, revision };
        seal(bytes, Kind::StationImage, 1, &edition);
        self.is_saved = true;
        Ok(Image::new(bytes, edition))
    }
}
