//! What a reader wants the user to know.

use std::cell::RefCell;

use crate::instance::Instance;
use crate::text::counted;

/// Each is a kind, "note" or "warning", and a text.
#[derive(Default)]
pub(super) struct Remarks(RefCell<Vec<(&'static str, String)>>);

impl Remarks {
    /// How the file was read.
    pub(super) fn note(&self, text: String) {
        self.0.borrow_mut().push(("note", text));
    }

    /// A reason to doubt that the instance is the one meant.
    pub(super) fn warn(&self, text: String) {
        self.0.borrow_mut().push(("warning", text));
    }

    /// `source` counts in the file's own terms, as in "12 rows, 3 cases".
    pub(super) fn tally(&self, source: &str, instance: &Instance) {
        self.note(format!("read {source}: {}", instance.tally()));
    }

    pub(super) fn take(&self) -> Vec<(&'static str, String)> {
        self.0.take()
    }
}

/// As in "3 rows (line 4 and others)". `lines` must not be empty.
pub(super) fn at_lines(noun: &str, lines: &[usize]) -> String {
    let (first, more) = (lines.iter().min().unwrap_or(&0), lines.len() > 1);
    format!(
        "{} (line {first}{})",
        counted(lines.len(), noun),
        if more { " and others" } else { "" }
    )
}
