//! Reading the files that users have.

pub mod digraph;
mod instance_json;
mod jobshop;
mod json;
pub mod plans;
pub mod solution;
mod source;
mod table;

use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use encoding_rs::Encoding;
pub(crate) use json::VERSION;
pub use source::Source;
pub(crate) use source::{MAX_BYTES, bytes_of};
pub(crate) use table::stamp_values;
pub use table::{DateOrder, LetterCase, TableOptions};

use crate::instance::Instance;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// Agents, tasks and precedences
    Json,
    /// A task table, routes or an event log
    #[value(alias = "tsv")]
    Csv,
    /// An OR-Library job shop
    Jsp,
    /// A PACE 2022 digraph
    Graph,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Reading the instance")]
pub struct ReadOptions {
    /// The format, whatever the extension says
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
    /// The encoding of a file without a byte-order mark, such as windows-1250 or shift_jis
    #[arg(long, value_name = "LABEL", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    #[command(flatten)]
    pub table: TableOptions,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("not a known encoding")
}

pub fn instance(path: &Path, options: &ReadOptions) -> Result<Instance> {
    let extension = path.extension().and_then(|extension| extension.to_str());
    let format = options.format.or_else(|| Format::from_str(extension?, true).ok());
    read(path, options.encoding, |source| parse_instance(source, format, &options.table))
}

/// Parses a file, passing on the reader's notes and naming the file in its errors.
pub(crate) fn read<T>(
    path: &Path,
    encoding: Option<&'static Encoding>,
    parse: impl FnOnce(&Source) -> Result<T>,
) -> Result<T> {
    let source = Source::open(path, encoding).with_context(|| file_name(path))?;
    let parsed = parse(&source);
    for note in source.notes() {
        crate::output::tell(&format!("note: {}: {note}", file_name(path)));
    }
    parsed.with_context(|| file_name(path))
}

pub(crate) fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub fn parse_instance(
    source: &Source,
    format: Option<Format>,
    table: &TableOptions,
) -> Result<Instance> {
    if source.text().trim().is_empty() {
        bail!("the file is empty");
    }
    match format {
        Some(Format::Json) => instance_json::parse(source),
        Some(Format::Csv) => table::parse(source, table),
        Some(Format::Jsp) => jobshop::parse(source),
        Some(Format::Graph) => digraph::parse(source)?.to_instance(),
        None if source.text().trim_start().starts_with('{') => instance_json::parse(source),
        None if table::has_header(source, table) => table::parse(source, table),
        None => bail!("cannot tell the format; give --format json, csv, jsp or graph"),
    }
}
