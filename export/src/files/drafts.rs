//! Replaces files whole, by writing each beside its place and renaming it.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fs4::FileExt;
use tempfile::{NamedTempFile, TempPath};

const PREFIX: &str = ".precoord-";
const SUFFIX: &str = ".tmp";

/// A run has a shared lock on each folder in which it has drafts. So whoever can lock a folder alone
/// knows that any drafts there are those of runs that were killed.
#[derive(Default)]
pub struct Drafts {
    folders: HashSet<PathBuf>,
    locks: Vec<File>,
}

impl Drafts {
    /// The new content in a temporary file beside `path`, which must be absolute. Rename it before this is dropped.
    pub fn write(&mut self, path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
        let draft = self.unsynced(path, bytes)?;
        draft.as_file().sync_all()?;
        Ok(draft.into_temp_path())
    }

    fn unsynced(&mut self, path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
        let folder = path.parent().unwrap_or(path);
        if self.folders.insert(folder.into()) {
            // Some systems cannot open or lock a folder. Nothing is swept there.
            self.locks.extend(enter(folder).ok());
        }
        // Made as any new file is, since a temporary file's own permissions are private.
        let mut draft = tempfile::Builder::new()
            .prefix(PREFIX)
            .suffix(SUFFIX)
            .make_in(folder, |name| File::create_new(name))?;
        if let Ok(metadata) = fs::metadata(path) {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.write_all(bytes)?;
        Ok(draft)
    }
}

fn enter(folder: &Path) -> io::Result<File> {
    let handle = File::open(folder)?;
    if FileExt::try_lock(&handle).is_ok() {
        for entry in fs::read_dir(folder)?.flatten() {
            if entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
            {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
    // A sweep is over in a moment. Whoever locks the folder for longer, as `flock FOLDER …` does, keeps all sweeps out.
    for _ in 0..100 {
        match FileExt::try_lock_shared(&handle) {
            Err(fs4::TryLockError::WouldBlock) => {
                std::thread::sleep(std::time::Duration::from_millis(2))
            }
            _ => break,
        }
    }
    Ok(handle)
}

/// Replaces a file durably, so that a revision which was handed out is not lost in a power cut.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (path, mut drafts) = (std::path::absolute(path)?, Drafts::default());
    drafts.write(&path, bytes)?.persist(&path)?;
    // Some systems cannot open or sync a folder, and the file is in place by now.
    let _ = path.parent().map(|folder| File::open(folder)?.sync_all());
    Ok(())
}

/// Replaces a file whole, without waiting for the disk. That is for a file which is made again after a power cut.
pub fn write_quickly(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (path, mut drafts) = (std::path::absolute(path)?, Drafts::default());
    Ok(drafts.unsynced(&path, bytes)?.into_temp_path().persist(&path)?)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_draft_is_swept_away_only_when_its_run_has_ended() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut other_run) = (folder.path().join("rules.json"), Drafts::default());
        let draft = other_run.write(&path, b"half").unwrap().keep().unwrap();
        write_whole(&path, b"new").unwrap();
        assert!(draft.exists());
        drop(other_run);
        write_whole(&path, b"newer").unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
