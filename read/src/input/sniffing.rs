//! Which encoding some bytes are in.

use std::sync::LazyLock;

use encoding_rs::{Encoding as Table, UTF_16BE, UTF_16LE};
use regex_lite::Regex;

use crate::options::Encoding;

/// What an XML declaration says. It can only be read as ASCII, so it is not UTF-16.
pub(crate) fn declared_by_xml(bytes: &[u8]) -> Option<&'static Table> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']*)"#).expect("a valid pattern")
    });
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let Encoding(declared) = Encoding::read(&DECLARATION.captures(&start)?[1]).ok()?;
    declared.is_ascii_compatible().then_some(declared)
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
pub(crate) fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Table> {
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(offset, encoding)| (4 * zeros(offset) > start.len()).then_some(encoding))
}

/// Where the first letter stands that is written in UTF-8 and is not ASCII.
///
/// A code page forms UTF-8 by chance mostly where a capital or ß meets a closing quote. That gives
/// phonetic signs or scripts written from the right, so one of those alone is no evidence.
pub(crate) fn first_utf8_letter(bytes: &[u8]) -> Option<usize> {
    let is_by_chance = |letter| matches!(letter, '\u{250}'..'\u{370}' | '\u{500}'..'\u{800}');
    let mut offset = 0;
    for chunk in bytes.utf8_chunks() {
        let mut follows_letter = false;
        for (at, letter) in chunk.valid().char_indices() {
            if !letter.is_ascii() && (follows_letter || !is_by_chance(letter)) {
                return Some(offset + at);
            }
            follows_letter = !letter.is_ascii();
        }
        offset += chunk.valid().len() + chunk.invalid().len();
    }
    None
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1252;

    use super::*;

    #[test]
    fn a_quote_after_a_capital_is_not_taken_for_utf8() {
        assert_eq!(first_utf8_letter(&WINDOWS_1252.encode("„Groß“ “CAFÉ” é").0), None);
        assert_eq!(first_utf8_letter(b"Caf\xE9 Caf\xC3\xA9"), Some(8));
        assert_eq!(first_utf8_letter("aשל".as_bytes()), Some(3));
    }
}
