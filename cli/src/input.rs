//! Reads the files that are named on the command line, and passes on what their readers remark.

use std::io;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Result, bail};
use precoord_read::shared::shell_word;
use precoord_read::{Error, File, Parsed, Remark};

use crate::output::tell;

pub(crate) fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn open(path: &Path) -> Result<File, Error> {
    if path == Path::new("-") {
        // Plans are read twice where they say who does a task.
        static STANDARD_INPUT: OnceLock<Result<File, Error>> = OnceLock::new();
        STANDARD_INPUT.get_or_init(|| File::from_reader(file_name(path), io::stdin())).clone()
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
    if let Err(error) = &parsed
        && let Some(flags) = error.flags_to_give()
    {
        let lead = match error.likeliest_answers() {
            Some(_) => "If that is right, this goes on",
            None => "Put your answers in the place of each <…>",
        };
        bail!("{error}\n{lead}:\n  {}", command_with(flags));
    }
    Ok(parsed?.value)
}

/// What was typed, with more flags.
fn command_with(flags: &str) -> String {
    let mut words =
        Vec::from_iter(std::env::args_os().skip(1).map(|word| shell_word(&word.to_string_lossy())));
    let end_of_flags = words.iter().position(|word| word == "--").unwrap_or(words.len());
    words.insert(end_of_flags, flags.to_string());
    format!("precoord {}", words.join(" "))
}
