//! What the benchmarks share: instances, tables and a stopwatch.

pub mod generated;
pub mod table;
mod taillard;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use precoord_cli::instance::Instance;
use precoord_cli::read::{self, ReadOptions};

/// The folder that was named, or else one with the generated instances.
pub fn folder(named: Option<impl Into<PathBuf>>) -> Result<PathBuf> {
    named.map_or_else(generated::write_set, |named| Ok(named.into()))
}

/// The `.json`, `.jsp` and `.graph` instances in a folder and below, by their paths within it.
pub fn instances_in(folder: &Path) -> Result<Vec<(String, Instance)>> {
    let mut instances = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        let name = path.strip_prefix(folder)?.display().to_string();
        let holds_figures = ["reference.json", "deadlines.json"].contains(&name.as_str());
        if !holds_figures && [".json", ".jsp", ".graph"].iter().any(|end| name.ends_with(end)) {
            instances.push((name, read::instance(&path, &ReadOptions::default())?));
        }
    }
    Ok(instances)
}

/// A result, and how long it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

/// In milliseconds.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
