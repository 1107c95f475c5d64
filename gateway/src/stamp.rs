//! Notices that a file has changed, without reading it.

use std::path::Path;
use std::time::{Duration, SystemTime};

/// When a file was made and last written, and its length. A missing file has the default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Stamp(Option<SystemTime>, Option<SystemTime>, u64);

impl Stamp {
    pub(crate) fn of(path: &Path) -> Self {
        path.metadata().map_or(Self::default(), |file| {
            Self(file.created().ok(), file.modified().ok(), file.len())
        })
    }

    /// For how long the file has stood unchanged, as far as it says.
    pub(crate) fn age(self) -> Duration {
        self.0.max(self.1).and_then(|time| time.elapsed().ok()).unwrap_or_default()
    }
}
