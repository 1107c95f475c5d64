//! The flash that an application lends to a store.

/// The shape of a [`Flash`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    /// The number of pages: 2 or more.
    pub pages: u32,
    /// The bytes that are erased at once. It is a multiple of `unit_bytes`, and at least 32.
    pub page_bytes: u32,
    /// The bytes that are programmed at once: 1 to 256.
    pub unit_bytes: u32,
}

/// A read, a program or an erase has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlashError;

/// Some pages of flash that only a [`Store`](super::Store) uses. Addresses count from 0 at the first.
///
/// Each read and each program is of whole units within one page, and of at most 256 bytes. No program
/// crosses a multiple of 256 unless a unit does. A unit is programmed at most once between two erases,
/// and erased units may read as anything, or fail.
/// `examples/nor_flash.rs` adapts the `NorFlash` of `embedded-storage`.
pub trait Flash {
    /// It must never change.
    fn geometry(&self) -> Geometry;

    /// Fills `bytes`. A unit that fails its error correction must give an error, and no fault.
    /// So must a bus that does not answer: bytes that only look erased would pass for a power cut.
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError>;

    /// Returns when the bytes are in the flash.
    fn program(&mut self, address: u32, bytes: &[u8]) -> Result<(), FlashError>;

    /// Erases the page of this number.
    fn erase(&mut self, page: u32) -> Result<(), FlashError>;
}
