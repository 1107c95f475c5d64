//! An encoding of text, by its name.

use anyhow::{Context, Result};
use encoding_rs::Encoding as Table;

use crate::text::serde_as_text;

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

impl Encoding {
    pub(crate) fn read(label: &str) -> Result<Self> {
        named(label).map(Self).context("not a known encoding")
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

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, UTF_8, UTF_16LE, WINDOWS_1250, WINDOWS_1252};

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
}
