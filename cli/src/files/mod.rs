//! Files that several runs may want at once, and that a run may be killed in the midst of.

mod drafts;
mod lock;

pub(crate) use drafts::{Drafts, write_whole};
pub(crate) use lock::Lock;
