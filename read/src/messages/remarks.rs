//! What a reader wants the user to know.

use std::cell::RefCell;
use std::fmt;

use crate::text::counted;

/// Something that a person should know about how a file was read; see the [example](crate).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// How the file was read, or what was left out.
    Note(String),
    /// A reason to doubt that the instance is the one meant.
    Doubt(String),
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Note(text) | Self::Doubt(text)) = self;
        f.write_str(text)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks(RefCell<Vec<Remark>>);

impl Remarks {
    pub(crate) fn note(&self, text: String) {
        self.0.borrow_mut().push(Remark::Note(text));
    }

    pub(crate) fn warn(&self, text: String) {
        self.0.borrow_mut().push(Remark::Doubt(text));
    }

    /// `source` counts in the file's own terms, as in "12 rows, 3 cases".
    pub(crate) fn tally(&self, source: &str, instance: &impl fmt::Display) {
        self.note(format!("read {source}: {instance}"));
    }

    pub(crate) fn take_over(&self, other: &Self) {
        self.0.borrow_mut().extend(other.take());
    }

    pub(crate) fn take(&self) -> Vec<Remark> {
        self.0.take()
    }
}

/// As in "3 rows (line 4 and others)". `lines` must not be empty.
pub(crate) fn at_lines(noun: &str, lines: &[usize]) -> String {
    let (first, more) = (lines.iter().min().unwrap_or(&0), lines.len() > 1);
    format!(
        "{} (line {first}{})",
        counted(lines.len(), noun),
        if more { " and others" } else { "" }
    )
}
