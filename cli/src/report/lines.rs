//! Lists of names and rules, broken into lines.

use std::io::{self, Write};

use indexmap::IndexMap;
use unicode_width::UnicodeWidthStr;

use crate::instance::Instance;
use crate::text::shown;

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

pub(super) fn listed<'a>(
    names: impl ExactSizeIterator<Item = &'a str>,
) -> impl Iterator<Item = String> {
    let count = names.len();
    names
        .enumerate()
        .map(move |(at, name)| format!("{}{}", shown(name), if at + 1 < count { "," } else { "" }))
}

pub(super) fn names(instance: &Instance, tasks: &[usize]) -> impl Iterator<Item = String> {
    listed(tasks.iter().map(|&task| instance.name(task)))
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
pub(super) fn rules<'a>(
    out: &mut dyn Write,
    heading: &str,
    pairs: impl IntoIterator<Item = [&'a str; 2]>,
) -> io::Result<()> {
    let mut afters = IndexMap::<&str, Vec<&str>>::new();
    pairs.into_iter().for_each(|[before, after]| afters.entry(before).or_default().push(after));
    let mut lines = IndexMap::<Vec<&str>, Vec<&str>>::new();
    afters.into_iter().for_each(|(before, afters)| lines.entry(afters).or_default().push(before));
    if !lines.is_empty() {
        writeln!(out, "  {heading}:")?;
    }
    lines.iter().try_for_each(|(afters, befores)| {
        flow(
            out,
            4,
            listed(befores.iter().copied())
                .chain([" before ".into()])
                .chain(listed(afters.iter().copied())),
        )
    })
}

pub(super) fn named<'a>(
    instance: &'a Instance,
    pairs: &'a [(usize, usize)],
) -> impl Iterator<Item = [&'a str; 2]> {
    pairs.iter().map(|&(before, after)| [instance.name(before), instance.name(after)])
}
