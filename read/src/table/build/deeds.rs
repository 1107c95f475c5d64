//! Joins the rows that tell of one activity: that it was scheduled, started, completed.

use std::collections::HashMap;

use super::agents::Agents;
use super::order::Order;
use crate::table::grid::rows::Grid;
use crate::table::reading::Reading;
use crate::table::values::transitions::{self, Transition, Transitions};

/// One activity of a case.
#[derive(Clone)]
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

/// The events of all cases, and what their lifecycle says of them.
pub(crate) struct Log<'a> {
    grid: &'a Grid,
    reading: &'a Reading,
    pub(crate) agents: &'a Agents<'a>,
    pub(crate) order: &'a Order,
    /// `None` if each row is an activity.
    pub(crate) transitions: Option<Transitions>,
    /// The rows of an activity call it differently, so they are known by their agent.
    pub(crate) is_joined_by_agent: bool,
}

impl<'a> Log<'a> {
    /// A column that is not trusted must hold little else but starts and ends.
    pub(crate) fn new(
        grid: &'a Grid,
        reading: &'a Reading,
        agents: &'a Agents<'a>,
        order: &'a Order,
        is_trusted: bool,
    ) -> Self {
        let transitions = reading
            .lifecycle
            .and_then(|column| transitions::of_column(grid, column, &order.routes, is_trusted));
        let mut log = Self { grid, reading, agents, order, transitions, is_joined_by_agent: false };
        if log.transitions.is_some() && !log.all().any(|deed| deed.is_joined()) {
            log.is_joined_by_agent = true;
            if log.has_names() || !log.all().all(|deed| deed.is_joined()) {
                log.transitions = None;
            }
        }
        log
    }

    pub(crate) fn has_names(&self) -> bool {
        self.transitions.as_ref().is_some_and(|transitions| transitions.has_names)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Deed> {
        self.order.routes.iter().flat_map(|rows| self.deeds(rows))
    }

    /// Those in the rows of one case, in the order of their starts.
    pub(crate) fn deeds(&self, rows: &[usize]) -> Vec<Deed> {
        match &self.transitions {
            Some(transitions) => self.join(rows, &transitions.by_row),
            None => rows.iter().copied().map(Deed::of).collect(),
        }
    }

    fn activity(&self, row: usize) -> &str {
        let Reading { agent, label, lifecycle, .. } = *self.reading;
        match (label.filter(|_| label != lifecycle && !self.is_joined_by_agent), lifecycle) {
            (Some(label), _) => self.grid.cell(row, label),
            (None, Some(column)) if self.has_names() => {
                transitions::activity(self.grid.cell(row, column))
            }
            _ => self.grid.cell(row, agent),
        }
    }

    fn join(&self, rows: &[usize], transitions: &[Transition]) -> Vec<Deed> {
        let (values, agent_of_row, has_times) =
            (&self.order.starts.values, &self.agents.of_row, !self.reading.order().is_empty());
        let mut deeds = Vec::<Deed>::new();
        // By activity, the deeds that further rows may belong to.
        let mut open = HashMap::<&str, Vec<usize>>::new();
        for &row in rows {
            let open = open.entry(self.activity(row)).or_default();
            // At one moment, a file may have the end above the start.
            open.retain(|&at| {
                deeds[at].end.is_none_or(|end| has_times && values[end] == values[row])
            });
            let is_own = |deed: &Deed| agent_of_row[deed.row()] == agent_of_row[row];
            let first =
                |fits: &dyn Fn(&Deed) -> bool| open.iter().copied().find(|&at| fits(&deeds[at]));
            let waiting = || first(&|deed| deed.start.is_none() && deed.end.is_none());
            let running = || first(&|deed| deed.start.is_some() && is_own(deed));
            let transition = transitions[row];
            let found = match transition {
                Transition::Announce => waiting(),
                Transition::Start => {
                    first(&|deed| deed.end.is_some() && is_own(deed)).or_else(waiting)
                }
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
            if has_times { deed.end.map_or(i128::MAX, |end| values[end]) } else { 0 }
        };
        deeds.sort_by_key(|deed| (values[deed.row()], end(deed), place[&deed.row()]));
        deeds
    }
}
