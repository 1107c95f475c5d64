//! Lists of names and rules, broken into lines.

use std::hash::Hash;
use std::io::{self, Write};

use indexmap::IndexMap;
use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;

/// Writes `parts` parted by spaces, breaking lines between parts only, so that no name is split.
pub(super) fn flow(
    out: &mut dyn Write,
    indent: usize,
    parts: impl IntoIterator<Item = String>,
) -> io::Result<()> {
    let mut column = 0;
    for part in parts {
        let gap = match column {
            0 => indent,
            _ if column + 1 + part.width() <= WIDTH => 1,
            _ => {
                writeln!(out)?;
                column = 0;
                indent + 4
            }
        };
        write!(out, "{:gap$}{part}", "")?;
        column += gap + part.width();
    }
    writeln!(out)
}

pub(super) fn listed(names: impl ExactSizeIterator<Item = String>) -> impl Iterator<Item = String> {
    let count = names.len();
    names.enumerate().map(move |(at, name)| if at + 1 < count { name + "," } else { name })
}

pub(super) fn labelled(
    out: &mut dyn Write,
    label: &str,
    items: impl Iterator<Item = String>,
) -> io::Result<()> {
    let mut items = items.peekable();
    if items.peek().is_some() {
        flow(out, 2, [format!("{label}:")].into_iter().chain(items))
    } else {
        Ok(())
    }
}

/// Writes rules under a heading. Tasks that precede the same tasks share a line.
pub(super) fn rules<T: Copy + Eq + Hash>(
    out: &mut dyn Write,
    heading: &str,
    pairs: impl IntoIterator<Item = (T, T)>,
    name: impl Fn(T) -> String,
) -> io::Result<()> {
    let mut afters = IndexMap::<T, Vec<T>>::new();
    pairs.into_iter().for_each(|(before, after)| afters.entry(before).or_default().push(after));
    let mut lines = IndexMap::<Vec<T>, Vec<T>>::new();
    afters.into_iter().for_each(|(before, afters)| lines.entry(afters).or_default().push(before));
    if !lines.is_empty() {
        writeln!(out, "  {heading}:")?;
    }
    lines.iter().try_for_each(|(afters, befores)| {
        let [befores, afters] =
            [befores, afters].map(|tasks| listed(tasks.iter().map(|&task| name(task))));
        flow(out, 4, befores.chain([" before ".into()]).chain(afters))
    })
}

/// What `write` gives, unless that is more than `most` lines. It is stopped as soon as it is.
pub(super) fn within(
    most: usize,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Option<Vec<u8>> {
    let mut page = Page { bytes: Vec::new(), lines_left: most };
    write(&mut page).ok().map(|()| page.bytes)
}

struct Page {
    bytes: Vec<u8>,
    lines_left: usize,
}

impl Write for Page {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let lines = bytes.iter().filter(|&&byte| byte == b'\n').count();
        self.lines_left = self.lines_left.checked_sub(lines).ok_or(io::ErrorKind::StorageFull)?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
