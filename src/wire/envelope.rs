//! What every message and image has around its body: kind, version, length, edition and checksum.

use super::checksum::crc32;
use super::reader::{Reader, number};
use super::writer::{copy, put_number};
use crate::error::Error;

const MAGIC: [u8; 2] = *b"pc";
const VERSION: u8 = 1;
/// The magic, the kind and the version; the length; the lineage; the revision.
const FIELDS: [usize; 4] = [4, 4, 8, 4];
pub(crate) const HEADER_BYTES: usize = FIELDS[0] + FIELDS[1] + FIELDS[2] + FIELDS[3];
pub(crate) const CHECKSUM_BYTES: usize = 4;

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
    /// Names a series of solutions, in which no id and no revision is ever used twice.
    pub lineage: u64,
    /// Rises with each solution of the series, from 1.
    pub revision: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Envelope<'a> {
    /// From the magic to the checksum.
    pub(crate) bytes: &'a [u8],
    pub(crate) edition: Edition,
    pub(crate) body: Reader<'a>,
}

impl<'a> Envelope<'a> {
    /// The envelope that `bytes` begin with, unchecked.
    pub(crate) fn trusted(bytes: &'a [u8]) -> Self {
        let mut header = Reader::new(bytes);
        header.take(FIELDS[0]);
        let bytes = bytes.get(..header.count(FIELDS[1])).unwrap_or_default();
        let lineage = number(header.take(FIELDS[2]));
        let edition = Edition { lineage, revision: header.count(FIELDS[3]) as u32 };
        let body = bytes.get(HEADER_BYTES..bytes.len().wrapping_sub(CHECKSUM_BYTES));
        Self { bytes, edition, body: Reader::new(body.unwrap_or_default()) }
    }

    /// The envelope that `bytes` begin with. An image lies in a slot that is longer than itself.
    pub(crate) fn at_start_of(bytes: &'a [u8]) -> Result<Self, Error> {
        let envelope = Self::trusted(bytes);
        let (content, checksum) = envelope.bytes.split_last_chunk().ok_or(Error::Damaged)?;
        let is_intact =
            content.len() >= HEADER_BYTES && crc32(content) == u32::from_le_bytes(*checksum);
        match *content {
            [first, second, _, VERSION, ..] if is_intact && [first, second] == MAGIC => {
                Ok(envelope)
            }
            [first, second, ..] if is_intact && [first, second] == MAGIC => {
                Err(Error::UnknownVersion)
            }
            _ => Err(Error::Damaged),
        }
    }

    /// The envelope that is all of `bytes`.
    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let envelope = Self::at_start_of(bytes)?;
        if envelope.bytes.len() == bytes.len() { Ok(envelope) } else { Err(Error::Damaged) }
    }

    pub(crate) fn is(&self, kind: Kind) -> bool {
        self.bytes.get(MAGIC.len()) == Some(&(kind as u8))
    }
}

/// Writes the header and the checksum around a body that is in place.
pub(crate) fn seal(bytes: &mut [u8], kind: Kind, edition: Edition) {
    let start = u32::from_le_bytes([MAGIC[0], MAGIC[1], kind as u8, VERSION]);
    let values = [start.into(), bytes.len() as u64, edition.lineage, edition.revision.into()];
    let mut rest = &mut *bytes;
    for (width, value) in FIELDS.into_iter().zip(values) {
        let field;
        (field, rest) = rest.split_at_mut_checked(width).unwrap_or_default();
        put_number(field, value);
    }
    if let Some((content, checksum)) = bytes.split_last_chunk_mut::<CHECKSUM_BYTES>() {
        copy(checksum, &crc32(content).to_le_bytes());
    }
}

/// The latest of the images that some slots begin with. A slot whose write was cut short is passed
/// over. An intact image that cannot be used is an error, since it may well be the latest.
pub(crate) fn newest<'a>(slots: &[&'a [u8]], kind: Kind) -> Result<Envelope<'a>, Error> {
    let mut newest: Option<Envelope> = None;
    for slot in slots {
        let image = match Envelope::at_start_of(slot) {
            Err(Error::Damaged) => continue,
            other => other?,
        };
        if !image.is(kind)
            || newest.is_some_and(|other| other.edition.lineage != image.edition.lineage)
        {
            return Err(Error::Foreign);
        }
        if newest.is_none_or(|other| other.edition.revision < image.edition.revision) {
            newest = Some(image);
        }
    }
    newest.ok_or(Error::Damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(lineage: u64, revision: u32) -> [u8; 27] {
        let mut bytes = [7; 27];
        seal(&mut bytes, Kind::StationImage, Edition { lineage, revision });
        bytes
    }

    #[test]
    fn every_flipped_bit_and_every_cut_is_damage() {
        let whole = image(u64::MAX, 9);
        let envelope = Envelope::open(&whole).unwrap();
        assert_eq!(
            (envelope.edition, envelope.body.rest()),
            (Edition { lineage: u64::MAX, revision: 9 }, &[7; 3][..])
        );
        for bit in 0..8 * whole.len() {
            let mut flipped = whole;
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(Envelope::open(&flipped).err(), Some(Error::Damaged));
            assert_eq!(Envelope::open(&whole[..bit / 8]).err(), Some(Error::Damaged));
        }
    }

    #[test]
    fn a_write_that_is_cut_at_any_byte_leaves_the_other_slot_to_go_on_from() {
        let (oldest, older, new) = (image(1, 3), image(1, 4), image(1, 5));
        for (written, mut slot) in
            (0..=new.len()).flat_map(|written| [(written, oldest), (written, [0xFF; 27])])
        {
            slot[..written].copy_from_slice(&new[..written]);
            let found = newest(&[&older, &slot], Kind::StationImage).unwrap();
            assert_eq!(found.bytes, if slot == new { new } else { older });
        }
    }

    #[test]
    fn an_intact_image_that_cannot_be_used_is_not_passed_over() {
        let error = |other: [u8; 27]| newest(&[&image(1, 1), &other], Kind::StationImage).err();
        let mut later = image(1, 2);
        later[3] = VERSION + 1;
        let checksum = crc32(&later[..23]).to_le_bytes();
        later[23..].copy_from_slice(&checksum);
        assert_eq!(
            [error(later), error(image(2, 2))],
            [Some(Error::UnknownVersion), Some(Error::Foreign)]
        );
    }
}
