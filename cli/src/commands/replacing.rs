//! Spares what stations may still be running, before a file of another line takes its place.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use precoord::{Brief, Edition};
use precoord_export::{edition_of_header, write_whole};
use precoord_host::Solution;
use precoord_read::shared::{counted, listing};
use serde::Deserialize;

use crate::input::open;
use crate::output::{cannot_write, is_replaced, tell};

/// Only as much of a solution as says where it belongs, so that a faulty one is spared too.
#[derive(Deserialize)]
struct Place {
    lineage: String,
    revision: u32,
    progress: Option<serde::de::IgnoredAny>,
}

fn content(path: &Path) -> Option<Vec<u8>> {
    (is_replaced(path) && path.is_file()).then(|| Some(open(path).ok()?.bytes().to_vec()))?
}

/// For a solution that is about to be written as `json` over another file than the one that it came from.
pub(super) fn spare_solution(
    path: &Path,
    new: &Solution,
    json: &[u8],
    is_succeeded: bool,
) -> Result<()> {
    let Some(bytes) = content(path).filter(|bytes| bytes != json) else { return Ok(()) };
    let text = String::from_utf8_lossy(&bytes);
    let Ok(Place { lineage, revision, progress }) =
        serde_json::from_str(text.trim_start_matches('\u{FEFF}'))
    else {
        return Ok(());
    };
    let (old, new) = (
        Edition { lineage: u64::from_str_radix(&lineage, 16).unwrap_or(0), revision },
        new.edition(),
    );
    let is_irreplaceable = revision > 1 || progress.is_some();
    if old.lineage == new.lineage && (old.revision < new.revision || !is_irreplaceable) {
        return Ok(());
    }
    let copy = is_irreplaceable.then(|| keep_copy(path, old, &bytes)).transpose()?;
    if is_succeeded {
        copy.inspect(|copy| tell(&format!("note: the old solution is kept as {}", copy.display())));
        return Ok(());
    }
    tell(&format!(
        "warning: {} held revision {revision} of {}, and stations that run it take no brief of the new solution; \
         to change what they run, use --keep or --supersede{}",
        path.display(),
        kinship(old, new),
        copy.map(|copy| format!(". The old solution is kept as {}", copy.display()))
            .unwrap_or_default()
    ));
    Ok(())
}

/// For briefs or headers of this edition that are about to be written.
pub(super) fn spare_briefs<'a>(
    paths: impl Iterator<Item = &'a Path>,
    new: Edition,
    succeeded: Option<u64>,
) -> Result<()> {
    let (mut replaced, mut copies) = (Vec::new(), Vec::new());
    for (path, bytes) in paths.filter_map(|path| Some((path, content(path)?))) {
        let old = Brief::read(&bytes)
            .ok()
            .map(|brief| brief.edition())
            .or_else(|| edition_of_header(&bytes));
        let old = old.filter(|old| Some(old.lineage) != succeeded);
        if let Some(old) =
            old.filter(|old| old.lineage != new.lineage || old.revision > new.revision)
        {
            copies.extend((old.revision > 1).then(|| keep_copy(path, old, &bytes)).transpose()?);
            replaced.push(old);
        }
    }
    if let Some(&old) = replaced.first() {
        let copies = listing(copies.iter().map(|copy| copy.display().to_string()));
        tell(&format!(
            "warning: replacing {} of revision {} of {}; stations that run those take none of the new ones{}",
            counted(replaced.len(), "brief"),
            old.revision,
            kinship(old, new),
            if copies.is_empty() { copies } else { format!(". The old ones are kept as {copies}") }
        ));
    }
    Ok(())
}

fn kinship(old: Edition, new: Edition) -> String {
    let which = if old.lineage == new.lineage { "this" } else { "another" };
    format!("{which} lineage ({:016x})", old.lineage)
}

/// Beside the file, under a name that holds nothing else.
fn keep_copy(path: &Path, edition: Edition, bytes: &[u8]) -> Result<PathBuf> {
    let name = |number: u32| {
        let (mut name, again) = (path.as_os_str().to_owned(), format!("-{number}"));
        name.push(format!(
            ".{:016x}-{}{}.old",
            edition.lineage,
            edition.revision,
            if number > 1 { &again } else { "" }
        ));
        PathBuf::from(name)
    };
    let is_free = |copy: &PathBuf| {
        fs::symlink_metadata(copy).is_err() || fs::read(copy).is_ok_and(|held| held == bytes)
    };
    let copy = (1..).map(name).find(is_free).unwrap_or_default();
    write_whole(&copy, bytes).with_context(|| cannot_write(Some(&copy)))?;
    Ok(copy)
}
