//! Writes a message or an image to a buffer that may be too short.

use super::envelope::{CHECKSUM_BYTES, Edition, HEADER_BYTES, Kind, seal};
use super::field::Field;

/// The bytes that a number takes, and at least one.
pub(crate) fn width_of(number: u64) -> usize {
    (u64::BITS - (number | 1).leading_zeros()).div_ceil(8) as usize
}

/// What does not fit is only counted.
pub(crate) struct Writer<'a> {
    out: &'a mut [u8],
    len: usize,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(out: &'a mut [u8]) -> Self {
        Self { out, len: HEADER_BYTES }
    }

    pub(crate) fn number(&mut self, number: u64, width: usize) {
        Field { at: self.len, width }.write(self.out, number);
        self.len = self.len.saturating_add(width);
    }

    pub(crate) fn count(&mut self, count: usize, width: usize) {
        self.number(count as u64, width);
    }

    /// Whether the whole would still fit with so many bytes more.
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.len.saturating_add(bytes + CHECKSUM_BYTES) <= self.out.len()
    }

    /// The body so far, or nothing if it does not fit.
    pub(crate) fn body(&mut self) -> &mut [u8] {
        self.out.get_mut(HEADER_BYTES..self.len).unwrap_or_default()
    }

    /// Puts the envelope around what was written. The error is the length that would have fitted.
    pub(crate) fn finish(
        self,
        kind: Kind,
        version: u8,
        edition: &Edition,
    ) -> Result<&'a [u8], usize> {
        let len = self.len.saturating_add(CHECKSUM_BYTES);
        let bytes = self.out.get_mut(..len).ok_or(len)?;
        seal(bytes, kind, version, edition);
        Ok(bytes)
    }
}
