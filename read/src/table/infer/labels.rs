//! What a person calls a task.

use std::borrow::Cow;

use anyhow::Result;
use indexmap::IndexSet;

use super::context::Table;
use crate::table::grid::cells::whole_number;

/// The column of the flag, or else the first with one of these headers, words before numbers.
pub(crate) fn column(table: &Table, stems: &str, used: &[usize]) -> Result<Option<usize>> {
    let Table { grid, headers, .. } = table;
    let has_words =
        |&column: &usize| grid.filled(column).any(|(_, cell)| whole_number(&cell).is_none());
    let usual =
        || headers.all(stems).filter(|column| !used.contains(column) && grid.is_filled(*column));
    headers
        .flagged(&table.options.label_column, || usual().find(has_words).or_else(|| usual().next()))
}

/// As in "Triage + X-ray, 2024-02-01 9:30".
pub(crate) fn of_visit<'a>(activities: impl Iterator<Item = Cow<'a, str>>, time: &str) -> String {
    const MOST_ACTIVITIES: usize = 3;
    let activities: IndexSet<_> = activities.filter(|activity| !activity.is_empty()).collect();
    let mut parts: Vec<_> = activities.iter().take(MOST_ACTIVITIES).map(Cow::to_string).collect();
    parts.extend(
        (activities.len() > MOST_ACTIVITIES)
            .then(|| format!("{} more", activities.len() - MOST_ACTIVITIES)),
    );
    let done = parts.join(" + ");
    // Zeros for the fraction of a second say nothing.
    let time = time.strip_suffix(".000").filter(|time| time.contains(':')).unwrap_or(time);
    if done.is_empty() || time.is_empty() { done + time } else { format!("{done}, {time}") }
}
