//! Chooses the columns that order the rows of each case.

use std::cmp::Ordering::{Greater, Less};

use anyhow::Result;

use super::Inference;
use crate::table::build::cases::{Cases, Routes};
use crate::table::build::order::{Order, beside, steps};
use crate::table::context::Table;
use crate::table::grid::cells::is_placeholder;
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{
    DATE, END, START, START_HINTS, STEP, TIE_BREAK, TIME, TIMESTAMP,
};
use crate::table::reading::{Length, Reading};
use crate::text::quoted;
use crate::time::columns::{HOUR, Hints, Way, readings, time_of_day};
use crate::time::numbers::ONE;
use crate::time::timestamps::Kind;

impl Inference<'_> {
    pub(super) fn choose_order(&mut self, cases: &Cases) -> Result<Order> {
        let (table, headers) = (self.table, self.table.headers);
        let named = self.options.order_column.iter().filter(|name| !name.is_empty());
        self.reading.order = Some(match self.options.names_order() {
            true => named.map(|name| headers.required(name)).collect::<Result<_>>()?,
            false => self.usual_order(cases)?,
        });
        let read = |reading: &Reading| Order::read(table, reading, &cases.routes);
        let mut order = read(&self.reading)?;
        if self.reading.is_of_events() && self.choose_start(cases, &order)? {
            order = read(&self.reading)?;
        }
        let tie_break =
            headers.first(TIE_BREAK, self.reading.order()).filter(|_| !self.options.names_order());
        if let Some(finer) = tie_break.map(|column| {
            self.reading.with(|reading| reading.order.get_or_insert_default().push(column))
        }) && let Some(other) = read(&finer).ok().filter(|other| {
            cases.difference(&order.routes, &other.routes).is_some() && finer.start.is_none()
        }) {
            (self.reading, order) = (finer, other);
        }
        let is_in_doubt = self.weigh_spellings(cases, &order)?
            || (!self.given.names_order()
                && self.reading.is_of_events()
                && (self.weigh_what_only_looks_like_order(cases, &order)?
                    || self.weigh_date_parts(cases, &order)?
                    || self.weigh_other_orders(cases, &order)?));
        if is_in_doubt { read(&self.reading) } else { Ok(order) }
    }

    fn usual_order(&self, cases: &Cases) -> Result<Vec<usize>> {
        let mut first_error = None;
        for columns in self.usual_orders(cases) {
            let has_digits =
                |(_, cell): (usize, &str)| cell.contains(|digit: char| digit.is_ascii_digit());
            match steps(self.table, &self.reading, &cases.routes, &columns) {
                Ok(_) => return Ok(columns),
                // A column "Step" may say what is done, and not when.
                Err(error) if !self.table.grid.filled(columns[0]).any(has_digits) => {
                    _ = first_error.get_or_insert(error)
                }
                Err(error) => return self.ends_for(cases, &columns).ok_or(error),
            }
        }
        first_error.map_or(Ok(Vec::new()), Err)
    }

    /// Where some events have no start, the ends order them, and the starts that there are count beside those.
    fn ends_for(&self, cases: &Cases, columns: &[usize]) -> Option<Vec<usize>> {
        let (headers, &[start]) = (self.table.headers, columns) else { return None };
        let is_start = headers.is(start, START)
            || self
                .options
                .start_column
                .as_ref()
                .is_some_and(|name| headers.named(name) == Some(start));
        let end = headers.flagged(&self.options.end_column, || headers.first(END, &[])).ok()??;
        let has_gaps = cases
            .routes
            .iter()
            .flatten()
            .any(|&row| is_placeholder(self.table.grid.cell(row, start)));
        (is_start && has_gaps && steps(self.table, &self.reading, &cases.routes, &[end]).is_ok())
            .then(|| vec![end])
    }

    /// The most telling first.
    pub(super) fn usual_orders(&self, cases: &Cases) -> Vec<Vec<usize>> {
        let (Table { grid, headers, .. }, mut taken) = (self.table, self.taken());
        taken.retain(|column| !self.reading.order().contains(column));
        taken.extend(self.column_of_lengths());
        taken.extend(
            (0..headers.width()).filter(|&column| grid.len() > 0 && !grid.is_filled(column)),
        );
        let usual = |stems| Vec::from_iter(headers.first(stems, &taken));
        let start = Vec::from_iter(
            self.options
                .start_column
                .iter()
                .filter_map(|name| headers.named(name))
                .filter(|&column| !headers.names[column].is_empty()),
        );
        let has_date = |&time: &usize| {
            grid.filled(time)
                .take(1)
                .any(|(_, cell)| cell.contains(':') && cell.contains(['-', '/']) && cell.len() > 11)
        };
        let date = if usual(TIME).iter().any(has_date) { Vec::new() } else { usual(DATE) };
        let mut all = vec![usual(STEP), usual(TIMESTAMP), [date, usual(TIME)].concat(), start];
        all.retain(|columns| !columns.is_empty());
        // Beside a column of cases, "order" is no customer's order, unless it is the same all through each.
        let order =
            headers.named("order").filter(|column| all.is_empty() && !taken.contains(column));
        all.extend(order.filter(|&column| self.varies(cases, column)).map(|column| vec![column]));
        all
    }

    pub(super) fn varies(&self, cases: &Cases, column: usize) -> bool {
        let (grid, mut steps) =
            (self.table.grid, cases.routes.iter().flat_map(|rows| rows.windows(2)).peekable());
        steps.peek().is_none()
            || steps.any(|pair| grid.cell(pair[0], column) != grid.cell(pair[1], column))
    }

    /// The moments that order a log may be the ends of its events, which go by their starts. Says whether they do.
    fn choose_start(&mut self, cases: &Cases, order: &Order) -> Result<bool> {
        let (Table { grid, headers, .. }, &[end]) = (self.table, self.reading.order()) else {
            return Ok(false);
        };
        let is_free = self.given.order_column == grid.implied.order_column
            && !headers.hints_at(end, START_HINTS);
        let is_start = |column| self.options.start_column.is_some() || headers.is(column, START);
        let mut columns = match self.options.start_column {
            Some(_) => Vec::from_iter(headers.flagged(&self.options.start_column, || None)?),
            None => Vec::from_iter((0..headers.width()).filter(|_| is_free)),
        };
        let is_date = matches!(order.kind(), Kind::Local | Kind::Zoned);
        columns.retain(|&column| {
            column != end
                && !headers.is(end, STEP)
                && (is_date || is_start(column))
                && !self.taken().contains(&column)
                && self.varies(cases, column)
        });
        let mut columns =
            Vec::from_iter(columns.into_iter().map(|column| (!is_start(column), column)));
        columns.sort_unstable();
        for (is_unsure, column) in columns {
            let ways = steps(self.table, &self.reading, &cases.routes, &[end])?;
            if !is_unsure && mostly_has(grid, column, order.kind()) {
                // One bad cell must not make the log go by its ends.
                let starts =
                    |ends: &_| beside(self.table, &self.reading, &cases.routes, column, ends);
                ways.iter().map(|ends| starts(ends)).min_by_key(Result::is_err).transpose()?;
            }
            let is_earlier = |ends: &_| {
                let Ok(starts) = beside(self.table, &self.reading, &cases.routes, column, ends)
                else {
                    return false;
                };
                let count = |wanted| {
                    starts
                        .values
                        .iter()
                        .zip(&ends.values)
                        .filter(|(start, end)| start.cmp(end) == wanted)
                        .count()
                };
                // Any real log has a few slips.
                count(Less) > 4 * count(Greater)
            };
            if !ways.iter().any(|ends| is_earlier(ends)) {
                continue;
            }
            let by_start = self.reading.with(|reading| reading.start = Some(column));
            if !is_unsure {
                self.reading = by_start;
                return Ok(true);
            }
            let by_end =
                self.reading.with(|reading| reading.cells.start_column = Some(String::new()));
            let doubt =
                format!("whether {} holds the starts of the events", headers.quoted(column));
            if self.weigh_order(cases, order, [by_end, by_start], &doubt)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The first choice gives `order`. `doubt` completes "depends on".
    pub(super) fn weigh_order(
        &mut self,
        cases: &Cases,
        order: &Order,
        choices: [Reading; 2],
        doubt: &str,
    ) -> Result<bool> {
        let Ok(other) = Order::read(self.table, &choices[1], &cases.routes) else {
            return Ok(false);
        };
        let (table, columns) = (self.table, self.reading.order().to_vec());
        let could_differ = !self.reading.is_of_events()
            || cases.difference(&order.routes, &other.routes).is_some();
        Ok(could_differ && self.weigh(choices, |rows| depends_on(table, &columns, rows, doubt))?)
    }

    fn weigh_spellings(&mut self, cases: &Cases, order: &Order) -> Result<bool> {
        for ways in &order.other_ways {
            let choices = ways.map(|way| self.reading.with(|reading| reading.cells.settle(way)));
            let doubt = match ways {
                [Way::Date(_), Way::Date(_)] => "whether the day, the month or the year is first",
                [Way::Date(_), _] => "whether they are dates",
                [_, Way::Levels] => "whether they are decimals or levels of an outline",
                _ => "whether the mark parts thousands or decimals",
            };
            if self.weigh_order(cases, order, choices, doubt)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Durations under "Time", and times of day across midnight.
    fn weigh_what_only_looks_like_order(&mut self, cases: &Cases, order: &Order) -> Result<bool> {
        /// In a spreadsheet's count of days, 1970.
        const LEAST_MOMENT: i128 = 25_569 * ONE;
        let (Some(&column), headers) = (self.reading.order().first(), self.table.headers) else {
            return Ok(false);
        };
        let by_rows =
            self.reading.with(|reading| (reading.order, reading.start) = (Some(Vec::new()), None));
        let values = || cases.routes.iter().flatten().map(|&row| order.value(row));
        let (least, most) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
        let could_be_lengths = match order.kind() {
            Kind::Number => least < LEAST_MOMENT || most > 2 * least,
            Kind::TimeOfDay => time_of_day(most) < 8 * HOUR || most - least >= 24 * HOUR,
            Kind::Local | Kind::Zoned => false,
        };
        let choices =
            [self.reading.clone(), by_rows.with(|reading| reading.length = Length::Column(column))];
        let doubt = format!("whether {} says when or how long", headers.quoted(column));
        if headers.keys[column] == "time"
            && could_be_lengths
            && self.weigh_order(cases, order, choices, &doubt)?
        {
            return Ok(true);
        }
        let turned =
            (order.kind() == Kind::TimeOfDay).then(|| across_midnight(&cases.routes, order));
        let Some(rows) = turned.as_ref().and_then(|turned| cases.difference(&order.routes, turned))
        else {
            return Ok(false);
        };
        let doubt = depends_on(
            self.table,
            &[column],
            rows,
            "whether midnight lies between them, which dates would show",
        );
        self.ask(&[self.reading.clone(), by_rows], &doubt);
        Ok(true)
    }
}

fn mostly_has(grid: &Grid, column: usize, kind: Kind) -> bool {
    const MOST_CELLS: usize = 100;
    let cells = || grid.filled(column).take(MOST_CELLS);
    let is_such = |(_, cell): &(usize, &str)| {
        readings(&[cell], Hints::default()).is_ok_and(|ways| ways[0].kind == kind)
    };
    2 * cells().filter(is_such).count() > cells().count()
}

fn depends_on(table: Table, columns: &[usize], [one, other]: [usize; 2], doubt: &str) -> String {
    let [(line, cell), (other_line, other_cell)] = [one.min(other), one.max(other)].map(|row| {
        (
            table.grid.line(row),
            if columns.is_empty() {
                "the row".into()
            } else {
                quoted(&table.grid.joined(row, columns))
            },
        )
    });
    format!(
        "line {line}: whether {cell} comes before {other_cell} on line {other_line} depends on {doubt}"
    )
}

/// The routes if long gaps are nights.
fn across_midnight(routes: &Routes, order: &Order) -> Routes {
    let gap = |pair: &[usize]| order.value(pair[1]) - order.value(pair[0]);
    // A file that steps back by a little is just not sorted.
    let reads_on_past_midnight = routes
        .iter()
        .flat_map(|rows| rows.windows(2))
        .all(|pair| !(1..8 * HOUR).contains(&-gap(pair)));
    let turned = order.routes.iter().zip(routes).map(|(by_time, by_row)| {
        let widest = (1..by_time.len()).max_by_key(|&at| gap(&by_time[at - 1..]));
        let is_night = |&at: &usize| {
            gap(&by_time[at - 1..]) > if by_time == by_row { 18 * HOUR } else { 12 * HOUR }
        };
        match widest.filter(is_night) {
            Some(at) => [&by_time[at..], &by_time[..at]].concat(),
            None if reads_on_past_midnight => by_row.clone(),
            None => by_time.clone(),
        }
    });
    turned.collect()
}
