//! Looks for another order of the cases in the columns that a reading leaves out.

use std::collections::HashSet;

use anyhow::Result;

use super::Inference;
use crate::flag::{EQUAL_STEPS, ORDER_COLUMN};
use crate::table::build::cases::{Cases, Routes};
use crate::table::build::order::Order;
use crate::table::context::Table;
use crate::table::grid::vocabulary::{END, FURTHER_STEP, LENGTHS, MEASURES, START, STEP};
use crate::time::columns::{Spelt, time_of_day};
use crate::time::numbers::ONE;
use crate::time::timestamps::Kind;

/// How much a column has to say against the order that was chosen.
#[derive(PartialEq)]
enum Weight {
    /// As much.
    Full,
    /// Only where that has ties, which the order of the file would settle.
    Ties,
}

impl Inference<'_> {
    pub(super) fn weigh_other_orders(&mut self, cases: &Cases, order: &Order) -> Result<bool> {
        let (Table { grid, headers, .. }, usual, chosen) =
            (self.table, self.usual_orders(cases), self.reading.order().to_vec());
        if let ([day, end], Some(start)) = (&chosen[..], headers.first(START, &chosen))
            && headers.is(*end, END)
            && self.weigh_columns(cases, order, vec![*day, start])?
        {
            return Ok(true);
        }
        let (rows, steps) = (
            || cases.routes.iter().flatten().copied(),
            || order.routes.iter().flat_map(|rows| rows.windows(2)),
        );
        let first_tie = |value: &dyn Fn(usize) -> i128| {
            let agent = |row: usize| cases.agents.of_row[row];
            steps()
                .find(|pair| value(pair[0]) == value(pair[1]) && agent(pair[0]) != agent(pair[1]))
        };
        let has_ties = first_tie(&|row| order.value(row)).is_some();
        let is_by_rows = steps().all(|pair| order.value(pair[0]) == order.value(pair[1]));
        let mut unused = self.unused();
        unused.retain(|&column| Some(column) != self.usual_duration());
        unused.extend(
            chosen
                .iter()
                .flat_map(|&column| headers.namesakes(column))
                .filter(|column| !chosen.contains(column)),
        );
        let others = usual
            .iter()
            .filter(|&columns| *columns != chosen && columns[..] != *self.reading.start.as_slice())
            .cloned();
        for columns in Vec::from_iter(others.chain(unused.into_iter().map(|column| vec![column]))) {
            let (first, is_usual) = (columns[0], usual.contains(&columns));
            let is_headed =
                [STEP, FURTHER_STEP, "order"].iter().any(|stems| headers.is(first, stems));
            let is_namesake = chosen.iter().any(|&column| {
                headers.namesakes(column).any(|other| other == first && other != column)
            });
            let has_digit =
                |row| grid.cell(row, first).contains(|digit: char| digit.is_ascii_digit());
            if !(is_usual || is_headed || is_namesake || has_ties) || !rows().all(has_digit) {
                continue;
            }
            for spelt in self.table.moments(&self.reading, &columns, rows()).unwrap_or_default() {
                let weight = if is_namesake {
                    Some(Weight::Full)
                } else {
                    self.weight(order, first, &spelt, is_usual, is_by_rows)
                };
                let Some(weight) = weight else { continue };
                let differ = |rows: &Vec<usize>| {
                    rows.iter().map(|&row| spelt.values[row]).collect::<HashSet<_>>().len()
                        == rows.len()
                };
                let rival = match weight {
                    Weight::Full if cases.routes.iter().all(differ) => columns.clone(),
                    Weight::Full => [&columns[..], &chosen].concat(),
                    Weight::Ties => [&chosen[..], &columns].concat(),
                };
                let before = self.clone();
                self.reading.cells.settle(spelt.way);
                if self.weigh_columns(cases, order, rival)? {
                    if !headers.is(first, MEASURES) {
                        self.reading.cells = before.reading.cells;
                        return Ok(true);
                    }
                    self.remarks.warn(format!(
                        "{} could order the cases too, and is left out; {ORDER_COLUMN} takes it",
                        headers.quoted(first)
                    ));
                }
                *self = before;
                if chosen.is_empty()
                    && is_headed
                    && let Some(pair) = first_tie(&|row| spelt.values[row])
                {
                    self.remarks.warn(format!(
                        "line {}: the order of the file settles equal numbers in {}; if equal steps run side by side, give {} {EQUAL_STEPS} parallel",
                        grid.line(pair[1]),
                        headers.quoted(first),
                        headers.flag(ORDER_COLUMN, first)
                    ));
                }
            }
        }
        Ok(false)
    }

    pub(super) fn weigh_columns(
        &mut self,
        cases: &Cases,
        order: &Order,
        columns: Vec<usize>,
    ) -> Result<bool> {
        let doubt =
            format!("whether the order is that of {}", self.table.headers.listed(columns.clone()));
        let other =
            self.reading.with(|reading| (reading.order, reading.start) = (Some(columns), None));
        self.weigh_order(cases, order, [self.reading.clone(), other], &doubt)
    }

    fn weight(
        &self,
        order: &Order,
        column: usize,
        Spelt { kind, values, .. }: &Spelt,
        is_usual: bool,
        is_by_rows: bool,
    ) -> Option<Weight> {
        let (headers, routes) = (self.table.headers, &order.routes);
        let has_clock = order.kind() != Kind::Number
            && order.starts.values.iter().any(|&value| time_of_day(value) != 0);
        let is_vague = headers.keys[column] == "time" || *kind == Kind::TimeOfDay;
        match kind {
            _ if headers.is(column, STEP) => Some(Weight::Full),
            _ if is_usual && !is_vague && (order.kind() == Kind::Number || is_by_rows) => {
                Some(Weight::Full)
            }
            Kind::Number if headers.is(column, FURTHER_STEP) || headers.is(column, "order") => {
                (is_by_rows || counts_steps(routes, values, false)).then_some(Weight::Full)
            }
            Kind::Number => {
                let counts_rows = is_by_rows && counts_steps(&vec![routes.concat()], values, true);
                (counts_rows || counts_steps(routes, values, true)).then_some(Weight::Ties)
            }
            Kind::TimeOfDay if headers.is(column, LENGTHS) => None,
            _ => (is_by_rows || !has_clock).then_some(Weight::Ties),
        }
    }
}

/// Whether each route is numbered from its start in even steps, as in 0, 1, 2 or 10, 20, 30.
fn counts_steps(routes: &Routes, values: &[i128], must_differ: bool) -> bool {
    let counts = |step: i128, first: i128| {
        routes.iter().all(|rows| {
            let mut numbers: Vec<_> = rows.iter().map(|&row| values[row]).collect();
            numbers.sort_unstable();
            if !must_differ {
                numbers.dedup();
            }
            (0..).zip(numbers).all(|(place, number)| number == (first + place) * step * ONE)
        })
    };
    [1, 5, 10, 100].into_iter().any(|step| counts(step, 0) || counts(step, 1))
}
