//! Saves a station, and restores it after a reset.

use super::Station;
use super::memory::{RUNNING_BYTES, Shape};
use crate::brief::Brief;
use crate::error::Error;
use crate::wire::{Edition, Envelope, Kind, copy, newest, seal};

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

impl<'a> Station<'a> {
    /// Whether the last [`save`](Self::save) has the latest brief, start and end. What peers have
    /// said is saved along, but needs no save of its own, as they say it again.
    pub fn is_saved(&self) -> bool {
        self.is_saved
    }

    /// The station as bytes, which lie in its own memory. It fails only after 2³² saves.
    pub fn save(&mut self) -> Result<Image<'_>, Error> {
        let lineage = self.brief().edition().lineage;
        let bytes = self.memory.get_mut(..self.shape.image_bytes()).unwrap_or_default();
        let revision = Envelope::trusted(bytes)
            .edition
            .revision
            .checked_add(1)
            .ok_or(Error::LimitsTooLarge)?;
        let edition = Edition { lineage, revision };
        seal(bytes, Kind::StationImage, edition);
        self.is_saved = true;
        Ok(Image::new(bytes, edition))
    }

    /// The station of the latest intact image that one of the slots begins with. If there is none,
    /// the error is [`Error::Damaged`].
    ///
    /// It never reads what the memory held, and a refusal leaves that untouched.
    pub fn restore(slots: &[&[u8]], memory: &'a mut [u8]) -> Result<Self, Error> {
        let mut image = newest(slots, Kind::StationImage)?;
        image.body.take(RUNNING_BYTES);
        let brief = Brief::checked(&Envelope::at_start_of(image.body.rest())?)?;
        let shape = Shape::of(&brief);
        if image.bytes.len() != shape.image_bytes()
            || image.edition.lineage != brief.edition().lineage
        {
            return Err(Error::Damaged);
        }
        let mut station = Self::blank(shape, memory)?;
        copy(station.memory, image.bytes);
        station.parts_mut().refresh();
        station.is_saved = true;
        Ok(station)
    }
}
