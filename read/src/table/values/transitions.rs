//! The words for what happens to an activity, alone in a cell or beside the activity's name.

use std::collections::HashMap;

use crate::table::grid::cells::{folded, is_among};
use crate::table::grid::rows::Grid;

/// The transitions of XES's standard model, and other words for them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Transition {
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

/// Beside a name, these make an activity of its own: "Check in" and "Check out" are two visits.
const MOVEMENTS: &str =
    "in checkin enter entry arrive arrival out checkout leave exit depart departure";

/// Of a start and its end.
const INITIALS: &str = "s-c s-e s-f b-c b-e b-f i-o";

fn meaning(word: &str) -> Option<Transition> {
    let word = folded(word);
    WORDS.iter().find(|(_, words)| is_among(&word, words)).map(|&(transition, _)| transition)
}

/// As in "Triage+start", "Triage (complete)" and "START_Triage".
fn named(cell: &str) -> Option<(&str, Transition)> {
    let is_gap = |letter: char| !letter.is_alphanumeric();
    // A transition may have two words itself, as ate_abort has.
    let cell = Some(cell.trim_matches(is_gap)).filter(|cell| meaning(cell).is_none())?;
    let turned = cell.split_once(is_gap).map(|(word, name)| (name, word));
    let splits = cell.rsplit_once(is_gap).into_iter().chain(turned);
    splits
        .filter(|(_, word)| !is_among(&folded(word), MOVEMENTS))
        .find_map(|(name, word)| Some((name.trim_matches(is_gap), meaning(word)?)))
}

/// The name of an activity without the transition beside it.
pub(crate) fn activity(cell: &str) -> &str {
    named(cell).map_or(cell, |(name, _)| name)
}

/// A column that tells of more than one kind of transition.
pub(crate) struct Transitions {
    pub(crate) by_row: Vec<Transition>,
    /// Whether they stand beside the activities' names.
    pub(crate) has_names: bool,
    /// Whether some cells hold no transition.
    pub(crate) has_other_words: bool,
    /// Whether they are codes, whose meaning is only a guess.
    pub(crate) are_codes: bool,
}

pub(crate) fn of_column(
    grid: &Grid,
    column: usize,
    routes: &[Vec<usize>],
    is_trusted: bool,
) -> Option<Transitions> {
    let patience = if is_trusted { usize::MAX } else { grid.len() / 3 };
    let words = with_names(grid, column).or_else(|| read_column(grid, column, meaning, patience));
    words.or_else(|| of_codes(grid, column, routes, is_trusted))
}

/// Nearly all rows must have one. A lone "Start trip" and "End trip" are activities like any other.
fn with_names(grid: &Grid, column: usize) -> Option<Transitions> {
    let third = grid.len() / 3;
    let found = read_column(grid, column, |cell| Some(named(cell)?.1), third)?;
    let names: Vec<_> = grid.filled(column).filter_map(|(_, cell)| Some(named(cell)?.0)).collect();
    let is_lone = found.has_other_words && names.iter().all(|name| *name == names[0]);
    (grid.len() - names.len() <= third && !is_lone)
        .then_some(Transitions { has_names: true, ..found })
}

/// A column of two codes that are not our words. Under a header that is not trusted, they must be
/// initials such as S and C. The code with which most of the `routes` begin is the start.
fn of_codes(
    grid: &Grid,
    column: usize,
    routes: &[Vec<usize>],
    is_trusted: bool,
) -> Option<Transitions> {
    let code = |row| folded(grid.cell(row, column));
    let rows = || routes.iter().flatten().copied();
    let first = code(rows().next()?);
    let second = rows().map(code).find(|code| *code != first)?;
    let beginnings = routes.iter().filter_map(|rows| rows.first());
    let first_leads = 2 * beginnings.filter(|&&row| code(row) == first).count() >= routes.len();
    let (start, end) = if first_leads { (first, second) } else { (second, first) };
    if !is_trusted && !is_among(&format!("{start}-{end}"), INITIALS) {
        return None;
    }
    let mut by_row = vec![Transition::Other; grid.len()];
    for row in rows() {
        by_row[row] = match code(row) {
            code if code == start => Transition::Start,
            code if code == end => Transition::Complete,
            _ => return None,
        };
    }
    Some(Transitions { by_row, has_names: false, has_other_words: false, are_codes: true })
}

/// `patience` is how many cells may hold something else.
fn read_column(
    grid: &Grid,
    column: usize,
    read: fn(&str) -> Option<Transition>,
    mut patience: usize,
) -> Option<Transitions> {
    const MOST_OTHER_WORDS: usize = 64;
    let (mut by_row, mut known) = (vec![Transition::Other; grid.len()], HashMap::new());
    let mut other_words = 0;
    for (row, cell) in grid.filled(column) {
        let transition = *known.entry(cell).or_insert_with_key(|cell| {
            let transition = read(cell);
            other_words += usize::from(transition.is_none());
            transition
        });
        match transition {
            Some(transition) => by_row[row] = transition,
            None if other_words > MOST_OTHER_WORDS => return None,
            None => patience = patience.checked_sub(1)?,
        }
    }
    let kinds = [Transition::Announce, Transition::Start, Transition::Complete];
    (kinds.iter().filter(|kind| by_row.contains(kind)).count() > 1).then_some(Transitions {
        by_row,
        has_names: false,
        has_other_words: other_words > 0,
        are_codes: false,
    })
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
        assert_eq!(["start", "Restart", "the start of it", "Check in"].map(named), [None; 4]);
    }
}
