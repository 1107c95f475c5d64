//! Writes a message or an image to a buffer that may be too short.

use super::envelope::{CHECKSUM_BYTES, Edition, HEADER_BYTES, Kind, seal};
use crate::error::Error;

/// The bytes that a number takes, and at least one.
pub(crate) fn width_of(number: u64) -> usize {
    (u64::BITS - (number | 1).leading_zeros()).div_ceil(8) as usize
}

/// Fills `bytes` with a little-endian number.
pub(crate) fn put_number(bytes: &mut [u8], number: u64) {
    copy(bytes, &number.to_le_bytes());
}

/// Copies as much as both have room for.
pub(crate) fn copy(target: &mut [u8], source: &[u8]) {
    target.iter_mut().zip(source).for_each(|(byte, &value)| *byte = value);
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
        let start = self.len;
        self.len = start.saturating_add(width);
        put_number(self.out.get_mut(start..self.len).unwrap_or_default(), number);
    }

    pub(crate) fn count(&mut self, count: usize, width: usize) {
        self.number(count as u64, width);
    }

    /// Puts the envelope around what was written.
    pub(crate) fn finish(self, kind: Kind, edition: Edition) -> Result<&'a [u8], Error> {
        let len = self.len.saturating_add(CHECKSUM_BYTES);
        if len >= u32::MAX as usize {
            return Err(Error::LimitsTooLarge);
        }
        let bytes = self.out.get_mut(..len).ok_or(Error::BufferTooSmall(len))?;
        seal(bytes, kind, edition);
        Ok(bytes)
    }
}
