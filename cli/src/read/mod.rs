//! Reading the files that users have.

mod bytes;
pub mod digraph;
mod encoding;
mod format;
mod instance_json;
mod json;
pub mod plans;
mod remarks;
mod shop;
pub mod solution;
mod source;
mod table;
mod workbook;
mod xes;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
pub(crate) use bytes::{MAX_BYTES, bytes_of};
use clap::Args;
use encoding_rs::Encoding;
pub use format::Format;
pub(crate) use json::VERSION;
use remarks::Remarks;
pub use shop::ShopOptions;
pub use source::Source;
pub use table::{DateOrder, LetterCase, TableOptions};
pub(crate) use table::{instants, stamp_values};

use crate::instance::Instance;
use crate::text::counted;

#[derive(Args, Default)]
#[command(next_help_heading = "Reading the instance")]
pub struct ReadOptions {
    /// The format, whatever the extension says
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
    /// The encoding of a file without a byte-order mark, such as latin-1 or shift_jis
    #[arg(long, value_name = "LABEL", value_parser = known_encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Which sheet of a workbook
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    #[command(flatten)]
    pub shop: ShopOptions,
    #[command(flatten)]
    pub table: TableOptions,
}

fn known_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    encoding::named(label).ok_or("not a known encoding")
}

pub fn instance(path: &Path, options: &ReadOptions) -> Result<Instance> {
    let bytes = content(path)?;
    if workbook::is_one(&bytes) {
        let remarks = Remarks::default();
        let parsed = workbook::parse(&bytes, options.sheet.as_deref(), &options.table, &remarks);
        return told(path, &remarks, parsed);
    }
    let format = options.format.or_else(|| Format::of_name(path));
    parsed_text(path, bytes, options.encoding, |source| {
        ensure!(options.sheet.is_none(), "--sheet is for a workbook, and this is text");
        parse_with(source, format, &options.table, &options.shop)
    })
}

/// Parses a file of text, passing on the reader's remarks and naming the file in its errors.
pub(crate) fn read<T>(path: &Path, parse: impl FnOnce(&Source) -> Result<T>) -> Result<T> {
    parsed_text(path, content(path)?, None, parse)
}

fn content(path: &Path) -> Result<Vec<u8>> {
    bytes_of(path).and_then(bytes::unpacked).with_context(|| file_name(path))
}

fn parsed_text<T>(
    path: &Path,
    bytes: Vec<u8>,
    encoding: Option<&'static Encoding>,
    parse: impl FnOnce(&Source) -> Result<T>,
) -> Result<T> {
    let source = Source::decode(&bytes, encoding).with_context(|| file_name(path))?;
    drop(bytes);
    told(path, &source.remarks, parse(&source))
}

fn told<T>(path: &Path, remarks: &Remarks, parsed: Result<T>) -> Result<T> {
    for (kind, text) in remarks.take() {
        crate::output::tell(&format!("{kind}: {}: {text}", file_name(path)));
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
    parse_with(source, format, table, &ShopOptions::default())
}

fn parse_with(
    source: &Source,
    format: Option<Format>,
    table: &TableOptions,
    shop: &ShopOptions,
) -> Result<Instance> {
    ensure!(!source.text().trim().is_empty(), "the file is empty");
    let format = format.map_or_else(|| Format::of_text(source, table), Ok)?;
    ensure!(
        format == Format::Jsp || (shop.shop.is_none() && shop.layout.is_none()),
        "--shop and --layout are for job shops, and this is none"
    );
    match format {
        Format::Json => instance_json::parse(source),
        Format::Csv => table::parse(source, table),
        Format::Xlsx => bail!("this is text, and no workbook; give --format csv"),
        Format::Xes => xes::parse(source, table),
        Format::Jsp => shop::parse(source, shop),
        Format::Graph => {
            let graph = digraph::parse(source)?;
            let instance = graph.to_instance()?;
            source
                .remarks
                .tally(&format!("a digraph with {}", counted(graph.arcs.len(), "arc")), &instance);
            Ok(instance)
        }
    }
}
