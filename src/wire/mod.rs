//! The bytes that leave a controller: messages and images. `docs/internals/formats.md` specifies them.
//!
//! Nothing here indexes a slice, so that a station links no path to a panic.

mod checksum;
mod envelope;
mod field;
mod reader;
mod writer;

pub(crate) use checksum::{crc32, crc32_after};
pub use envelope::Edition;
pub(crate) use envelope::{
    CHECKSUM_BYTES, Envelope, Fault, HEADER_BYTES, Kind, head, newest, seal,
};
pub(crate) use field::{Field, copy, has_bit, number, set_bit};
pub(crate) use reader::{Reader, records};
pub(crate) use writer::{Writer, width_of};

/// An agent's number and a task's place among its agent's take this many bytes.
pub(crate) const SHORT: usize = size_of::<u16>();
/// A count of precedences takes this many.
pub(crate) const LONG: usize = size_of::<u32>();
/// A task's id takes this many, or in a brief maybe fewer.
pub(crate) const ID: usize = size_of::<u64>();
