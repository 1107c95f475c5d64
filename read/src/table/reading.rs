//! What each column of a table means, and how its cells are spelt.

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::grid::headers::Headers;
use super::grid::link_columns::LinkColumn;
use crate::flag::{
    END_COLUMN, EQUAL_STEPS, FIRST_ROW, LIFECYCLE_COLUMN, OUTLINE_COLUMN, START_COLUMN,
};
use crate::options::Options;

/// A table with links has a row for each task. One without has a row for each event of a case.
#[derive(Clone, Default)]
pub(crate) struct Reading {
    pub(crate) agent: usize,
    /// Among tasks, the jobs that have names or steps of their own.
    pub(crate) case: Option<usize>,
    pub(crate) links: Vec<LinkColumn>,
    /// What the links name tasks by. `None` is by their row numbers.
    pub(crate) keys: Option<usize>,
    /// What the instance names them by.
    pub(crate) names: Option<usize>,
    /// It says of each link whether it runs from a finish to a start.
    pub(crate) link_kinds: Option<usize>,
    pub(crate) outline: Option<usize>,
    /// If each case is a chain, the columns that order it. Without any, the rows do.
    pub(crate) order: Option<Vec<usize>>,
    /// If `order` holds the ends of events, the starts that they go by.
    pub(crate) start: Option<usize>,
    pub(crate) lifecycle: Option<usize>,
    pub(crate) length: Length,
    pub(crate) label: Option<usize>,
    pub(crate) data: Option<usize>,
    pub(crate) release: Option<usize>,
    pub(crate) due: Option<usize>,
    pub(crate) lag: Option<usize>,
    pub(crate) setup: Option<usize>,
    pub(crate) quantity: Option<usize>,
    /// It has the unit of each row's duration and set-up time.
    pub(crate) units: Option<usize>,
    /// Whether the agents will be given hours.
    pub(crate) has_hours: bool,
    /// Whether working days are read as the calendar days that they can take.
    pub(crate) has_weekends: bool,
    /// How the cells are spelt, and which columns are said to be none.
    pub(crate) cells: Options,
}

/// Where a row says how long its work takes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Length {
    #[default]
    Absent,
    Column(usize),
    Between(usize, usize),
    /// From the row of an activity's start to that of its end.
    Lifecycle,
    /// Perhaps in this column, and nobody has said so.
    Undecided(usize),
}

impl Length {
    pub(crate) fn columns(self) -> Vec<usize> {
        match self {
            Self::Column(column) => vec![column],
            Self::Between(start, end) => vec![start, end],
            _ => Vec::new(),
        }
    }
}

impl Reading {
    pub(crate) fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut other = self.clone();
        change(&mut other);
        other
    }

    pub(crate) fn is_of_events(&self) -> bool {
        self.links.is_empty()
    }

    pub(crate) fn order(&self) -> &[usize] {
        self.order.as_deref().unwrap_or_default()
    }

    /// All that have a meaning.
    pub(crate) fn columns(&self) -> Vec<usize> {
        let Self {
            case,
            keys,
            names,
            link_kinds,
            outline,
            start,
            lifecycle,
            label,
            data,
            release,
            due,
            ..
        } = *self;
        let single =
            [case, keys, names, link_kinds, outline, start, lifecycle, label, data, release, due];
        let links = self.links.iter().map(|link| link.column);
        let others = [&[self.agent], self.order(), &self.length.columns()].concat();
        let times = [self.lag, self.setup, self.quantity, self.units];
        single.into_iter().chain(times).flatten().chain(links).chain(others).collect()
    }

    /// Refuses a flag that this reading would pass over.
    pub(crate) fn ensure_obeys(&self, typed: &Options, headers: &Headers) -> Result<()> {
        let is_used = |name: &Option<String>, roles: &[Option<usize>]| {
            name.as_ref().is_none_or(|name| {
                name.is_empty()
                    || headers.named(name).is_some_and(|column| roles.contains(&Some(column)))
            })
        };
        let (start, end) = if let Length::Between(start, end) = self.length {
            (Some(start), Some(end))
        } else {
            (None, None)
        };
        let order = self.order().first().copied();
        let flags = [
            (
                OUTLINE_COLUMN,
                is_used(&typed.outline_column, &[self.outline]),
                "only a task table has summaries",
            ),
            (
                LIFECYCLE_COLUMN,
                is_used(&typed.lifecycle_column, &[self.lifecycle]),
                "it does not hold the starts and ends of a log's activities",
            ),
            (
                START_COLUMN,
                is_used(&typed.start_column, &[start, self.start, order]),
                "it gives neither the order nor, with a column of ends, the durations",
            ),
            (
                END_COLUMN,
                is_used(&typed.end_column, &[end, order]),
                "it gives neither the order nor, with a column of starts, the durations",
            ),
            (
                FIRST_ROW,
                typed.first_row.is_none() || !self.is_of_events() && self.keys.is_none(),
                "no links are row numbers",
            ),
            (
                EQUAL_STEPS,
                typed.equal_steps.is_none() || self.is_of_events() && order.is_some(),
                "these are no routes with a column of steps",
            ),
        ];
        flags.into_iter().try_for_each(|(flag, is_obeyed, reason)| {
            ensure!(
                is_obeyed,
                "line {}: {flag} would have no effect, since {reason}; leave it out",
                headers.line
            );
            Ok(())
        })
    }

    /// With these, nothing is left to infer but what follows from them.
    pub(crate) fn flags(&self, headers: &Headers) -> Options {
        let name = |column: Option<usize>| column.map(|column| headers.name_for_flag(column));
        let or_none = |column, is_part: bool| is_part.then(|| name(column).unwrap_or_default());
        // One flag takes all columns of links that have its header.
        let links = |holds_successors| {
            let columns =
                self.links.iter().filter(|link| link.holds_successors == holds_successors);
            let firsts = columns.map(|link| headers.namesakes(link.column).next());
            let shared =
                |first: usize| Some(headers.names[first].clone()).filter(|name| !name.is_empty());
            IndexSet::<_>::from_iter(
                firsts.flatten().filter_map(|first| shared(first).or(name(Some(first)))),
            )
            .into_iter()
            .collect()
        };
        let (duration, start, end) = match self.length {
            Length::Column(column) => (Some(column), self.start, None),
            // With a flag for the starts, these events would go by them.
            Length::Between(_, end) if self.order() == [end] && self.start.is_none() => {
                (None, None, None)
            }
            Length::Between(start, end) => (None, Some(start), Some(end)),
            _ => (None, self.start, None),
        };
        let order = self.order.iter().flat_map(|columns| match columns.is_empty() {
            true => vec![String::new()],
            false => columns.iter().map(|&column| headers.name_for_flag(column)).collect(),
        });
        Options {
            agent_column: name(Some(self.agent)),
            task_column: or_none(self.names, !self.is_of_events()),
            after_column: links(false),
            before_column: links(true),
            case_column: name(self.case),
            order_column: order.collect(),
            start_column: name(start),
            end_column: name(end),
            duration_column: name(duration),
            release_column: name(self.release),
            due_column: name(self.due),
            lag_column: name(self.lag),
            setup_column: name(self.setup),
            quantity_column: name(self.quantity),
            label_column: name(self.label),
            data_column: name(self.data),
            lifecycle_column: or_none(self.lifecycle, self.is_of_events()),
            outline_column: or_none(self.outline, !self.is_of_events()),
            ..Options::default()
        }
        .or(&self.cells)
    }
}
