//! Orders the rows of each case by a column of steps, dates or times.

use std::borrow::Cow;

use anyhow::{Error, Result, anyhow, bail};

use super::context::Table;
use super::length_columns::column_of_lengths;
use crate::options::DateOrder;
use crate::table::grid::cells::folded;
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{DATE, FURTHER_STEP, MONTHS, STEP, TIME, TIMESTAMP, WEEKDAYS};
use crate::table::infer::values::moments::{
    self, Cause, HOUR, Heading, Hints, Misfit, Reading, Way,
};
use crate::table::infer::values::numbers::ONE;
use crate::table::infer::values::timestamps::Kind;
use crate::text::{flag, quoted};

/// The rows of each case.
pub(crate) type Routes = Vec<Vec<usize>>;

pub(crate) struct Order {
    /// Their cells together give a step or a moment. Without any, the order is that of the file.
    pub(crate) columns: Vec<usize>,
    pub(crate) kind: Kind,
    /// By row.
    pub(crate) values: Vec<i128>,
    pub(crate) routes: Routes,
}

impl Order {
    /// A row's step or moment as it is written.
    pub(crate) fn stamp(&self, grid: &Grid, row: usize) -> String {
        joined(grid, row, &self.columns)
    }
}

fn joined(grid: &Grid, row: usize, columns: &[usize]) -> String {
    Vec::from_iter(columns.iter().map(|&column| grid.cell(row, column))).join(" ")
}

/// The routes in the order of the file, and who does each row.
pub(crate) struct Sorter<'a> {
    pub(crate) table: &'a Table<'a>,
    pub(crate) routes: &'a Routes,
    pub(crate) agent_of_row: &'a [Option<usize>],
}

