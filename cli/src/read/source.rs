//! The one place where bytes become text.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) const MAX_BYTES: u64 = 512 << 20;

/// Decoded text whose lines end in `\n`, and what its reader wants the user to know.
pub struct Source {
    text: String,
    notes: RefCell<Vec<String>>,
}

impl Source {
    pub(super) fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self> {
        Self::decode(&bytes_of(path)?, encoding)
    }

    pub fn decode(bytes: &[u8], declared: Option<&'static Encoding>) -> Result<Self> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            bail!("this is a workbook or an archive; save the sheet as CSV");
        }
        let mut notes = Vec::new();
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let encoding = marked.or(declared).or_else(|| unmarked_utf16(bytes)).unwrap_or_else(|| {
            if is_meant_as_utf8(bytes) {
                return UTF_8;
            }
            notes.push("not UTF-8, so read as Windows-1252; --encoding names another".into());
            WINDOWS_1252
        });
        let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
        // Joined files keep their marks, and DOS programs end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        let source = Self { text: text.replace("\n\u{FEFF}", "\n"), notes: notes.into() };
        if let Some(at) = source.text.find('\0') {
            bail!("line {}: a NUL character; save the file as UTF-8 text", source.line_at(at));
        }
        if is_damaged {
            let line = source.line_at(source.text.find('\u{FFFD}').unwrap_or(0));
            bail!(
                "line {line}: not valid {}; save the file as UTF-8, or give --encoding",
                encoding.name()
            );
        }
        Ok(source)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The lines with their numbers, trimmed.
    pub(super) fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.text.lines().map(str::trim))
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// The line on which `part`, a slice of the text, starts.
    pub(super) fn line_of(&self, part: &str) -> usize {
        self.line_at(part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr()))
    }

    pub(super) fn note(&self, note: String) {
        self.notes.borrow_mut().push(note);
    }

    pub(super) fn notes(&self) -> Vec<String> {
        self.notes.take()
    }
}

pub(crate) fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    let (input, size): (Box<dyn Read>, _) = if path == Path::new("-") {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        (Box::new(file), size)
    };
    let mut bytes = Vec::new();
    if size <= MAX_BYTES {
        bytes.reserve_exact(size as usize);
        input.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    }
    let size = size.max(bytes.len() as u64);
    ensure!(size <= MAX_BYTES, "larger than the limit of {} MiB", MAX_BYTES >> 20);
    Ok(bytes)
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(offset, encoding)| (4 * zeros(offset) > start.len()).then_some(encoding))
}

/// Other encodings seldom form UTF-8 by chance. Reading a damaged or mixed file as one of them
/// would spell one name in two ways.
fn is_meant_as_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    invalid <= 4 * valid
}
