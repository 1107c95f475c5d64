//! What the command and the gateway both write: sheets, headers, and files that are replaced whole.
//!
//! Those two depend on this exact version, and nothing here is promised to others.

#![forbid(unsafe_code)]

mod cell;
mod files;
mod groups;
mod header;
mod names;
mod sheet;
mod timeline;
mod waits;

pub use files::{Drafts, Lock, write_quickly, write_whole};
pub use header::{Headers, edition_of_header};
pub use names::file_stems;
pub use sheet::sheets;
pub use waits::{crossings, legal_order, successors};
