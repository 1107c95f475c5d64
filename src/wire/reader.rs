//! Reads bytes that may be anything.

use super::number;
use crate::error::Error;

/// Whole records of `size` bytes, which must not be 0.
pub(crate) fn records(mut bytes: &[u8], size: usize) -> impl Iterator<Item = &[u8]> + Clone {
    core::iter::from_fn(move || {
        let record;
        (record, bytes) = bytes.split_at_checked(size)?;
        Some(record)
    })
}

/// Reading past the end gives zeros and empty slices, and makes [`finish`](Self::finish) fail.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    rest: &'a [u8],
    is_overrun: bool,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, is_overrun: false }
    }

    pub(crate) fn take(&mut self, len: usize) -> &'a [u8] {
        let parts = self.rest.split_at_checked(len);
        self.is_overrun |= parts.is_none();
        let (taken, rest) = parts.unwrap_or_default();
        self.rest = rest;
        taken
    }

    /// A number of at most four bytes.
    pub(crate) fn count(&mut self, width: usize) -> usize {
        number(self.take(width)) as usize
    }

    /// A byte that gives the width of later numbers, from 1 to `most`.
    pub(crate) fn width(&mut self, most: usize) -> usize {
        let width = self.count(1);
        self.is_overrun |= !(1..=most).contains(&width);
        width.max(1).min(most)
    }

    /// Passes if everything was there, and nothing is left.
    pub(crate) fn finish(&self) -> Result<(), Error> {
        if self.is_overrun || !self.rest.is_empty() { Err(Error::Damaged) } else { Ok(()) }
    }

    /// Takes all the rest, which must be whole records.
    pub(crate) fn finish_records(mut self, size: usize) -> Result<&'a [u8], Error> {
        let all = self.take(records(self.rest, size).count() * size);
        self.finish().map(|()| all)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_reading_exactly_everything_passes() {
        let mut reader = Reader::new(&[2, 0x34, 0x12]);
        let width = reader.width(2);
        assert_eq!(reader.finish(), Err(Error::Damaged));
        assert_eq!((reader.count(width), reader.finish()), (0x1234, Ok(())));
        assert_eq!((reader.count(1), reader.finish()), (0, Err(Error::Damaged)));
    }

    #[test]
    fn a_width_out_of_range_and_a_broken_record_are_damage() {
        for width in [0, 9] {
            let bytes = [width];
            let mut reader = Reader::new(&bytes);
            assert!((1..=8).contains(&reader.width(8)) && reader.finish().is_err());
        }
        assert!(Reader::new(&[0; 5]).finish_records(2).is_err());
        assert_eq!(Reader::new(&[0; 6]).finish_records(2), Ok(&[0; 6][..]));
    }
}
