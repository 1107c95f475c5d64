//! Reads the files that are named on the command line, and passes on what their readers remark.

use std::io;
use std::path::Path;

use anyhow::Result;
use precoord_read::{Error, File, Parsed, Remark};

use crate::output::tell;

pub(crate) fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn open(path: &Path) -> Result<File, Error> {
    if path == Path::new("-") {
        File::from_reader(file_name(path), io::stdin())
    } else {
        File::open(path)
    }
}

pub(crate) fn read<T>(
    path: &Path,
    parse: impl FnOnce(File) -> Result<Parsed<T>, Error>,
) -> Result<T> {
    let parsed = open(path).and_then(parse);
    for remark in parsed.as_ref().map_or_else(Error::remarks, |parsed| &parsed.remarks) {
        let kind = if let Remark::Note(_) = remark { "note" } else { "warning" };
        tell(&format!("{kind}: {}: {remark}", file_name(path)));
    }
    Ok(parsed?.value)
}
