//! Records on a ring of pages. A *run* is some pages in a row, which are erased and then filled.

use super::flash::{Flash, Geometry};
use crate::wire::{Field, LONG, SHORT, copy, crc32_after};

const LONGEST_RECORD: usize = 256;
/// Serial NOR flash wraps a program round within a block of so many bytes.
const PROGRAM_BLOCK: usize = 256;
const CHECKSUM: Field = Field { at: 0, width: LONG };
pub(super) const KIND: Field = CHECKSUM.then(1);
/// Counts the records of a run, so that a missing one is noticed.
pub(super) const SEQUENCE: Field = KIND.then(1);
/// The place of a step's task, or the length of any other record's payload.
pub(super) const VALUE: Field = SEQUENCE.then(SHORT);
pub(super) const HEAD_BYTES: usize = VALUE.end();

/// The first record of a run. It has the format's version in the place of its sequence number.
pub(super) const BEGIN: u8 = b'B';
/// A part of an image, and its last part.
pub(super) const PART: u8 = b'P';
pub(super) const LAST_PART: u8 = b'L';
/// Follows the first image of a run, once that has been read back.
pub(super) const CONFIRM: u8 = b'C';
/// In the last unit of a run: a later run was confirmed.
pub(super) const SEAL: u8 = b'S';
/// Added to a task's marks, it is the kind of a step.
pub(super) const STEP: u8 = 0x80;

/// The quotient and the remainder. On a chip that cannot divide, the compiler's own routine would be 4% of
/// a station with its store.
fn divide(mut rest: usize, divisor: usize) -> (usize, usize) {
    let mut quotient = 0;
    while divisor > 0 && rest >= divisor {
        let mut times = 1;
        while times * divisor <= rest / 2 {
            times *= 2;
        }
        (quotient, rest) = (quotient + times, rest - times * divisor);
    }
    (quotient, rest)
}

/// A geometry that has been checked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) pages: usize,
    pub(super) page: usize,
    pub(super) unit: usize,
}

impl Shape {
    pub(super) fn of(geometry: Geometry) -> Option<Self> {
        const LEAST_PAGE: usize = 32;
        let Geometry { pages, page_bytes, unit_bytes } = geometry;
        let (page, unit) = (page_bytes as usize, unit_bytes as usize);
        // Twice the size must fit, since a run may go round the end.
        let is_addressable = pages as usize <= divide(u32::MAX as usize / 2, page).0;
        let is_sound = unit <= LONGEST_RECORD && page >= LEAST_PAGE && divide(page, unit).1 == 0;
        (is_addressable && is_sound).then_some(Self { pages: pages as usize, page, unit })
    }

    #[cfg_attr(target_os = "none", inline(never))] // Saves 1% of a station with its store.
    pub(super) fn padded(&self, bytes: usize) -> usize {
        divide(bytes + self.unit - 1, self.unit).0 * self.unit
    }

    /// From an offset to the end of its page.
    pub(super) fn room(&self, at: usize) -> usize {
        self.page - divide(at, self.page).1
    }

    /// The pages that so many bytes touch, from the start of one.
    pub(super) fn pages_for(&self, bytes: usize) -> usize {
        divide(bytes + self.page - 1, self.page).0
    }

    /// The most bytes of whole units that one call moves.
    pub(super) fn longest(&self) -> usize {
        self.padded(LONGEST_RECORD + 1) - self.unit
    }

    /// The most bytes of an image that go into a record at this offset, or else on the next page.
    pub(super) fn part_bytes(&self, at: usize) -> usize {
        let room = Some(self.room(at)).filter(|&room| room > HEAD_BYTES).unwrap_or(self.page);
        room.min(self.longest()) - HEAD_BYTES
    }

    /// Where a record of so many bytes goes that cannot go before `at`.
    pub(super) fn place(&self, at: usize, bytes: usize) -> usize {
        if bytes <= self.room(at) { at } else { at + self.room(at) }
    }

    /// Where an image ends that begins at `at`, if no spot is bad.
    pub(super) fn end_of_image(&self, mut at: usize, mut left: usize) -> usize {
        while left > 0 && at <= self.pages * self.page {
            let part = left.min(self.part_bytes(at));
            let bytes = self.padded(HEAD_BYTES + part);
            (at, left) = (self.place(at, bytes) + bytes, left - part);
        }
        at
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    /// Rises with each run, from 1.
    pub(super) number: u32,
    pub(super) first_page: usize,
    pub(super) pages: usize,
}

/// The flash, with room for one record.
pub(super) struct Ring<'f> {
    flash: &'f mut dyn Flash,
    pub(super) shape: Shape,
    pub(super) record: [u8; LONGEST_RECORD],
    pub(super) has_erased: bool,
}

impl<'f> Ring<'f> {
    pub(super) fn new(flash: &'f mut dyn Flash, shape: Shape) -> Self {
        Self { flash, shape, record: [0; LONGEST_RECORD], has_erased: false }
    }

    pub(super) fn page_after(&self, page: usize, pages: usize) -> usize {
        divide(page + pages, self.shape.pages).1
    }

