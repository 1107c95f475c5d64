//! The one place where bytes become text.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::sniffing::{declared_by_xml, first_utf8_letter, unmarked_utf16};
use crate::flag::ENCODING;
use crate::messages::Remarks;

/// Decoded text whose lines end in `\n`, and what its reader wants the user to know.
pub struct Source {
    text: String,
    pub(crate) remarks: Remarks,
}

impl Source {
    pub(crate) fn decode(owned: Vec<u8>, declared: Option<&'static Encoding>) -> Result<Self> {
        let bytes = &owned[..];
        ensure!(!bytes.starts_with(b"PK\x03\x04"), "this is a workbook or an archive, and no text");
        ensure!(
            !bytes.starts_with(b"\xD0\xCF\x11\xE0"),
            "this is a workbook of an old kind, or has a password; save the sheet as CSV or xlsx"
        );
        let remarks = Remarks::default();
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let told = marked.or(declared).or_else(|| declared_by_xml(bytes));
        let encoding = match told.or_else(|| unmarked_utf16(bytes)) {
            Some(encoding) => encoding,
            None => guess_encoding(bytes, &remarks)?,
        };
        if let Some(at) = encoding.is_single_byte().then(|| first_utf8_letter(bytes)).flatten() {
            let (line, name) = (line_at(bytes, at), encoding.name());
            remarks.warn(format!("line {line} looks like UTF-8, and is read as {name}"));
        }
        let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
        // A large file is copied only where it changes, and is never there more than twice.
        let mut text = match text {
            Cow::Owned(text) => {
                drop(owned);
                text
            }
            Cow::Borrowed(_) => String::from_utf8(owned)?,
        };
        // Joined files keep their marks, and DOS programs end a file with Ctrl-Z.
        text.truncate(text.trim_end_matches('\u{1A}').len());
        text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
        for line_end in ["\r\r\n", "\r\n", "\r", "\n\u{FEFF}"] {
            if text.contains(line_end) {
                text = text.replace(line_end, "\n");
            }
        }
        let source = Self { text, remarks };
        if let Some(at) = source.text.find('\0') {
            bail!("line {}: a NUL character; save the file as UTF-8 text", source.line_at(at));
        }
        if is_damaged {
            let line = source.line_at(source.text.find('\u{FFFD}').unwrap_or(0));
            bail!(
                "line {line}: not valid {}; save the file as UTF-8, or give {ENCODING}",
                encoding.name()
            );
        }
        Ok(source)
    }

    /// Text that was decoded before.
    pub fn new(text: String) -> Self {
        Self { text, remarks: Remarks::default() }
    }

    /// All of it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The lines with their numbers, trimmed.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.text.lines().map(str::trim))
    }

    fn line_at(&self, offset: usize) -> usize {
        line_at(self.text.as_bytes(), offset)
    }

    /// Where `part`, a slice of the text, lies in it.
    pub fn place_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        start..start + part.len()
    }

    /// The line on which `part`, a slice of the text, starts.
    pub(crate) fn line_of(&self, part: &str) -> usize {
        self.line_at(self.place_of(part).start)
    }
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// Reading a mixed file in either encoding would spell one name in two ways.
fn guess_encoding(bytes: &[u8], remarks: &Remarks) -> Result<&'static Encoding> {
    let Err(fault) = str::from_utf8(bytes) else { return Ok(UTF_8) };
    if let Some(at) = first_utf8_letter(bytes) {
        bail!(
            "line {}: not valid UTF-8, although line {} has a letter in it; save all of the file \
             as UTF-8, or give {ENCODING} if it is all in another",
            line_at(bytes, fault.valid_up_to()),
            line_at(bytes, at)
        );
    }
    remarks.note(format!("not UTF-8, so read as Windows-1252; {ENCODING} names another"));
    Ok(WINDOWS_1252)
}