impl Sorter<'_> {
    /// By the columns of the flag, or else by the usual one.
    pub(crate) fn order(&self) -> Result<Order> {
        let Table { headers, options, .. } = self.table;
        if options.names_order() {
            let named = options.order_column.iter().filter(|name| !name.is_empty());
            return self.by_each(named.map(|name| headers.required(name)).collect::<Result<_>>()?);
        }
        let mut first_error = None;
        for columns in self.usual_columns() {
            let has_digits =
                |(_, cell): (usize, Cow<str>)| cell.contains(|digit: char| digit.is_ascii_digit());
            let is_names = !self.table.grid.filled(columns[0]).any(has_digits);
            match self.by(columns) {
                Ok(order) => return self.ensure_meant_as_order(order),
                // A column "Step" may say what is done, and not when.
                Err(error) if is_names => _ = first_error.get_or_insert(error),
                Err(error) => return Err(error),
            }
        }
        first_error.map_or_else(|| self.by(Vec::new()), Err)
    }

    /// The likeliest first.
    pub(crate) fn usual_columns(&self) -> Vec<Vec<usize>> {
        let Table { grid, headers, .. } = self.table;
        let mut taken = self.table.taken();
        taken.extend(column_of_lengths(self.table));
        taken.extend(
            (0..headers.width()).filter(|&column| !grid.rows.is_empty() && !grid.is_filled(column)),
        );
        let usual = |stems| Vec::from_iter(headers.first(stems, &taken));
        let mut all = vec![usual(STEP), usual(TIMESTAMP), [usual(DATE), usual(TIME)].concat()];
        all.retain(|columns| !columns.is_empty());
        // Beside a column of cases, "order" is no customer's order, unless it is the same all through each.
        let varies = |&column: &usize| {
            let differs = |pair: &[usize]| grid.cell(pair[0], column) != grid.cell(pair[1], column);
            let mut steps = self.routes.iter().flat_map(|rows| rows.windows(2)).peekable();
            steps.peek().is_none() || steps.any(differs)
        };
        let order =
            headers.named("order").filter(|column| all.is_empty() && !taken.contains(column));
        all.extend(order.filter(varies).map(|column| vec![column]));
        all
    }

    fn stamp(&self, row: usize, columns: &[usize]) -> String {
        joined(self.table.grid, row, columns)
    }

    /// By the first column, where that has ties by the second, and so on.
    fn by_each(&self, columns: Vec<usize>) -> Result<Order> {
        let part = |&column: &usize| match self.calendar_names(column) {
            Some(values) => Ok((Kind::Number, values)),
            None => self.by(vec![column]).map(|order| (order.kind, order.values)),
        };
        if columns.len() == 1 && self.calendar_names(columns[0]).is_none() {
            return self.by(columns);
        }
        let (kinds, parts): (Vec<_>, Vec<_>) = columns.iter().map(part).collect::<Result<_>>()?;
        // Together these two are a moment, which can also give durations.
        if kinds == [Kind::Local, Kind::TimeOfDay]
            && parts[0].iter().all(|&date| time_of_day(date) == 0)
        {
            return self.by(columns);
        }
        let values = ranks(&parts, self.table.grid.rows.len());
        Ok(Order { columns, kind: Kind::Number, routes: sorted(self.routes, &values), values })
    }

    /// By row, if the column names days of the week or months.
    pub(crate) fn calendar_names(&self, column: usize) -> Option<Vec<i128>> {
        let grid = self.table.grid;
        [WEEKDAYS, MONTHS].into_iter().find_map(|names| {
            let mut values = vec![0; grid.rows.len()];
            for &row in self.routes.iter().flatten() {
                let cell = folded(&grid.cell(row, column));
                let is_meant = |name: &str| cell.len() >= 3 && name.starts_with(&cell);
                values[row] = names.split(' ').position(is_meant)? as i128;
            }
            Some(values)
        })
    }

    /// Ties keep the order of the file.
    fn by(&self, columns: Vec<usize>) -> Result<Order> {
        let grid = self.table.grid;
        if columns.is_empty() {
            let values = vec![0; grid.rows.len()];
            return Ok(Order { columns, kind: Kind::Number, values, routes: self.routes.clone() });
        }
        grid.ensure_headed_once(&columns)?;
        let rows = self.rows();
        for &row in &rows {
            columns.iter().try_for_each(|&column| grid.required(row, column).map(drop))?;
        }
        let readings =
            self.readings(&columns).map_err(|misfit| self.explain(misfit, &rows, &columns))?;
        let mut orders: Vec<_> =
            readings.iter().map(|reading| sorted(self.routes, &reading.values)).collect();
        for (other, routes) in readings.iter().zip(&orders).skip(1) {
            if let Some((one, later)) = self.difference(&orders[0], routes) {
                bail!(
                    "{} depends on {}",
                    self.question(one, later, &columns),
                    choice(readings[0].way, other.way)
                );
            }
        }
        let Reading { kind, values, .. } = readings.into_iter().next().expect("there is a reading");
        Ok(Order { columns, kind, values, routes: orders.swap_remove(0) })
    }

    fn rows(&self) -> Vec<usize> {
        let mut rows = self.routes.concat();
        rows.sort_unstable();
        rows
    }

    /// With the values by row.
    pub(crate) fn readings(&self, columns: &[usize]) -> Result<Vec<Reading>, Misfit> {
        let Table { grid, headers, options, .. } = self.table;
        let heading = match columns[0] {
            column
                if headers.is(column, STEP)
                    || headers.is(column, FURTHER_STEP)
                    || headers.is(column, "order") =>
            {
                Heading::Steps
            }
            column if headers.hints_at(column, "date day") => Heading::Dates,
            _ => Heading::Other,
        };
        let rows = self.rows();
        let stamps: Vec<_> = rows.iter().map(|&row| self.stamp(row, columns)).collect();
        let hints = Hints { heading, date_order: options.date_order, dots: options.dots };
        let mut readings =
            moments::readings(&Vec::from_iter(stamps.iter().map(String::as_str)), hints)?;
        for reading in &mut readings {
            let values = std::mem::replace(&mut reading.values, vec![0; grid.rows.len()]);
            rows.iter().zip(values).for_each(|(&row, value)| reading.values[row] = value);
        }
        Ok(readings)
    }

    /// Two rows that change places, if a case meets its agents in another order in `other`.
    pub(crate) fn difference(&self, one: &Routes, other: &Routes) -> Option<(usize, usize)> {
        let mut rows = one.iter().flatten().zip(other.iter().flatten());
        rows.find(|&(&one, &other)| self.agent_of_row[one] != self.agent_of_row[other])
            .map(|(&one, &other)| (one, other))
    }

    /// Refuses `order` if these other columns, which give the `other` routes, make a difference.
    pub(crate) fn ensure_same(
        &self,
        order: &Order,
        columns: &[usize],
        other: &Routes,
    ) -> Result<()> {
        let Some((one, later)) = self.difference(&order.routes, other) else { return Ok(()) };
        let Table { grid, headers, .. } = self.table;
        let [(chosen, kept), (unused, taken)] = [&order.columns, columns].map(|columns| {
            let flags =
                columns.iter().map(|&column| flag("--order-column", &headers.names[column]));
            match columns {
                [] => ("the rows".into(), flag("--order-column", "")),
                _ => (headers.listed(columns.to_vec()), Vec::from_iter(flags).join(" ")),
            }
        });
        bail!(
            "line {}: this row comes before line {} in the order of {chosen}, and after it in that of {unused}; give {kept} or {taken}",
            grid.line(one),
            grid.line(later)
        )
    }

    fn question(&self, one: usize, other: usize, columns: &[usize]) -> String {
        let [(line, cell), (other_line, other_cell)] = [one.min(other), one.max(other)]
            .map(|row| (self.table.grid.line(row), quoted(&self.stamp(row, columns))));
        format!("line {line}: whether {cell} comes before {other_cell} on line {other_line}")
    }

    fn explain(&self, Misfit { at, cause }: Misfit, rows: &[usize], columns: &[usize]) -> Error {
        let place = |row| (self.table.grid.line(row), quoted(&self.stamp(row, columns)));
        let [(line, cell), (first_line, first)] = [place(rows[at]), place(rows[0])];
        match cause {
            Cause::ZoneLacking => anyhow!(
                "line {line}: of {cell} here and {first} on line {first_line}, only one has a time zone, so \
                 their order is not known; give all times a zone, or none"
            ),
            Cause::ZoneUnclear => anyhow!(
                "line {line}: several countries use the name of the time zone in {cell}; write it as an offset, such as +01:00"
            ),
            Cause::Unreadable => anyhow!(
                "line {line}: {cell} is no step, date or time{}; write it as 3 or 2024-02-01 13:45, or name \
                 another column with --order-column (\"\" for the order of the file)",
                if at > 0 { " like those above it" } else { "" },
            ),
        }
    }

    /// Refuses what only looks like an order: durations under "Time", and times of day across midnight.
    fn ensure_meant_as_order(&self, order: Order) -> Result<Order> {
        let name = &self.table.headers.names[order.columns[0]];
        let as_order = flag("--order-column", name);
        let against_rows = self.difference(&order.routes, self.routes);
        if let Some((one, other)) = against_rows.filter(|_| self.could_be_lengths(&order)) {
            bail!(
                "{} depends on whether {} says when or how long; give {as_order}, or {} for the order of the file",
                self.question(one, other, &order.columns),
                quoted(name),
                flag("--duration-column", name)
            );
        }
        if let Some((one, other)) = self.across_midnight(&order) {
            bail!(
                "{} depends on whether midnight lies between them; add the dates, or give {as_order} if all \
                 is on one day, or --order-column \"\" for the order of the file",
                self.question(one, other, &order.columns)
            );
        }
        Ok(order)
    }

    fn could_be_lengths(&self, order: &Order) -> bool {
        /// In a spreadsheet's count of days, 1970.
        const LEAST_MOMENT: i128 = 25_569 * ONE;
        let (least, most) = extremes(self.routes.iter().flatten().map(|&row| order.values[row]));
        self.table.headers.keys[order.columns[0]] == "time"
            && match order.kind {
                Kind::Number => least < LEAST_MOMENT || most > 2 * least,
                Kind::TimeOfDay => time_of_day(most) < 8 * HOUR,
                Kind::Local | Kind::Zoned => false,
            }
    }

    fn across_midnight(&self, order: &Order) -> Option<(usize, usize)> {
        if order.kind != Kind::TimeOfDay {
            return None;
        }
        let gap = |pair: &[usize]| order.values[pair[1]] - order.values[pair[0]];
        // A file that steps back by a little is just not sorted.
        let reads_on_past_midnight = self
            .routes
            .iter()
            .flat_map(|rows| rows.windows(2))
            .all(|pair| !(1..8 * HOUR).contains(&-gap(pair)));
        let turned = order.routes.iter().zip(self.routes).map(|(by_time, by_row)| {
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
        self.difference(&order.routes, &turned.collect())
    }
}

pub(crate) fn sorted(routes: &Routes, values: &[i128]) -> Routes {
    let mut routes = routes.clone();
    routes.iter_mut().for_each(|rows| rows.sort_by_key(|&row| values[row]));
    routes
}

/// One value for each row, which sorts as its values in all parts do, the first part first.
pub(crate) fn ranks(parts: &[Vec<i128>], rows: usize) -> Vec<i128> {
    let key = |row: usize| parts.iter().map(move |values| values[row]);
    let (mut by_key, mut ranks) = (Vec::from_iter(0..rows), vec![0; rows]);
    by_key.sort_by(|&one, &other| key(one).cmp(key(other)));
    for (rank, equals) in (0..).zip(by_key.chunk_by(|&one, &other| key(one).eq(key(other)))) {
        equals.iter().for_each(|&row| ranks[row] = rank);
    }
    ranks
}

pub(crate) fn time_of_day(value: i128) -> i128 {
    value.rem_euclid(24 * HOUR)
}

fn extremes(values: impl Iterator<Item = i128>) -> (i128, i128) {
    values.fold((i128::MAX, i128::MIN), |(least, most), value| (least.min(value), most.max(value)))
}

/// Completes "depends on …".
fn choice(one: Way, other: Way) -> String {
    let part = |order| match order {
        DateOrder::Dmy => ("day", "dmy"),
        DateOrder::Mdy => ("month", "mdy"),
        DateOrder::Ymd => ("year", "ymd"),
    };
    match (one, other) {
        (Way::Date(one), Way::Date(other)) => {
            let [(one, first), (other, second)] = [one, other].map(part);
            format!("whether the {one} or the {other} is first; give --date-order {first} or --date-order {second}")
        }
        (Way::Date(order), _) => {
            format!("whether they are dates; give --date-order {}, or head the column \"step\" if they are numbers", part(order).1)
        }
        (_, Way::Levels) => "whether they are decimals or levels of an outline; give --dots decimal or --dots levels".into(),
        _ => "whether the mark parts thousands or decimals; write the numbers without thousands marks".into(),
    }
}
