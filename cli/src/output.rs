//! Writing results and messages. A file is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use precoord_export::{Drafts, Lock, write_whole};
use precoord_read::shared::shown;
use same_file::Handle;

use crate::watch::{self, Stage};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes a message to standard error, if anyone is still there to read it.
pub(crate) fn tell(message: &str) {
    watch::aside(|| message.lines().for_each(|line| _ = writeln!(io::stderr(), "{}", shown(line))));
}

/// Whether writing to `output` would change the regular file that `input` is read from.
pub(crate) fn is_same_file(input: &Path, output: &Path) -> bool {
    // Opening a pipe or a device to compare it could block.
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok())?;
    let input = if input == Path::new("-") { Handle::stdin().ok() } else { handle(input) };
    output != Path::new("-") && input.is_some() && input == handle(output)
}

/// Where a result goes.
enum Sink {
    StandardOutput,
    StandardError,
    /// A device, a pipe or a descriptor that was inherited. It cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

impl Sink {
    /// Follows links, and fails if a file at their end must not be replaced.
    fn of(path: Option<&Path>) -> io::Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self::StandardOutput);
        };
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
            if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
            {
                return Ok(match path.file_name().and_then(|name| name.to_str()) {
                    Some("1") => Self::StandardOutput,
                    Some("2") => Self::StandardError,
                    _ => Self::Stream(path),
                });
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) => break,
            }
        }
        match fs::metadata(&path) {
            Ok(metadata) if metadata.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(metadata) if !metadata.is_file() => Ok(Self::Stream(path)),
            Ok(metadata) if metadata.permissions().readonly() => {
                Err(io::Error::other("the file is read-only"))
            }
            // Renaming over a file needs no leave from it, so that is asked for here.
            Ok(_) => File::options().append(true).open(&path).map(|_| Self::File(path)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::File(path)),
            Err(error) => Err(error),
        }
    }

    fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let stream = |mut out: Box<dyn Write>| {
            *watch::conclude() = Stage::Streaming;
            out.write_all(bytes).and_then(|()| out.flush())?;
            *watch::conclude() = Stage::Written;
            Ok(())
        };
        match self {
            Self::StandardOutput => stream(Box::new(io::stdout())),
            Self::StandardError => stream(Box::new(io::stderr())),
            Self::Stream(path) => stream(Box::new(File::options().append(true).open(path)?)),
            Self::File(path) => {
                let mut stage = watch::conclude();
                write_whole(path, bytes)?;
                *stage = Stage::Written;
                Ok(())
            }
        }
    }
}

pub(crate) fn cannot_write(path: Option<&Path>) -> String {
    format!("cannot write {}", path.unwrap_or("standard output".as_ref()).display())
}

/// Fails as [`deliver`] would for this path, before any work is spent.
pub(crate) fn ensure_writable(path: Option<&Path>) -> Result<()> {
    Sink::of(path).map(drop).with_context(|| cannot_write(path))
}

/// Whether `path` is a file that [`deliver`] would replace, and no stream that it adds to.
pub(crate) fn is_replaced(path: &Path) -> bool {
    matches!(Sink::of(Some(path)), Ok(Sink::File(_)))
}

/// Sends what `write` gives to a file, or to standard output. A reader that has left is no error.
pub(crate) fn deliver(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    // In memory first, so that stopping in the midst of this leaves nothing behind.
    watch::phase("writing");
    let mut bytes = Vec::new();
    match write(&mut bytes).and_then(|()| Sink::of(path)?.write(&bytes)) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.with_context(|| cannot_write(path)),
    }
}

/// Writes files to a folder. None is replaced until all are ready.
pub(crate) fn deliver_all(folder: &Path, files: &[(PathBuf, Vec<u8>)]) -> Result<()> {
    watch::phase("writing");
    fs::create_dir_all(folder).with_context(|| cannot_write(Some(folder)))?;
    let (mut stage, mut drafts, mut ready) = (watch::conclude(), Drafts::default(), Vec::new());
    for (path, bytes) in files {
        let drafted = Sink::of(Some(path)).and_then(|sink| match sink {
            Sink::File(target) => Ok((drafts.write(&target, bytes)?, target)),
            _ => Err(io::Error::other("it is no regular file")),
        });
        ready.push(drafted.with_context(|| cannot_write(Some(path)))?);
    }
    for (draft, target) in ready {
        draft.persist(&target).with_context(|| cannot_write(Some(&target)))?;
    }
    *stage = Stage::Written;
    Ok(())
}

/// Keeps other runs from the file that [`deliver`] would replace, for as long as the result lives.
pub(crate) fn lock(path: &Path) -> Result<Option<Lock>> {
    let Ok(Sink::File(target)) = Sink::of(Some(path)) else { return Ok(None) };
    let on_wait =
        || tell(&format!("note: waiting for another run that is writing {}", path.display()));
    Lock::take(&target, on_wait).with_context(|| cannot_write(Some(path)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("solution.json");
        fs::write(&path, "old").unwrap();
        let outcome = deliver(Some(&path), |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(outcome.is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
