//! Files that several runs may want at once, and that a run may be killed in the midst of.

mod drafts;
mod lock;

pub use drafts::{Drafts, write_quickly, write_whole};
pub use lock::Lock;
