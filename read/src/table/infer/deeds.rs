//! Joins the rows that tell of one activity: that it was scheduled, started, completed.

use std::collections::HashMap;

use super::ordering::Order;
use crate::table::infer::values::transitions::Transition;

/// One activity of a case.
pub(crate) struct Deed {
    /// In their order. There is at least one.
    pub(crate) rows: Vec<usize>,
    pub(crate) start: Option<usize>,
    pub(crate) end: Option<usize>,
    /// It ended before it had started.
    pub(crate) is_called_off: bool,
}

impl Deed {
    pub(crate) fn of(row: usize) -> Self {
        Self { rows: vec![row], start: None, end: None, is_called_off: false }
    }

    /// The row that says who does it, and when.
    pub(crate) fn row(&self) -> usize {
        self.start.or(self.end).unwrap_or(self.rows[self.rows.len() - 1])
    }

    pub(crate) fn is_joined(&self) -> bool {
        self.rows.len() > 1 && (self.start.is_some() || self.end.is_some())
    }
}

/// The deeds in these rows of one case, in the order of their starts.
pub(crate) fn join(
    order: &Order,
    agent_of_row: &[Option<usize>],
    rows: &[usize],
    transitions: &[Transition],
    activity: &dyn Fn(usize) -> String,
) -> Vec<Deed> {
    let values = &order.values;
    let mut deeds = Vec::<Deed>::new();
    // By activity, the deeds that further rows may belong to.
    let mut open = HashMap::<String, Vec<usize>>::new();
    for &row in rows {
        let open = open.entry(activity(row)).or_default();
        // At one moment, a file may have the end above the start.
        open.retain(|&at| {
            deeds[at].end.is_none_or(|end| !order.columns.is_empty() && values[end] == values[row])
        });
        let is_own = |deed: &Deed| agent_of_row[deed.row()] == agent_of_row[row];
        let first =
            |fits: &dyn Fn(&Deed) -> bool| open.iter().copied().find(|&at| fits(&deeds[at]));
        let waiting = || first(&|deed| deed.start.is_none() && deed.end.is_none());
        let running = || first(&|deed| deed.start.is_some() && is_own(deed));
        let transition = transitions[row];
        let found = match transition {
            Transition::Announce => waiting(),
            Transition::Start => first(&|deed| deed.end.is_some() && is_own(deed)).or_else(waiting),
            Transition::Complete => running().or_else(waiting),
            Transition::CallOff | Transition::Other => {
                running().or_else(|| first(&|deed| deed.end.is_none()))
            }
        };
        let at = found.unwrap_or(deeds.len());
        match found {
            Some(at) => deeds[at].rows.push(row),
            None => {
                deeds.push(Deed::of(row));
                open.push(at);
            }
        }
        let deed = &mut deeds[at];
        match transition {
            Transition::Start => deed.start = Some(row),
            Transition::Complete => deed.end = Some(row),
            Transition::CallOff if deed.start.is_some() => deed.end = Some(row),
            Transition::CallOff => deed.is_called_off = true,
            Transition::Announce | Transition::Other => {}
        }
        if deed.is_called_off || (deed.end.is_some() && deed.rows.len() > 1) {
            open.retain(|&other| other != at);
        }
    }
    let place: HashMap<_, _> = rows.iter().copied().zip(0..).collect();
    // Of two that start together, the one that ends first is taken to come first.
    let end = |deed: &Deed| {
        if order.columns.is_empty() { 0 } else { deed.end.map_or(i128::MAX, |end| values[end]) }
    };
    deeds.sort_by_key(|deed| (values[deed.row()], end(deed), place[&deed.row()]));
    deeds
}
