//! Which encoding some bytes are in.

use std::str::FromStr;
use std::sync::LazyLock;

use anyhow::anyhow;
use encoding_rs::{Encoding as Table, UTF_16BE, UTF_16LE};
use regex_lite::Regex;

use crate::error::Error;
use crate::json::serde_as_text;

/// A character encoding, parsed from its label.
///
/// ```
/// let mut options = precoord_read::Options::default();
/// options.encoding = Some("shift_jis".parse()?);
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static Table);

impl std::fmt::Display for Encoding {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.0.name())
    }
}

serde_as_text!(Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self, Error> {
        named(label).map(Self).ok_or_else(|| Error::refusal(anyhow!("not a known encoding")))
    }
}

/// Takes the web's labels, and the spellings of Python, R and Windows.
fn named(label: &str) -> Option<&'static Table> {
    let label = label.to_ascii_lowercase().replace(['_', ' '], "-");
    let label = match label.as_str() {
        "utf-8-sig" | "utf-8-bom" => "utf-8",
        "cp932" => "shift-jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "mac-roman" | "macroman" => "macintosh",
        other => other,
    };
    [label, &label.replace('-', ""), &label.replace("16-", "16"), &label.replace("win-", "cp")]
        .into_iter()
        .find_map(|label| Table::for_label_no_replacement(label.as_bytes()))
}

/// What an XML declaration says. It can only be read as ASCII, so it is not UTF-16.
pub(crate) fn declared_by_xml(bytes: &[u8]) -> Option<&'static Table> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']*)"#).expect("a valid pattern")
    });
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    named(&DECLARATION.captures(&start)?[1]).filter(|encoding| encoding.is_ascii_compatible())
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
    use encoding_rs::{SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1252};

    use super::*;

    #[test]
    fn labels_are_known_as_other_tools_spell_them() {
        for (label, encoding) in [
            ("latin-1", WINDOWS_1252),
            ("Latin_1", WINDOWS_1252),
            ("ISO_8859_1", WINDOWS_1252),
            ("cp-1250", WINDOWS_1250),
            ("win-1250", WINDOWS_1250),
            ("utf-8-sig", UTF_8),
            ("utf_16_le", UTF_16LE),
            ("shift_jis", SHIFT_JIS),
        ] {
            assert_eq!(named(label), Some(encoding), "{label}");
        }
        assert_eq!(named("klingon"), None);
    }

    #[test]
    fn a_quote_after_a_capital_is_not_taken_for_utf8() {
        assert_eq!(first_utf8_letter(&WINDOWS_1252.encode("„Groß“ “CAFÉ” é").0), None);
        assert_eq!(first_utf8_letter(b"Caf\xE9 Caf\xC3\xA9"), Some(8));
        assert_eq!(first_utf8_letter("aשל".as_bytes()), Some(3));
    }
}
