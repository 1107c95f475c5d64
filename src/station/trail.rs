//! Which briefs a station has come through, so that its coordinator can notice those of a fork.
//!
//! After a backup is restored, a station that was offline may go from a brief that the coordinator never
//! made to one that it did. It then drops the finished tasks that the coordinator does not know. So the
//! station remembers the two briefs of its last change that dropped a task. Any later such change
//! shows that the coordinator has heard it since.

use crate::brief::Brief;
use crate::wire::{Field, LONG, SHORT, copy};

const REVISION: Field = Field { at: 0, width: LONG };
const BEFORE: Field = REVISION.then(SHORT);
const AFTER: Field = BEFORE.then(SHORT);

/// Two briefs that a station has held, one after the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trail(pub(super) [u8; AFTER.end()]);

impl Trail {
    pub(super) fn new(before: &Brief, after: &Brief) -> Self {
        let mut trail = Self::default();
        REVISION.write(&mut trail.0, before.envelope.revision().into());
        BEFORE.write(&mut trail.0, before.checksum().into());
        AFTER.write(&mut trail.0, after.checksum().into());
        trail
    }

    /// From where a store keeps it. Version 0.1.1 left zeros there, or a token and zeros, or the beginning
    /// of an envelope, which reads as a revision above twenty million.
    pub(super) fn stored(bytes: &[u8], brief: &Brief) -> Self {
        let mut trail = Self::default();
        if REVISION.count(bytes) as u32 <= brief.envelope.revision()
            && BEFORE.count(bytes) | AFTER.count(bytes) != 0
        {
            copy(&mut trail.0, bytes);
        }
        trail
    }

    /// That of the first brief, or 0 if there is no trail.
    pub fn revision(&self) -> u32 {
        REVISION.count(&self.0) as u32
    }

    /// Whether both briefs are among those with these checksums, which begin at its revision.
    pub fn is_among(&self, checksums: &[u32]) -> bool {
        let is =
            |field: Field, &checksum: &u32| field.count(&self.0) == usize::from(checksum as u16);
        checksums.first().is_some_and(|first| is(BEFORE, first))
            && checksums.iter().any(|checksum| is(AFTER, checksum))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_an_earlier_store_left_in_its_place_is_no_trail() {
        let brief = Brief::read(include_bytes!("../../tests/stored/brief-v1.bin")).unwrap();
        let (token, envelope) =
            (&[1, 0, 0, 0, 0, 0, 0, 0], include_bytes!("../../tests/stored/station-v1.bin"));
        for bytes in [&[0; 8], token, &envelope[..8]] {
            assert_eq!(Trail::stored(bytes, &brief), Trail::default());
        }
        let trail = Trail::new(&brief, &brief);
        assert_eq!(Trail::stored(&trail.0, &brief), trail);
    }
}
