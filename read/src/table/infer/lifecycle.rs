//! Judges which column, if any, says that rows are the start and the end of one activity.

use anyhow::Result;
use indexmap::IndexSet;

use super::Inference;
use crate::table::build::cases::Cases;
use crate::table::build::deeds::Log;
use crate::table::build::order::Order;
use crate::table::context::Table;
use crate::table::grid::cells::folded;
use crate::table::grid::vocabulary::LIFECYCLE;
use crate::table::values::transitions::{self, Transitions};

impl Inference<'_> {
    pub(super) fn choose_lifecycle(&mut self, cases: &Cases, order: &Order) -> Result<()> {
        let (Table { grid, headers, .. }, is_told) =
            (self.table, self.options.lifecycle_column.is_some());
        let taken = [&self.taken(), self.reading.order()].concat();
        let columns: IndexSet<_> = match is_told {
            true => headers.flagged(&self.options.lifecycle_column, || None)?.into_iter().collect(),
            false => headers
                .all(LIFECYCLE)
                .chain(0..headers.width())
                .filter(|column| !taken.contains(column))
                .collect(),
        };
        for column in columns {
            let (is_trusted, is_label) =
                (is_told || headers.is(column, LIFECYCLE), self.reading.label == Some(column));
            let mut joined = self.reading.with(|reading| reading.lifecycle = Some(column));
            let log = Log::new(grid, &joined, &cases.agents, order, is_trusted);
            // In a log, most of what begins also ends. A status is joined only by chance, and so are codes
            // for something else, such as inpatient and outpatient.
            let is_log = || {
                let whole =
                    log.all().filter(|deed| deed.start.is_some() && deed.end.is_some()).count();
                log.all().filter(|deed| deed.end.is_none() && !deed.is_called_off).count() <= whole
            };
            let (is_sure, is_possible) = match log.transitions {
                None => (false, false),
                // We only guess what the codes mean, and joining in error could hide a deadlock.
                Some(Transitions { are_codes: true, .. }) => (
                    is_told && is_log(),
                    2 * log.all().filter(|deed| deed.is_joined()).count() > log.all().count(),
                ),
                // "Arrival", "Consult" and "Departure" are three activities.
                Some(Transitions { has_names: false, has_other_words: true, .. })
                    if is_label && !is_trusted =>
                {
                    (false, false)
                }
                Some(Transitions { has_other_words, .. }) => {
                    let may_be_activities =
                        has_other_words && (is_label || self.reading.label.is_none());
                    (is_trusted || log.is_joined_by_agent || (is_log() && !may_be_activities), true)
                }
            };
            let (first, has_names) = (
                is_possible.then(|| log.all().find(|deed| deed.is_joined())).flatten(),
                log.has_names(),
            );
            joined.label = joined.label.filter(|_| !is_label || has_names);
            if is_sure {
                self.reading = joined;
                return Ok(());
            } else if let Some(first) = first.filter(|_| !is_told) {
                let [line, other] = [0, 1].map(|at| grid.line(first.rows[at]));
                let doubt = format!(
                    "line {line}: by {}, this row and line {other} tell of one activity, or of two",
                    headers.quoted(column)
                );
                if self.weigh([joined, self.reading.clone()], |_| doubt)? {
                    return Ok(());
                }
            } else if is_trusted
                && transitions::of_column(grid, column, &order.routes, true)
                    .is_none_or(|found| found.are_codes)
            {
                let mut cells = grid.filled(column).map(|(_, cell)| folded(cell));
                if cells.next().is_some_and(|first| cells.any(|cell| cell != first)) {
                    let (line, name) = (headers.line, headers.quoted(column));
                    self.remarks.warn(format!("line {line}: {name} does not hold start and complete, so each row is an activity"));
                }
            }
        }
        Ok(())
    }
}