    /// Tries each of so many pages in a row, and says whether all are erased.
    pub(super) fn erase(&mut self, first_page: usize, pages: usize) -> bool {
        let mut are_all_erased = true;
        for page in 0..pages {
            let is_erased = self.flash.erase(self.page_after(first_page, page) as u32).is_ok();
            self.has_erased |= is_erased;
            are_all_erased &= is_erased;
        }
        are_all_erased
    }

    fn address(&self, run: &Run, at: usize) -> u32 {
        let Shape { pages, page, .. } = self.shape;
        divide(run.first_page * page + at, pages * page).1 as u32
    }

    /// Where the seal goes, and so where all other records end.
    pub(super) fn end(&self, run: &Run) -> usize {
        (run.pages * self.shape.page).saturating_sub(self.shape.padded(HEAD_BYTES))
    }

    /// Reads at least so many bytes into `record`.
    pub(super) fn load(&mut self, run: &Run, at: usize, bytes: usize) -> Option<()> {
        let (address, bytes) = (self.address(run, at), self.shape.padded(bytes));
        let room = self.record.get_mut(..bytes).filter(|_| bytes <= self.shape.room(at))?;
        self.flash.read(address, room).ok()
    }

    pub(super) fn kind(&self) -> u8 {
        KIND.count(&self.record) as u8
    }

    pub(super) fn payload(&self) -> &[u8] {
        let width = if self.kind() >= STEP { 0 } else { VALUE.count(&self.record) };
        Field { at: HEAD_BYTES, width }.of(&self.record)
    }

    /// It covers the address and the run, so that nothing else passes for a record of this run.
    fn checksum(&self, run: &Run, at: usize) -> usize {
        let number = if self.kind() == BEGIN { 0 } else { run.number };
        let content = Field { at: KIND.at, width: HEAD_BYTES - KIND.at + self.payload().len() };
        crc32_after(
            crc32_after(self.address(run, at), &number.to_le_bytes()),
            content.of(&self.record),
        ) as usize
    }

    /// Reads an intact record, and gives the offset after it.
    pub(super) fn read(&mut self, run: &Run, at: usize) -> Option<usize> {
        // Most of what a boot reads is erased, so that is passed over at once.
        self.load(run, at, HEAD_BYTES).filter(|()| self.kind() != u8::MAX)?;
        let bytes = HEAD_BYTES + self.payload().len();
        // If the head reads otherwise now, the payload may be that of the record before. The checksum
        // cannot tell, since a brief with its own checksum adds the same to it as any other.
        self.load(run, at, bytes).filter(|()| HEAD_BYTES + self.payload().len() == bytes)?;
        (CHECKSUM.count(&self.record) == self.checksum(run, at))
            .then(|| at + self.shape.padded(bytes))
    }

    /// Writes a record and reads it back. Either way the next one goes after it.
    pub(super) fn write(&mut self, run: &Run, at: usize, head: Head, payload: &[u8]) -> bool {
        self.record.fill(0);
        KIND.write(&mut self.record, head.kind.into());
        SEQUENCE.write(&mut self.record, head.sequence.into());
        VALUE.write(&mut self.record, head.value as u64);
        copy(self.record.get_mut(HEAD_BYTES..).unwrap_or_default(), payload);
        let (checksum, address) = (self.checksum(run, at), self.address(run, at));
        CHECKSUM.write(&mut self.record, checksum as u64);
        let bytes = Field { at: 0, width: self.shape.padded(HEAD_BYTES + payload.len()) };
        let (bytes, in_block) =
            (bytes.of(&self.record), PROGRAM_BLOCK - address as usize % PROGRAM_BLOCK);
        let (first, rest) =
            bytes.split_at_checked(self.shape.padded(in_block)).unwrap_or((bytes, &[]));
        self.flash.program(address, first).is_ok()
            && (rest.is_empty() || self.flash.program(address + first.len() as u32, rest).is_ok())
            && self.read(run, at).is_some()
            && CHECKSUM.count(&self.record) == checksum
    }
}

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub(super) kind: u8,
    /// Only its lowest byte is kept.
    pub(super) sequence: u32,
    pub(super) value: usize,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(pages: u32, page_bytes: u32, unit_bytes: u32) -> Option<Shape> {
        Shape::of(Geometry { pages, page_bytes, unit_bytes })
    }

    #[test]
    fn a_geometry_needs_whole_units_that_fit_a_record_and_addresses_that_fit_31_bits() {
        let faults =
            [(2, 2048, 0), (2, 2048, 512), (2, 2048, 24), (2, 16, 8), (1 << 16, 1 << 16, 8)];
        assert!(faults.iter().all(|&(pages, page, unit)| shape(pages, page, unit).is_none()));
        assert_eq!(
            shape(2, 2040, 24).map(|shape| (shape.padded(25), shape.longest())),
            Some((48, 240))
        );
    }

    #[test]
    fn division_is_that_of_the_language() {
        for value in (0..600).chain([usize::MAX / 2, usize::MAX]) {
            for divisor in [1, 3, 24, 256, usize::MAX] {
                assert_eq!(divide(value, divisor), (value / divisor, value % divisor));
            }
        }
    }

    #[test]
    fn no_part_of_an_image_crosses_a_page() {
        let shape = shape(4, 64, 8).unwrap();
        assert_eq!([48, 56].map(|at| shape.end_of_image(at, 9)), [64 + 16, 64 + 24]);
    }
}
