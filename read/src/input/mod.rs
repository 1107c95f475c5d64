//! From a file to its bytes, and from those to text.

pub(crate) mod bytes;
mod sniffing;
mod source;

pub use bytes::MAX_BYTES;
pub(crate) use bytes::ensure_unpacks_to;
pub use source::Source;
