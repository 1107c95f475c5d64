//! From text to a grid: CSV with any usual delimiter, and what R's `write.table` writes.

use std::collections::HashSet;
use std::io::Read;

use anyhow::{Result, bail, ensure};
use csv::StringRecord;

use super::header_line::{self, MOST_TITLE_LINES};
use super::headers::Headers;
use super::rows::Grid;
use super::vocabulary::{DATE, TIME};
use crate::input::Source;
use crate::options::Options;
use crate::text::{counted, is_digits};

/// Follows the text as a row of its own. If it ends up inside a cell, a quote was left open and
/// has swallowed rows. No text holds a NUL.
const END_MARK: &str = "\n\0";

/// Text that may begin with a header.
#[derive(Clone, Copy)]
pub(crate) struct Start<'a> {
    line: usize,
    text: &'a str,
    delimiter: u8,
}

impl<'a> Start<'a> {
    pub(crate) fn find(source: &'a Source, options: &Options) -> Result<Self> {
        let (mut lines, mut rest) = (Vec::new(), source.text());
        for (line, content) in (1..=MOST_TITLE_LINES).zip(source.text().split_inclusive('\n')) {
            if !content.trim().is_empty() {
                lines.push((line, rest));
            }
            rest = &rest[content.len()..];
        }
        let with = |delimiters: &'static [u8]| {
            lines.iter().flat_map(move |&(line, text)| {
                delimiters.iter().map(move |&delimiter| Self { line, text, delimiter })
            })
        };
        // Any sentence is parted by spaces, so they are tried last, and only on a line without the others.
        let is_spaced =
            |start: &Self| !start.text.lines().next().unwrap_or("").contains([',', ';', '\t', '|']);
        let starts: Vec<_> = with(b",;\t|").chain(with(b" ").filter(is_spaced)).collect();
        Ok(starts[header_line::find(starts.iter().map(|start| start.headers()), options)?])
    }

    pub(crate) fn headers(self) -> Headers {
        let first = self.reader().into_records().next().and_then(Result::ok).unwrap_or_default();
        Headers::new(self.line, first.iter())
    }

    fn reader(self) -> csv::Reader<impl Read> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(self.delimiter).has_headers(false).flexible(true);
        builder.escape((self.delimiter == b' ').then_some(b'\\'));
        builder.from_reader(self.text.as_bytes().chain(END_MARK.as_bytes()))
    }

    pub(crate) fn grid(self) -> Result<Grid> {
        let squeezed = (self.delimiter == b' ').then(|| with_single_spaces(self.text));
        let text = squeezed.as_deref().unwrap_or(self.text);
        let (mut grid, headers) = (Grid::default(), self.headers());
        grid.delimiter = Some(self.delimiter.into());
        let are_apart = headers.first(DATE, &[]).and(headers.first(TIME, &[])).is_some();
        let (mut reader, mut cells) = (Start { text, ..self }.reader(), StringRecord::new());
        while reader.read_record(&mut cells)? {
            let (line, byte) =
                cells.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
            // The parser counts a row from before the empty lines above it.
            let skipped = text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
            let line = self.line + line - 1 + skipped;
            if cells.iter().any(|cell| cell.ends_with(END_MARK)) {
                bail!("line {line}: a quote is opened and never closed; remove it, or close it");
            }
            match squeezed.is_some() && !are_apart {
                true => grid.push(line, with_whole_timestamps(&cells))?,
                false => grid.push(line, &cells)?,
            }
        }
        ensure!(grid.len() > 0, "there is no header");
        grid.take_header(0);
        if self.has_row_names(&grid) {
            let names = grid.headers.names.iter().map(String::as_str);
            grid.headers = Headers::new(grid.headers.line, [""].into_iter().chain(names));
        }
        let width = grid.headers.names.len();
        for row in grid.all_rows() {
            // Between spaces an empty cell leaves no trace, so nobody can say which one is missing.
            ensure!(
                squeezed.is_none() || grid.width(row) == width,
                "line {}: expected {} parted by spaces; put quotes around those that are empty or hold a space",
                grid.line(row),
                counted(width, "cell")
            );
        }
        Ok(grid)
    }

    /// R begins each row with a name that has no header.
    fn has_row_names(self, grid: &Grid) -> bool {
        let (width, mut seen) = (grid.headers.names.len(), HashSet::new());
        let is_quoted = self.text.starts_with('"');
        let is_name = |name| is_quoted || (self.delimiter.is_ascii_whitespace() && is_digits(name));
        // A delimiter at the end of each line also gives one cell more, but that one is always empty.
        grid.is_filled(width)
            && grid.all_rows().all(|row| {
                let name = grid.cell(row, 0);
                grid.width(row) == width + 1 && is_name(name) && seen.insert(name)
            })
    }
}

/// Without the spaces that align columns. Those in quotes count for nothing either.
fn with_single_spaces(text: &str) -> String {
    let line =
        |line: &str| Vec::from_iter(line.split(' ').filter(|word| !word.is_empty())).join(" ");
    Vec::from_iter(text.lines().map(line)).join("\n")
}

/// R writes a date and its time without quotes around them.
fn with_whole_timestamps(cells: &StringRecord) -> Vec<String> {
    let mut whole = Vec::<String>::new();
    for cell in cells {
        match whole.last_mut() {
            Some(date)
                if is_shaped(date, "0000-00-00")
                    && cell.get(..8).is_some_and(|time| is_shaped(time, "00:00:00")) =>
            {
                *date += &format!(" {cell}");
            }
            _ => whole.push(cell.into()),
        }
    }
    whole
}

/// A 0 in `shape` stands for any digit.
fn is_shaped(text: &str, shape: &str) -> bool {
    text.chars().map(|letter| if letter.is_ascii_digit() { '0' } else { letter }).eq(shape.chars())
}
