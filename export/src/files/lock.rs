//! Lets one run at a time read a solution and write the next in its place.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use fs4::{FileExt, TryLockError};
use same_file::Handle;

/// The system frees it however the run ends.
pub struct Lock {
    _handle: Handle,
}

impl Lock {
    /// Calls `on_wait` if another run has it, and then waits. A file that is not there has nothing to lose.
    pub fn take(solution: &Path, on_wait: impl FnOnce()) -> io::Result<Option<Self>> {
        // Windows lets nobody read or replace a locked file, so there the lock is on one beside it.
        let path = if cfg!(windows) { &solution.with_extension("lock") } else { solution };
        let mut on_wait = Some(on_wait);
        loop {
            let file = match File::options()
                .write(true)
                .create(cfg!(windows))
                .truncate(false)
                .open(path)
            {
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
                file => file?,
            };
            match FileExt::try_lock(&file) {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    on_wait.take().into_iter().for_each(|tell| tell());
                    FileExt::lock(&file)?;
                }
                Err(TryLockError::Error(error)) => return Err(error),
            }
            // The run before has most likely put another file in its place.
            let handle = Handle::from_file(file)?;
            if Handle::from_path(path).is_ok_and(|named| named == handle) {
                return Ok(Some(Self { _handle: handle }));
            }
        }
    }
}
