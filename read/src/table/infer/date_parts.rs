//! Looks for the rest of a moment in the columns that a reading leaves out: the day beside a time of
//! day, the hour beside a date, or a year, a month and a day in a column each.

use anyhow::Result;

use super::Inference;
use crate::table::build::cases::Cases;
use crate::table::build::order::{Order, calendar_names, steps};
use crate::table::grid::vocabulary::{CLOCK_PARTS, DAY_PARTS, LENGTHS, STEP};
use crate::time::numbers::ONE;
use crate::time::timestamps::Kind;

/// Numbers up to this may be times of day, as 2330 is.
const MOST_CLOCK_NUMBER: i128 = 2_400 * ONE;

impl Inference<'_> {
    pub(super) fn weigh_date_parts(&mut self, cases: &Cases, order: &Order) -> Result<bool> {
        let (headers, unused, chosen) = (self.table.headers, self.unused(), self.reading.order());
        let holds = |column: usize, kind: Option<Kind>| {
            let by_digits = || {
                steps(self.table, &self.reading, &cases.routes, &[column])
                    .is_ok_and(|ways| kind.is_none_or(|kind| ways[0].kind == kind))
            };
            unused.contains(&column)
                && (calendar_names(self.table, &cases.routes, column).is_some() || by_digits())
        };
        let headed =
            |stems| Vec::from_iter(headers.all(stems).filter(|&column| holds(column, None)));
        let hinted = |hint, kind| {
            let columns = (0..headers.width())
                .filter(|&column| headers.hints_at(column, hint) && !headers.is(column, LENGTHS));
            columns
                .into_iter()
                .find(|&column| self.varies(cases, column) && holds(column, Some(kind)))
        };
        let (mut days, mut clock) = (Vec::new(), headed(CLOCK_PARTS));
        if self.may_begin_anew_each_day(order) {
            days = headed(DAY_PARTS);
            if days.is_empty() && (chosen.is_empty() || order.kind() == Kind::TimeOfDay) {
                days.extend(hinted("date day", Kind::Local));
            }
        }
        if clock.is_empty() && !days.is_empty() && chosen.is_empty() {
            clock.extend(hinted("time", Kind::TimeOfDay));
        }
        let whole = [&days, chosen, &clock].concat();
        Ok(whole != chosen && self.weigh_columns(cases, order, whole)?)
    }

    /// A date cannot, and nor can steps that each come once in their case.
    fn may_begin_anew_each_day(&self, order: &Order) -> bool {
        let is_repeat = |pair: &[usize]| order.value(pair[0]) == order.value(pair[1]);
        match (order.kind(), self.reading.order().first()) {
            (Kind::Local | Kind::Zoned, _) => false,
            (Kind::TimeOfDay, _) => true,
            (Kind::Number, Some(&column)) if self.table.headers.is(column, STEP) => {
                order.routes.iter().any(|rows| rows.windows(2).any(is_repeat))
            }
            (Kind::Number, _) => {
                order.starts.values.iter().all(|&value| value <= MOST_CLOCK_NUMBER)
            }
        }
    }
}
