//! The text of one cell.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::text::is_digits;

/// A cell without what a person cannot see: outer spaces, doubled spaces, and other ways to
/// compose the same letters.
pub(crate) fn tidy(cell: &str) -> Cow<'_, str> {
    let is_plain = cell.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    if is_plain && !cell.contains("  ") && !cell.starts_with(" \"") {
        return cell.trim().into();
    }
    let visible: String =
        cell.nfc().filter(|letter| !matches!(letter, '\u{200B}' | '\u{FEFF}' | '\0')).collect();
    let spaced = visible.split_whitespace().collect::<Vec<_>>().join(" ");
    // After ", " a quote does not open the cell, so the parser has left it in.
    match spaced.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if cell.starts_with(' ') && !inner.contains('"') => {
            inner.trim().to_owned().into()
        }
        _ => spaced.into(),
    }
}

/// In lower case and without punctuation, as the words of the vocabulary are.
pub(crate) fn folded(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `words`, which spaces part, include this one.
pub(crate) fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|other| other == word)
}

/// Whether programs or people write this for a value that they lack: `NA`, `?`, `#REF!`.
pub(crate) fn is_placeholder(text: &str) -> bool {
    const WORDS: &str = "na nan null nil none empty unknown unassigned notassigned undefined \
        missing nobody tbd tba invalid blank";
    let word = folded(text);
    let is_spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?']);
    word.is_empty() || is_among(&word, WORDS) || is_spreadsheet_error
}

/// The opposite, and quick for a column of times.
pub(crate) fn is_given(cell: &str) -> bool {
    cell.starts_with(|digit: char| digit.is_ascii_digit()) || !is_placeholder(cell)
}

/// Also as pandas writes it in a column with gaps: 3.0.
pub(crate) fn whole_number(text: &str) -> Option<u64> {
    let digits = text.strip_suffix(".0").unwrap_or(text);
    is_digits(digits).then(|| digits.parse().ok())?
}
