//! `--progress`: a folder of reports, or a file in which people say how far they are.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use precoord::StationReport;
use precoord_host::{Coordinator, Error, Stored};

use super::has_extension;
use crate::input::{file_name, open, read};
use crate::output::tell;

/// The coordinator of a stored solution, when it has heard all that `progress` has.
pub(super) fn listen(stored: Stored, solution: &Path, progress: &Path) -> Result<Coordinator> {
    let mut coordinator = Coordinator::new(stored).with_context(|| file_name(solution))?;
    if !progress.is_dir() {
        read(progress, |file| coordinator.take_progress(file))?;
        return Ok(coordinator);
    }
    let mut reports = Vec::new();
    for entry in fs::read_dir(progress).with_context(|| file_name(progress))? {
        let path = entry.with_context(|| file_name(progress))?.path();
        if has_extension(Some(&path), "report") {
            reports.push((open(&path)?, path));
        }
    }
    // Of two reports of one station, the later is taken last.
    reports.sort_by_cached_key(|(file, path)| {
        let age = |report: StationReport| {
            (
                report.edition().revision,
                report.tasks().map(|task| task.state as usize).sum::<usize>(),
            )
        };
        (StationReport::read(file.bytes()).ok().map(age), path.clone())
    });
    for (file, path) in reports {
        match coordinator.take_report(file.bytes()) {
            Ok(()) | Err(Error::Forked(_)) => {}
            Err(error) => {
                tell(&format!("warning: {}: {error}, so it is passed over", file_name(&path)))
            }
        }
    }
    Ok(coordinator)
}
