//! From text to cells.

use std::io::Read;

use unicode_normalization::UnicodeNormalization;

/// Follows the text as a row of its own. If it ends up inside a cell, a quote was left open and
/// has swallowed rows. No text holds a NUL.
pub(super) const END_MARK: &str = "\n\0";

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<impl Read> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder.from_reader(text.as_bytes().chain(END_MARK.as_bytes()))
}

/// A cell without what a person cannot see: outer spaces, doubled spaces, and other ways to
/// compose the same letters.
pub(super) fn tidy(cell: &str) -> String {
    let visible: String =
        cell.nfc().filter(|letter| !matches!(letter, '\u{200B}' | '\u{FEFF}' | '\0')).collect();
    let spaced = visible.split_whitespace().collect::<Vec<_>>().join(" ");
    // After ", " a quote does not open the cell, so the parser has left it in.
    match spaced.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if cell.starts_with(' ') && !inner.contains('"') => inner.trim().into(),
        _ => spaced,
    }
}
