//! Tells a unit that cannot be read from a bus that does not answer.
//!
//! At boot, an unreadable record at the end of a run is taken for one that a power cut has torn. A
//! time-out would pass for the same, and so undo steps that were committed. So a unit counts as
//! unreadable only if it fails twice, and some other read has succeeded in between.

use super::flash::{Flash, FlashError, Geometry};
use super::ring::Shape;

pub(super) struct Patient<'f> {
    flash: &'f mut dyn Flash,
    shape: Shape,
    /// The address that was read last without a failure.
    last_good: Option<u32>,
    /// Every unit has failed in a row, so no more is tried.
    is_silent: bool,
}

impl<'f> Patient<'f> {
    pub(super) fn new(flash: &'f mut dyn Flash, shape: Shape) -> Self {
        Self { flash, shape, last_good: None, is_silent: false }
    }

    /// Whether the flash has answered, and then stopped. One that has never answered may be blank,
    /// since some chips fail every read of an erased unit.
    pub(super) fn has_dropped_out(&self) -> bool {
        self.is_silent && self.last_good.is_some()
    }

    fn try_read(&mut self, address: u32, bytes: &mut [u8]) -> bool {
        let is_read = !self.is_silent && self.flash.read(address, bytes).is_ok();
        if is_read {
            self.last_good = Some(address);
        }
        is_read
    }

    /// Reads units until one succeeds, the likeliest first.
    fn await_answer(&mut self, buffer: &mut [u8]) {
        let Shape { pages, page, unit } = self.shape;
        let (buffer, first) =
            (buffer.get_mut(..unit).unwrap_or_default(), self.last_good.unwrap_or(0));
        let mut address = first;
        while !self.is_silent && !self.try_read(address, buffer) {
            address += unit as u32;
            if address as usize == pages * page {
                address = 0;
            }
            self.is_silent = address == first;
        }
    }
}

/// Recovering only reads.
impl Flash for Patient<'_> {
    fn geometry(&self) -> Geometry {
        self.flash.geometry()
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        if self.try_read(address, bytes) {
            return Ok(());
        }
        self.await_answer(bytes);
        self.try_read(address, bytes).then_some(()).ok_or(FlashError)
    }

    fn program(&mut self, _: u32, _: &[u8]) -> Result<(), FlashError> {
        Err(FlashError)
    }

    fn erase(&mut self, _: u32) -> Result<(), FlashError> {
        Err(FlashError)
    }
}
