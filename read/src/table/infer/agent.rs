//! Chooses the column of agents, where more than one header could mean it.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result};

use super::Inference;
use super::doubt::Likelier;
use crate::durations::{Amount, decimal};
use crate::table::context::Table;
use crate::table::grid::cells::{folded, is_among, whole_number};
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{AGENT, FURTHER_AGENT, LAST_AGENT, PLACE, VAGUE_AGENT};

const UNITS: &str = "pc pcs pce piece pieces ea each st stk unit units set sets lot box boxes pal \
    pallet pallets pack roll kg g mg t ton tons lb lbs oz l ml gal m m2 m3 m² m³ cm mm km ft h hr hrs \
    hour hours min s sec day days";

impl Inference<'_> {
    pub(super) fn choose_agents(&mut self, taken: &[usize]) -> Result<()> {
        let (Table { grid, headers, .. }, case) = (self.table, self.reading.case);
        if let Some(wanted) = &self.options.agent_column {
            self.reading.agent = headers.required(wanted)?;
            return Ok(());
        }
        let mut all: Vec<_> = headers.all(AGENT).chain(headers.all(FURTHER_AGENT)).collect();
        all.retain(|column| !taken.contains(column));
        all.extend(headers.first(LAST_AGENT, taken).filter(|_| all.is_empty()));
        if all.iter().any(|&column| grid.is_filled(column)) {
            all.retain(|&column| grid.is_filled(column));
        }
        while all.len() > 1
            && headers.is(all[0], VAGUE_AGENT)
            && gives_way(grid, all[0], &all[1..], case)
        {
            all.remove(0);
        }
        let (line, lack) = (headers.line, "name the column of agents with --agent-column");
        let (&column, others) =
            all.split_first().with_context(|| format!("line {line}: {lack}"))?;
        self.reading.agent = column;
        let namesakes = headers.namesakes(column).count();
        let mut rivals = others.to_vec();
        rivals.retain(|&other| !(decides(grid, column, other) && decides(grid, other, column)));
        let (filled, is_plain) =
            (|column| grid.filled(column).count(), headers.keys[column] == "agent");
        let doubt = |&other: &usize| {
            // Agents that never hand a case on cannot deadlock, so taking the wrong column would hide everything.
            let moves_only_there =
                |case| decides(grid, case, column) && !decides(grid, case, other);
            let (reason, likelier) = if holds_times(grid, column, other) {
                ("the first may hold times", Likelier::Second)
            } else if (!is_plain && is_constant(grid, column)) || filled(other) > 2 * filled(column)
            {
                ("they group the rows differently", Likelier::Second)
            } else if !is_plain && case.is_some_and(moves_only_there) && !self.is_task_table() {
                ("a case moves between agents only in the second", Likelier::Second)
            } else if headers.is(column, FURTHER_AGENT) {
                ("they group the rows differently", Likelier::First)
            } else {
                return None;
            };
            Some((
                other,
                format!(
                    "both {} could be the agents, and {reason}",
                    headers.listed([column, other])
                ),
                likelier,
            ))
        };
        let doubt = match headers.is(column, VAGUE_AGENT) && holds_measures(grid, column) {
            true => {
                let fault = format!("{} holds units of measure", headers.quoted(column));
                let other = self
                    .guess_agents(&self.taken())
                    .with_context(|| format!("line {line}: {fault}; {lack}"))?;
                Some((other, fault, Likelier::Second))
            }
            false => rivals.iter().find_map(doubt),
        };
        let doubt = doubt.or_else(|| {
            let other = headers.namesakes(column).find(|&other| other != column)?;
            Some((
                other,
                format!("{namesakes} columns are headed {}", headers.quoted(column)),
                Likelier::First,
            ))
        });
        if let Some((other, doubt, likelier)) = doubt {
            let choices =
                [column, other].map(|agent| self.reading.with(|reading| reading.agent = agent));
            self.ask(choices, likelier, &format!("line {line}: {doubt}"));
        } else if let Some(&other) = rivals.first() {
            let (name, choice) = (headers.quoted(other), headers.flag("--agent-column", other));
            self.remarks.note(format!("{name} could be the agents too; {choice} takes it"));
        }
        Ok(())
    }
}

/// Routings have a machine time beside a work center. Numbered machines lie within their centers, and have few gaps.
fn holds_times(grid: &Grid, column: usize, other: usize) -> bool {
    let cells = || grid.filled(column).map(|(_, cell)| cell);
    let is_amount = |cell: &str| Amount::parse(&cell.replace(',', "."), decimal).is_some();
    if !cells().all(is_amount) {
        return false;
    }
    let Some(numbers) = cells().map(whole_number).collect::<Option<HashSet<_>>>() else {
        return true;
    };
    let span =
        numbers.iter().max().zip(numbers.iter().min()).map_or(0, |(most, least)| most - least);
    let is_within = span < 2 * numbers.len() as u64 && decides(grid, column, other);
    let is_place = grid.headers.is(other, PLACE)
        || (grid.headers.is(column, "machine") && grid.headers.is(other, AGENT));
    is_place && !is_within
}

/// A vague header beside a clearer one counts only as the teams that the other's people belong to.
fn gives_way(grid: &Grid, vague: usize, others: &[usize], case: Option<usize>) -> bool {
    let describes_case = |case| {
        decides(grid, case, vague) && others.iter().any(|&other| !decides(grid, case, other))
    };
    let outranks = |&other: &usize| {
        let is_finer = !decides(grid, vague, other);
        !decides(grid, other, vague)
            || (is_finer && (is_constant(grid, vague) || grid.headers.is(other, PLACE)))
    };
    holds_measures(grid, vague)
        || case.is_some_and(describes_case)
        || others.iter().find(|&&other| !grid.headers.is(other, VAGUE_AGENT)).is_some_and(outranks)
}

fn is_constant(grid: &Grid, column: usize) -> bool {
    let mut cells = grid.filled(column).map(|(_, cell)| cell);
    cells.next().is_none_or(|first| cells.all(|cell| cell == first))
}

fn holds_measures(grid: &Grid, column: usize) -> bool {
    // Wards may be called G, L and M.
    grid.filled(column).all(|(_, cell)| is_among(&folded(cell), UNITS))
        && grid.filled(column).any(|(_, cell)| cell.len() > 1)
}

/// Whether rows that agree in column `one` also agree in `other`, empty cells aside.
pub(super) fn decides(grid: &Grid, one: usize, other: usize) -> bool {
    let mut first = HashMap::new();
    grid.filled(one).all(|(row, cell)| {
        let beside = grid.cell(row, other);
        beside.is_empty() || *first.entry(cell).or_insert(beside) == beside
    })
}
