//! The words for what happens to an activity, alone in a cell or beside the activity's name.

use std::collections::HashMap;

use super::cells::{folded, is_among};
use super::grid::Grid;

/// The transitions of XES's standard model, and other words for them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Transition {
    Announce,
    Start,
    Complete,
    CallOff,
    /// Whatever else happens in between.
    Other,
}

const WORDS: [(Transition, &str); 5] = [
    (
        Transition::Announce,
        "schedule scheduled assign assigned reassign reassigned planned queued offered allocated ready",
    ),
    (
        Transition::Start,
        "start started starting begin begun in checkin enter entry arrive arrival beginn anfang début debut inicio",
    ),
    (
        Transition::Complete,
        "complete completed completion end ended finish finished stop stopped done \
         out checkout leave exit depart departure ende einde fin",
    ),
    (
        Transition::CallOff,
        "withdraw withdrawn ateabort piabort abort aborted autoskip manualskip skipped cancel canceled cancelled",
    ),
    (Transition::Other, "suspend suspended resume resumed pause paused unknown"),
];

fn meaning(word: &str) -> Option<Transition> {
    let word = folded(word);
    WORDS.iter().find(|(_, words)| is_among(&word, words)).map(|&(transition, _)| transition)
}

/// As in "Triage+start", "Triage (complete)" and "START_Triage".
fn named(cell: &str) -> Option<(&str, Transition)> {
    let is_gap = |letter: char| !letter.is_alphanumeric();
    let cell = cell.trim_matches(is_gap);
    let turned = cell.split_once(is_gap).map(|(word, name)| (name, word));
    let mut splits = cell.rsplit_once(is_gap).into_iter().chain(turned);
    splits.find_map(|(name, word)| Some((name.trim_matches(is_gap), meaning(word)?)))
}

/// The name of an activity without the transition beside it.
pub(super) fn activity(cell: &str) -> &str {
    named(cell).map_or(cell, |(name, _)| name)
}

/// Whether most cells have both an activity and a transition. If only some do, as "Start trip" among
/// others, those are activities like any other.
pub(super) fn names_activities(grid: &Grid, column: usize) -> bool {
    by_row(grid, column, beside_name, grid.rows.len() / 3).is_some()
}

fn beside_name(cell: &str) -> Option<Transition> {
    named(cell).filter(|_| meaning(cell).is_none()).map(|(_, transition)| transition)
}

/// By row, if the column tells of more than one kind.
pub(super) fn of_column(grid: &Grid, column: usize, is_trusted: bool) -> Option<Vec<Transition>> {
    let third = grid.rows.len() / 3;
    by_row(grid, column, beside_name, third)
        .or_else(|| by_row(grid, column, meaning, if is_trusted { usize::MAX } else { third }))
}

/// `patience` is how many cells may hold something else.
fn by_row(
    grid: &Grid,
    column: usize,
    read: fn(&str) -> Option<Transition>,
    mut patience: usize,
) -> Option<Vec<Transition>> {
    const MOST_OTHER_WORDS: usize = 64;
    let (mut all, mut known) = (vec![Transition::Other; grid.rows.len()], HashMap::new());
    let mut other_words = 0;
    for (row, cell) in grid.filled(column) {
        let transition = *known.entry(cell).or_insert_with_key(|cell| {
            let transition = read(cell);
            other_words += usize::from(transition.is_none());
            transition
        });
        match transition {
            Some(transition) => all[row] = transition,
            None if other_words > MOST_OTHER_WORDS => return None,
            None => patience = patience.checked_sub(1)?,
        }
    }
    let kinds = [Transition::Announce, Transition::Start, Transition::Complete];
    (kinds.iter().filter(|kind| all.contains(kind)).count() > 1).then_some(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transition_may_stand_on_either_side_of_a_name() {
        for cell in ["X-ray+start", "X-ray (Start)", "X-ray - START", "start_X-ray", "Begin X-ray"]
        {
            assert_eq!(named(cell), Some(("X-ray", Transition::Start)), "{cell}");
        }
        assert_eq!(named("Start trip+complete"), Some(("Start trip", Transition::Complete)));
        assert_eq!(["start", "Restart", "the start of it"].map(named), [None; 3]);
    }
}
