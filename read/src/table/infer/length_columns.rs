//! Finds the columns that say how long the work of a row takes.

use anyhow::Result;

use super::context::Table;
use crate::durations::{Amount, Unit, decimal};

const DURATION: &str = "duration processingtime processtime proctime servicetime runtime dur";
const START: &str = "starttimestamp starttime start started begin startdate";
const END: &str = "completetimestamp endtimestamp completetime endtime finishtime end finish \
    complete completed enddate finishdate";

/// Where a row says how long its work takes.
#[derive(Clone, Copy)]
pub(crate) enum Length {
    Absent,
    /// The unit is that of bare numbers.
    Column(usize, Unit),
    Between(usize, usize),
}

impl Length {
    /// `used` columns mean something else. Only events take as long as from their start to their end.
    pub(crate) fn find(table: &Table, used: &[usize], is_log: bool) -> Result<Length> {
        let (columns, agent) = (table.headers, table.agent.column);
        // As in "duration", "Duration (min)" and "durationInHours".
        let unit_after_stem = |column: usize| {
            let rest = |stem| columns.keys[column].strip_prefix(stem);
            let unit = |rest: &str| {
                if rest.is_empty() {
                    Some(Unit::Unnamed)
                } else {
                    Unit::named(rest.trim_start_matches("in"))
                }
            };
            DURATION.split(' ').find_map(|stem| unit(rest(stem)?))
        };
        let free =
            || (0..columns.width()).filter(|column| *column != agent && !used.contains(column));
        let is_unit = |&column: &usize| {
            ["seconds", "minutes", "hours", "days"].contains(&columns.keys[column].as_str())
        };
        let usual = || {
            let named = free().find(|&column| unit_after_stem(column).is_some());
            named.or_else(|| free().find(is_unit)).or_else(|| column_of_lengths(table))
        };
        let flag = &table.options.duration_column;
        let [start, end] = [START, END].map(|usual| columns.first(usual, &[agent]));
        Ok(match (columns.flagged(flag, usual)?, start.zip(end)) {
            (Some(column), _) => Length::Column(
                column,
                unit_after_stem(column)
                    .or_else(|| unit_of_header(table, column))
                    .unwrap_or(Unit::Unnamed),
            ),
            (_, Some((start, end))) if is_log && flag.is_none() => Length::Between(start, end),
            _ => Length::Absent,
        })
    }

    pub(crate) fn columns(self) -> Vec<usize> {
        match self {
            Self::Absent => Vec::new(),
            Self::Column(column, _) => vec![column],
            Self::Between(start, end) => vec![start, end],
        }
    }
}

/// The unit that a header ends with, as "Due (h)" does.
pub(crate) fn unit_of_header(table: &Table, column: usize) -> Option<Unit> {
    let mut words = table.headers.names[column].rsplit(|letter: char| !letter.is_alphabetic());
    Unit::named(&words.find(|word| !word.is_empty())?.to_lowercase())
}

/// A column "Time" of cells such as "2 h".
pub(crate) fn column_of_lengths(table: &Table) -> Option<usize> {
    let has_unit = |cell: &str| {
        !cell.contains(':')
            && Amount::parse(cell, decimal).is_some_and(|amount| amount.unit != Unit::Unnamed)
    };
    let holds_lengths = |&column: &usize| {
        table.grid.is_filled(column) && table.grid.filled(column).all(|(_, cell)| has_unit(&cell))
    };
    table.headers.named("time").filter(holds_lengths)
}
