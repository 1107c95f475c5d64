//! What every message and image has around its body: kind, version, length, edition and checksum.

use super::checksum::crc32;
use super::field::Field;
use crate::error::Error;

const MAGIC: Field = Field { at: 0, width: 2 };
const KIND: Field = MAGIC.then(1);
const VERSION: Field = KIND.then(1);
const LENGTH: Field = VERSION.then(4);
const LINEAGE: Field = LENGTH.then(8);
const REVISION: Field = LINEAGE.then(4);
pub(crate) const HEADER_BYTES: usize = REVISION.end();
pub(crate) const CHECKSUM_BYTES: usize = 4;

const OUR_MAGIC: usize = u16::from_le_bytes(*b"pc") as usize;

/// Why bytes are refused: an [`Error`] that is cheap to pass on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    Damaged,
    UnknownVersion,
    Foreign,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Damaged => Self::Damaged,
            Fault::UnknownVersion => Self::UnknownVersion,
            Fault::Foreign => Self::Foreign,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub(crate) enum Kind {
    Brief = b'B',
    Status = b'S',
    Report = b'R',
    StationImage = b'T',
    CoordinationImage = b'C',
}

/// Which solution a brief belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edition {
    /// Names a series of solutions. No id and no revision is used twice in it, as long as each
    /// revision is made from the latest one.
    pub lineage: u64,
    /// Rises with each solution of the series, from 1.
    pub revision: u32,
}

/// From the magic to the checksum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Envelope<'a>(pub(crate) &'a [u8]);

impl<'a> Envelope<'a> {
    /// The envelope that `bytes` begin with, unchecked.
    pub(crate) fn trusted(bytes: &'a [u8]) -> Self {
        Self(Field { at: 0, width: LENGTH.count(bytes) }.of(bytes))
    }

    /// The intact envelope that `bytes` begin with. A link may have added padding.
    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        let bytes = Self::trusted(bytes).0;
        let (content, checksum) = bytes.split_last_chunk().ok_or(Fault::Damaged)?;
        if content.len() < HEADER_BYTES
            || MAGIC.count(bytes) != OUR_MAGIC
            || crc32(content) != u32::from_le_bytes(*checksum)
        {
            return Err(Fault::Damaged);
        }
        let envelope = Self(bytes);
        let latest = match envelope.is(Kind::CoordinationImage) {
            true => 3,
            false if envelope.is(Kind::Brief) => 2,
            false => 1,
        };
        if (1..=latest).contains(&envelope.version()) {
            Ok(envelope)
        } else {
            Err(Fault::UnknownVersion)
        }
    }

    /// What its header says.
    pub(crate) fn len(self) -> usize {
        LENGTH.count(self.0)
    }

    pub(crate) fn version(self) -> u8 {
        VERSION.count(self.0) as u8
    }

    pub(crate) fn is(self, kind: Kind) -> bool {
        KIND.count(self.0) == kind as usize
    }

    pub(crate) fn edition(self) -> Edition {
        Edition { lineage: LINEAGE.read(self.0), revision: self.revision() }
    }

    pub(crate) fn revision(self) -> u32 {
        REVISION.count(self.0) as u32
    }

    pub(crate) fn has_lineage_of(self, other: Envelope) -> bool {
        LINEAGE.read(self.0) == LINEAGE.read(other.0)
    }

    pub(crate) fn checksum(self) -> u32 {
        Field { at: self.0.len().wrapping_sub(CHECKSUM_BYTES), width: CHECKSUM_BYTES }.count(self.0)
            as u32
    }

    /// What lies between `start` and the checksum.
    pub(crate) fn body_from(self, start: usize) -> Option<&'a [u8]> {
        self.0.get(start..self.0.len().wrapping_sub(CHECKSUM_BYTES))
    }
}

/// Writes the header for so many bytes in all.
pub(crate) fn head(bytes: &mut [u8], len: usize, kind: Kind, version: u8, edition: &Edition) {
    MAGIC.write(bytes, OUR_MAGIC as u64);
    KIND.write(bytes, kind as u64);
    VERSION.write(bytes, version.into());
    LENGTH.write(bytes, len as u64);
    LINEAGE.write(bytes, edition.lineage);
    REVISION.write(bytes, edition.revision.into());
}

/// Writes the header and the checksum around a body that is in place.
pub(crate) fn seal(bytes: &mut [u8], kind: Kind, version: u8, edition: &Edition) {
    head(bytes, bytes.len(), kind, version, edition);
    if let Some((content, checksum)) = bytes.split_last_chunk_mut() {
        *checksum = crc32(content).to_le_bytes();
    }
}

/// The latest of the images that some slots begin with. A slot whose write was cut short is passed
/// over. An intact image that cannot be used is an error, since it may well be the latest.
pub(crate) fn newest<'a>(slots: &[&'a [u8]], kind: Kind) -> Result<Option<Envelope<'a>>, Fault> {
    let mut newest: Option<Envelope> = None;
    for slot in slots {
        let image = match Envelope::open(slot) {
            Err(Fault::Damaged) => continue,
            other => other?,
        };
        let other = newest.unwrap_or(image);
        if !image.is(kind) || !image.has_lineage_of(other) {
            return Err(Fault::Foreign);
        }
        newest = Some(if image.revision() < other.revision() { other } else { image });
    }
    Ok(newest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(lineage: u64, revision: u32) -> [u8; 27] {
        let mut bytes = [7; 27];
        seal(&mut bytes, Kind::StationImage, 1, &Edition { lineage, revision });
        bytes
    }

    #[test]
    fn every_flipped_bit_and_every_cut_is_damage() {
        let whole = image(u64::MAX, 9);
        let envelope = Envelope::open(&whole).unwrap();
        assert_eq!(
            (envelope.edition(), envelope.body_from(HEADER_BYTES).unwrap()),
            (Edition { lineage: u64::MAX, revision: 9 }, &[7; 3][..])
        );
        for bit in 0..8 * whole.len() {
            let mut flipped = whole;
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(Envelope::open(&flipped).err(), Some(Fault::Damaged));
            assert_eq!(Envelope::open(&whole[..bit / 8]).err(), Some(Fault::Damaged));
        }
    }

    #[test]
    fn a_write_that_is_cut_at_any_byte_leaves_the_other_slot_to_go_on_from() {
        let (oldest, older, new) = (image(1, 3), image(1, 4), image(1, 5));
        for (written, mut slot) in
            (0..=new.len()).flat_map(|written| [(written, oldest), (written, [0xFF; 27])])
        {
            slot[..written].copy_from_slice(&new[..written]);
            let found = newest(&[&older, &slot], Kind::StationImage).unwrap().unwrap();
            assert_eq!(found.0, if slot == new { new } else { older });
        }
    }

    #[test]
    fn an_intact_image_that_cannot_be_used_is_not_passed_over() {
        let error = |other: [u8; 27]| newest(&[&image(1, 1), &other], Kind::StationImage).err();
        let mut later = image(1, 2);
        later[VERSION.at] += 1;
        let checksum = crc32(&later[..23]).to_le_bytes();
        later[23..].copy_from_slice(&checksum);
        assert_eq!(
            [error(later), error(image(2, 2))],
            [Some(Fault::UnknownVersion), Some(Fault::Foreign)]
        );
    }
}
