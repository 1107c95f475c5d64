//! Finds columns by their headers, whatever their letter case and punctuation.

use anyhow::{Context, Result};
use csv::StringRecord;

use super::cells::{folded, tidy};
use super::vocabulary::{FURTHER_TASK, TASK};
use crate::text::{listing, nearest, quoted};

/// What may follow a header: "Case ID", "job no", "task name".
const SUFFIXES: [&str; 6] = ["", "id", "name", "no", "nr", "number"];

pub(crate) struct Headers {
    pub(crate) line: usize,
    pub(crate) names: Vec<String>,
    pub(crate) keys: Vec<String>,
}

impl Headers {
    pub(crate) fn new(line: usize, cells: &StringRecord) -> Self {
        let names: Vec<String> = cells.iter().map(|cell| tidy(cell).into()).collect();
        Self { line, keys: names.iter().map(|name| folded(name)).collect(), names }
    }

    /// Up to the last column that has a header.
    pub(crate) fn width(&self) -> usize {
        self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)
    }

    pub(crate) fn named(&self, wanted: &str) -> Option<usize> {
        let exact = self.names.iter().position(|name| name == wanted);
        let wanted = folded(wanted);
        exact.or_else(|| self.keys.iter().position(|key| !key.is_empty() && *key == wanted))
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

    /// The columns that may name tasks: the likely ones, and the others.
    pub(crate) fn task_columns(&self) -> [Vec<usize>; 2] {
        // Row numbers are headed "#", or not at all.
        let numbers = self.keys.first().is_some_and(String::is_empty).then_some(0);
        [self.all(TASK).collect(), self.all(FURTHER_TASK).chain(numbers).collect()]
    }

    pub(crate) fn quoted(&self, column: usize) -> String {
        quoted(&self.names[column])
    }

    pub(crate) fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listing(columns.into_iter().map(|column| self.quoted(column)))
    }
}

pub(crate) fn has_stem(key: &str, stem: &str) -> bool {
    key.strip_prefix(stem).is_some_and(|suffix| SUFFIXES.contains(&suffix))
}
