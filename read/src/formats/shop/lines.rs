//! The lines of a file of job shops, by kind.

use anyhow::{Context, Result, ensure};
use precoord::Limits;

use crate::formats::digraph::{fields, number};
use crate::input::Source;
use crate::instance::within_limit;
use crate::text::quoted;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Numbers,
    /// Words, which may stand above a shop.
    Title,
    /// May stand anywhere.
    Comment,
    /// The headings of Taillard's two tables.
    Times,
    Machines,
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
    pub(super) kind: Kind,
}

/// All but the empty ones.
pub(super) fn of(source: &Source) -> Vec<Line<'_>> {
    let filled = source.lines().filter(|(_, text)| fields(text).next().is_some());
    filled.map(|(number, text)| Line { number, text, kind: kind(text) }).collect()
}

fn kind(text: &str) -> Kind {
    let is_number = |field: &str| {
        field.starts_with(|digit: char| digit.is_ascii_digit()) && field.parse::<f64>().is_ok()
    };
    if text.starts_with(['#', '+']) {
        return Kind::Comment;
    }
    if !text.contains(char::is_alphabetic) || fields(text).all(is_number) {
        return Kind::Numbers;
    }
    match text.trim_end_matches([':', ' ', ',', ';']).to_lowercase().as_str() {
        "times" | "processing times" | "durations" => Kind::Times,
        "machines" => Kind::Machines,
        _ => Kind::Title,
    }
}

/// The first line of a shop.
pub(super) struct Sizes {
    pub(super) line: usize,
    pub(super) jobs: usize,
    pub(super) machines: usize,
    /// How many numbers follow those two, such as seeds and bounds.
    pub(super) extras: usize,
}

impl Sizes {
    const MOST_EXTRAS: usize = 4;

    pub(super) fn read(line: &Line) -> Result<Self> {
        Self::of_fields(line).with_context(|| format!("line {}", line.number))
    }

    fn of_fields(line: &Line) -> Result<Self> {
        let fields: Vec<_> = fields(line.text).take(Self::MOST_EXTRAS + 3).collect();
        ensure!(
            (2..=2 + Self::MOST_EXTRAS).contains(&fields.len()),
            "expected the numbers of jobs and machines, found {}",
            quoted(line.text)
        );
        let (jobs, machines) = (number(fields[0])?, number(fields[1])?);
        within_limit(jobs, Limits::MAX_TASKS, "jobs")?;
        within_limit(machines, Limits::MAX_AGENTS, "machines")?;
        Ok(Self { line: line.number, jobs, machines, extras: fields.len() - 2 })
    }
}
