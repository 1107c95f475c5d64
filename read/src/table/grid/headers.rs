//! Finds columns by their headers, whatever their letter case and punctuation.

use anyhow::{Context, Result};

use super::cells::{folded, tidy};
use super::vocabulary::{DURATION, FURTHER_TASK, TASK};
use crate::flag::Flag;
use crate::text::{listing, nearest, quoted};
use crate::time::Unit;

/// What may follow a header: "Case ID", "job no", "task name".
const SUFFIXES: [&str; 6] = ["", "id", "name", "no", "nr", "number"];

#[derive(Default)]
pub(crate) struct Headers {
    pub(crate) line: usize,
    pub(crate) names: Vec<String>,
    pub(crate) keys: Vec<String>,
}

impl Headers {
    pub(crate) fn new<'a>(line: usize, cells: impl Iterator<Item = &'a str>) -> Self {
        let names: Vec<String> = cells.map(|cell| tidy(cell).into()).collect();
        Self { line, keys: names.iter().map(|name| folded(name)).collect(), names }
    }

    /// Up to the last column that has a header.
    pub(crate) fn width(&self) -> usize {
        self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)
    }

    /// By its header, or as `@3` by its place.
    pub(crate) fn named(&self, wanted: &str) -> Option<usize> {
        let exact = self.names.iter().position(|name| name == wanted);
        let place = || wanted.strip_prefix('@')?.parse::<usize>().ok()?.checked_sub(1);
        // A placeholder that was left in a command names no column.
        let wanted = if wanted.starts_with('<') { String::new() } else { folded(wanted) };
        let alike = || self.keys.iter().position(|key| !key.is_empty() && *key == wanted);
        exact.or_else(|| place().filter(|&place| place < self.names.len())).or_else(alike)
    }

    /// All columns with this one's header, if it has one.
    pub(crate) fn namesakes(&self, column: usize) -> impl Iterator<Item = usize> {
        let is_same = move |other: usize| {
            !self.names[other].is_empty() && self.names[other] == self.names[column]
        };
        (0..self.names.len()).filter(move |&other| other == column || is_same(other))
    }

    pub(crate) fn name_for_flag(&self, column: usize) -> String {
        let is_clear = !self.names[column].is_empty() && self.namesakes(column).count() == 1;
        if is_clear { self.names[column].clone() } else { format!("@{}", column + 1) }
    }

    pub(crate) fn flag(&self, flag: Flag, column: usize) -> String {
        flag.with(&self.name_for_flag(column))
    }

    pub(crate) fn required(&self, wanted: &str) -> Result<usize> {
        self.named(wanted).with_context(|| {
            let hint = nearest(wanted, self.names.iter().map(String::as_str));
            format!("line {}: there is no column {}{hint}", self.line, quoted(wanted))
        })
    }

    /// The column that a flag names, none for "", and without the flag what `otherwise` finds.
    pub(crate) fn flagged(
        &self,
        flag: &Option<String>,
        otherwise: impl FnOnce() -> Option<usize>,
    ) -> Result<Option<usize>> {
        match flag.as_deref() {
            Some("") => Ok(None),
            Some(wanted) => self.required(wanted).map(Some),
            None => Ok(otherwise()),
        }
    }

    /// The columns with one of these headers, in the order of the list.
    pub(crate) fn all<'a>(&'a self, stems: &'a str) -> impl Iterator<Item = usize> + 'a {
        let headers = stems.split(' ').flat_map(|stem| SUFFIXES.map(|suffix| (stem, suffix)));
        headers.flat_map(move |(stem, suffix)| {
            (0..self.keys.len())
                .filter(move |&column| self.keys[column].strip_prefix(stem) == Some(suffix))
        })
    }

    /// The first of [`all`](Self::all) that is not `taken`.
    pub(crate) fn first(&self, stems: &str, taken: &[usize]) -> Option<usize> {
        self.all(stems).find(|column| !taken.contains(column))
    }

    pub(crate) fn is(&self, column: usize, stems: &str) -> bool {
        stems.split(' ').any(|stem| has_stem(&self.keys[column], stem))
    }

    pub(crate) fn hints_at(&self, column: usize, parts: &str) -> bool {
        parts.split(' ').any(|part| self.keys[column].contains(part))
    }

    /// Whether a word of the header begins with one of these, and may go on in the next words. So "Time
    /// lag" and "timeLag" have "lag", and "Flag" has not.
    pub(crate) fn mentions(&self, column: usize, stems: &str) -> bool {
        let name = &self.names[column];
        let previous = [' '].into_iter().chain(name.chars());
        let begins_word = |&((_, letter), before): &((usize, char), char)| {
            !before.is_alphabetic() || before.is_lowercase() && letter.is_uppercase()
        };
        let mut rests = name
            .char_indices()
            .zip(previous)
            .take(200)
            .filter(begins_word)
            .map(|((at, _), _)| folded(&name[at..]));
        rests.any(|rest| stems.split(' ').any(|stem| rest.starts_with(stem)))
    }

    /// The columns that may name tasks: the likely ones, and the others.
    pub(crate) fn task_columns(&self) -> [Vec<usize>; 2] {
        // Row numbers are headed "#", or not at all.
        let numbers = self.keys.first().is_some_and(String::is_empty).then_some(0);
        [self.all(TASK).collect(), self.all(FURTHER_TASK).chain(numbers).collect()]
    }

    /// What follows a header of durations, as in "Duration (min)" and "durationInHours".
    pub(crate) fn unit_after_duration(&self, column: usize) -> Option<Unit> {
        self.unit_after(column, DURATION)
    }

    /// The same for any headers.
    pub(crate) fn unit_after(&self, column: usize, stems: &str) -> Option<Unit> {
        let unit = |rest: &str| {
            if rest.is_empty() {
                Some(Unit::Unnamed)
            } else {
                Unit::named(rest.trim_start_matches("in"))
            }
        };
        stems.split(' ').find_map(|stem| unit(self.keys[column].strip_prefix(stem)?))
    }

    /// The unit that a header ends with, as "Due (h)" does.
    pub(crate) fn unit(&self, column: usize) -> Unit {
        let mut words = self.names[column].rsplit(|letter: char| !letter.is_alphabetic());
        let last = || Unit::named(&words.find(|word| !word.is_empty())?.to_lowercase());
        self.unit_after_duration(column).or_else(last).unwrap_or(Unit::Unnamed)
    }

    pub(crate) fn quoted(&self, column: usize) -> String {
        quoted(&self.names[column])
    }

    pub(crate) fn all_names(&self) -> String {
        const MOST: usize = 40;
        let names = self.names.iter().filter(|name| !name.is_empty()).take(MOST);
        Vec::from_iter(names.map(|name| quoted(name))).join(", ")
    }

    pub(crate) fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listing(columns.into_iter().map(|column| self.quoted(column)))
    }
}

pub(crate) fn has_stem(key: &str, stem: &str) -> bool {
    key.strip_prefix(stem).is_some_and(|suffix| SUFFIXES.contains(&suffix))
}
