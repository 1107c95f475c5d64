//! Arrays, stacks and sets over lent memory.

mod arena;
mod flags;
mod scratch;
mod sort;
mod stack;
pub(crate) mod words;
mod workspace;

pub(crate) use arena::{Arena, poison};
pub(crate) use flags::{Bits, Flags};
pub(crate) use scratch::{Scratch, Span};
pub(crate) use sort::{bucket_sort, count_up, sort_falling};
pub(crate) use stack::Stack;
pub(crate) use workspace::{array, largest, workspace};

/// Whether to include code that only makes large instances faster. It changes no result. Each use
/// saves a controller 2% to 8% of its flash.
pub(crate) const IS_ROOMY: bool = usize::BITS >= 64;

/// No task, vertex or link, in a word of an array. Outside arrays, that is an `Option`.
pub(crate) const NONE: u32 = u32::MAX;

#[allow(clippy::manual_div_ceil, reason = "div_ceil takes a branch; sizes are far from overflow")]
pub(crate) const fn words_for_bits(bits: usize) -> usize {
    (bits + 31) / 32
}

/// `max`, for constants.
pub(crate) const fn larger(one: usize, other: usize) -> usize {
    if one > other { one } else { other }
}
