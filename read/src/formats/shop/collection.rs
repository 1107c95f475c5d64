//! Files of several job shops.

use anyhow::{Context, Result};

use super::layouts::{Readings, Shop};
use super::lines::{Kind, Line, Sizes};
use crate::flag::SHOP;
use crate::messages::ask;
use crate::options::{Layout, Options};
use crate::text::shown;

pub(super) struct Entry<'a> {
    /// From a line "instance NAME" above it.
    name: Option<&'a str>,
    line: usize,
    readings: Readings<'a>,
}

/// The shop that is asked for, and its name if the file has others.
pub(super) fn pick<'a>(
    lines: &[Line<'a>],
    options: &Options,
) -> Result<(Option<String>, Shop<'a>)> {
    const MOST_LISTED: usize = 200;
    let mut entries = split(lines, options.layout)?;
    let name = |at: usize| entries[at].name.map_or((at + 1).to_string(), |name| shown(name).into());
    let all = 0..entries.len();
    let chosen: Vec<_> = match &options.shop {
        None => all.clone().collect(),
        Some(wanted) => match wanted.parse::<usize>() {
            Ok(number) if !all.clone().any(|at| name(at) == *wanted) => {
                all.clone().filter(|at| at + 1 == number).collect()
            }
            _ => all.clone().filter(|&at| name(at).eq_ignore_ascii_case(wanted)).collect(),
        },
    };
    let [at] = chosen[..] else {
        let listed =
            all.take(MOST_LISTED).map(|at| format!("{} (line {})", name(at), entries[at].line));
        let doubt = format!(
            "line {}: the job shops in this file are {}{}; pick one by its name or number, as in {}",
            entries[entries.len().min(2) - 1].line,
            Vec::from_iter(listed).join(", "),
            if entries.len() > MOST_LISTED { " and more" } else { "" },
            SHOP.with(&name(0))
        );
        return Err(ask(doubt, |answer| answer.shop = Some(name(0))));
    };
    let name = (entries.len() > 1).then(|| name(at));
    Ok((name, entries.swap_remove(at).readings.choose()?))
}

/// At least one shop.
pub(super) fn split<'a>(lines: &[Line<'a>], layout: Option<Layout>) -> Result<Vec<Entry<'a>>> {
    let header = next_header(lines).context("no line gives the numbers of jobs and machines")?;
    let error = match entry(lines, header, layout) {
        Ok(only) => return Ok(vec![only]),
        Err(error) => error,
    };
    let (mut entries, mut rest) = (Vec::new(), lines);
    while let Some(header) = next_header(rest) {
        let (entry, length) = match first_entry(rest, header, layout) {
            Ok(found) => found,
            // Unless words part them, this is one shop with too many lines.
            Err(_) if entries.len() < 2 && (entries.is_empty() || header == 0) => {
                return Err(error);
            }
            Err(error) => return Err(error),
        };
        entries.push(entry);
        rest = &rest[length..];
    }
    // Words below a lone shop may be a job with a slip in it.
    if entries.len() > 1 { Ok(entries) } else { Err(error) }
}

fn next_header(lines: &[Line]) -> Option<usize> {
    lines.iter().position(|line| line.kind == Kind::Numbers)
}

fn entry<'a>(lines: &[Line<'a>], header: usize, layout: Option<Layout>) -> Result<Entry<'a>> {
    let name = lines[..header].iter().rev().find_map(|line| {
        let words: Vec<_> = line.text.trim_start_matches('#').split_whitespace().take(3).collect();
        matches!(words[..], ["instance" | "Instance" | "instance:", _]).then(|| words[1])
    });
    let readings = Readings::of(&lines[header], &lines[header + 1..], layout)?;
    Ok(Entry { name, line: lines[header].number, readings })
}

/// The shop at `header`, whatever follows it, and the number of lines up to its end.
fn first_entry<'a>(
    lines: &[Line<'a>],
    header: usize,
    layout: Option<Layout>,
) -> Result<(Entry<'a>, usize)> {
    let jobs = Sizes::read(&lines[header])?.jobs;
    let with_rows = |rows: usize| {
        let mut numbers = (header..lines.len()).filter(|&at| lines[at].kind == Kind::Numbers);
        let end = numbers.nth(rows).map_or(lines.len(), |last| last + 1);
        entry(&lines[..end], header, layout).map(|entry| (entry, end))
    };
    with_rows(2 * jobs).or_else(|_| with_rows(jobs))
}
