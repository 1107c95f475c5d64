//! Finds the columns that say how long the work of a row takes.

use anyhow::{Context, Result};

use super::columns::{Columns, Shape};
use super::options::TableOptions;
use crate::durations::Unit;
use crate::text::{nearest, quoted};

const DURATION: &str = "duration processingtime processtime proctime servicetime runtime dur";
const START: &str = "starttimestamp starttime start started begin startdate";
const END: &str = "completetimestamp endtimestamp completetime endtime finishtime end finish \
    complete completed enddate finishdate";

/// Where a row says how long its work takes.
#[derive(Clone, Copy)]
pub(super) enum Length {
    Absent,
    /// The unit is that of bare numbers.
    Column(usize, Unit),
    Between(usize, usize),
}

impl Length {
    pub(super) fn find(
        columns: &Columns,
        agent: usize,
        shape: &Shape,
        options: &TableOptions,
    ) -> Result<Length> {
        let last_word = |column: usize| {
            let mut words = columns.names[column].rsplit(|letter: char| !letter.is_alphabetic());
            words.find(|word| !word.is_empty()).unwrap_or("").to_lowercase()
        };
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
        let free = || {
            (0..columns.names.len())
                .filter(|column| *column != agent && !shape.columns().contains(column))
        };
        let column = match options.duration_column.as_deref() {
            Some("") => return Ok(Length::Absent),
            Some(wanted) => Some(columns.named(wanted).with_context(|| {
                format!(
                    "there is no column {}{}",
                    quoted(wanted),
                    nearest(wanted, columns.names.iter().map(String::as_str))
                )
            })?),
            None => free().find(|&column| unit_after_stem(column).is_some()).or_else(|| {
                free().find(|&column| {
                    ["seconds", "minutes", "hours", "days"].contains(&columns.keys[column].as_str())
                })
            }),
        };
        let [start, end] = [START, END].map(|usual| columns.pick(&None, usual, &[agent]));
        Ok(match (column, start.zip(end), shape) {
            (Some(column), ..) => Length::Column(
                column,
                unit_after_stem(column)
                    .or_else(|| Unit::named(&last_word(column)))
                    .unwrap_or(Unit::Unnamed),
            ),
            (_, Some((start, end)), Shape::Routes { .. }) => Length::Between(start, end),
            _ => Length::Absent,
        })
    }

    pub(super) fn columns(self) -> Vec<usize> {
        match self {
            Self::Absent => Vec::new(),
            Self::Column(column, _) => vec![column],
            Self::Between(start, end) => vec![start, end],
        }
    }
}
