//! The lags between the steps of routes.

use std::collections::HashMap;

use anyhow::Result;

use super::agents::Agents;
use super::cases::{Cases, Routes};
use super::lags::{Lags, longer};
use super::order::Order;
use crate::flag::EQUAL_STEPS;
use crate::instance::Instance;
use crate::options::EqualSteps;
use crate::table::context::Table;
use crate::table::reading::{Length, Reading};

/// `routes` has the rows with agents in their order, and `task_of_row` the visit of each. A lag between
/// two rows of one visit keeps its agent busy, since the visit is one task.
pub(super) fn set(
    instance: &mut Instance,
    table: Table,
    reading: &Reading,
    (agents, routes): (&Agents, &Routes),
    task_of_row: impl FnOnce() -> Vec<Option<usize>>,
) -> Result<()> {
    let lags = Lags::new(table, reading, instance);
    // An event between a start and an end is a record of what happened, and no step of a plan.
    let is_idle =
        |row: usize| agents.of_row[row].is_none() && matches!(reading.length, Length::Column(_));
    let idle = table.grid.all_rows().filter(|&row| is_idle(row));
    let passing = HashMap::<_, _>::from_iter(idle.filter_map(|row| Some((row, lags.of_row(row)?))));
    if passing.is_empty() && reading.lag.is_none() {
        return lags.close(instance, Vec::new());
    }
    if reading.cells.equal_steps == Some(EqualSteps::Parallel) {
        lags.ask(format!(
            "lags cannot be counted under {EQUAL_STEPS} parallel; write the routes as a task table"
        ));
        return lags.close(instance, Vec::new());
    }
    let is_step =
        |agents: &Agents, row: usize| agents.of_row[row].is_some() || passing.contains_key(&row);
    let all = Cases::of_rows(table, reading, agents.clone(), is_step)
        .and_then(|cases| Order::read(table, reading, &cases.routes));
    let all = all.map_err(|fault| lags.ask(format!("{fault:#}"))).ok();
    let (task_of_row, mut found, mut within) = (task_of_row(), Vec::new(), Vec::new());
    for rows in all.as_ref().map_or(routes, |all| &all.routes) {
        let (mut last, mut lag, mut since) = (None, None, rows[0]);
        for &row in rows {
            let own = lags.in_column(row).into_iter().fold(None, longer);
            let (before, after) = if lags.follows_its_row() { (None, own) } else { (own, None) };
            since = if lag.is_none() { row } else { since };
            lag = lags.sum(lags.sum(lag, before), passing.get(&row).copied());
            if let Some(task) = task_of_row[row] {
                match (last.replace(task), lag.take()) {
                    (Some(last), Some(lag)) if last < task => found.push(((task - 1, task), lag)),
                    (Some(_), Some(lag)) => within.push((task, lag)),
                    (None, Some(_)) => lags.leave_out(since),
                    (_, None) => {}
                }
                since = row;
            }
            lag = lags.sum(lag, after);
        }
        if lag.is_some() {
            lags.leave_out(since);
        }
    }
    if let Err(fault) = instance.lengthen(within) {
        lags.ask(format!("a lag within a visit: {fault}"));
    }
    lags.close(instance, found)
}
