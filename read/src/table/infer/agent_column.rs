//! Chooses the column of agents, where more than one header could mean it.

use std::collections::HashMap;

use anyhow::{Context, Error, Result, anyhow, ensure};

use crate::options::Options;
use crate::remarks::Remarks;
use crate::table::grid::cells::{folded, is_among};
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{AGENT, FURTHER_AGENT, PLACE, VAGUE_AGENT};
use crate::text::flag;

const MEASURES: &str = "pc pcs pce piece pieces ea each st stk unit units set sets lot box boxes pal \
    pallet pallets pack roll kg g mg t ton tons lb lbs oz l ml gal m m2 m3 m² m³ cm mm km ft h hr hrs \
    hour hours min s sec day days";

pub(crate) struct AgentColumn {
    pub(crate) column: usize,
    /// Further columns that could be meant, and that group the rows otherwise.
    rivals: Vec<usize>,
}

impl AgentColumn {
    pub(crate) fn find(grid: &Grid, case: Option<usize>, options: &Options) -> Result<Self> {
        let headers = &grid.headers;
        if let Some(wanted) = &options.agent_column {
            return Ok(Self { column: headers.required(wanted)?, rivals: Vec::new() });
        }
        let taken: Vec<_> = options.main_headers().filter_map(|name| headers.named(name)).collect();
        let mut all: Vec<_> = headers.all(AGENT).chain(headers.all(FURTHER_AGENT)).collect();
        all.retain(|column| !taken.contains(column));
        if all.iter().any(|&column| grid.is_filled(column)) {
            all.retain(|&column| grid.is_filled(column));
        }
        while all.len() > 1
            && headers.is(all[0], VAGUE_AGENT)
            && gives_way(grid, all[0], &all[1..], case)
        {
            all.remove(0);
        }
        let line = headers.line;
        let (&column, others) = all.split_first().with_context(|| {
            format!("line {line}: name the column of agents with --agent-column")
        })?;
        ensure!(
            !(headers.is(column, VAGUE_AGENT) && holds_measures(grid, column)),
            "line {line}: {} holds units of measure; name the column of agents with --agent-column",
            headers.quoted(column)
        );
        grid.ensure_headed_once(&[column])?;
        let mut rivals = others.to_vec();
        rivals.retain(|&other| !(decides(grid, column, other) && decides(grid, other, column)));
        let (found, filled) = (Self { column, rivals }, |column| grid.filled(column).count());
        let is_as_likely = |&&other: &&usize| {
            let has_one_agent = headers.keys[column] != "agent" && is_constant(grid, column);
            has_one_agent || headers.is(column, FURTHER_AGENT) || filled(other) > 2 * filled(column)
        };
        match found.rivals.iter().find(is_as_likely) {
            Some(&other) => Err(found.choice(grid, other, "they group the rows differently")),
            None => Ok(found),
        }
    }

    /// Agents that never hand a case on cannot deadlock, so taking the wrong column would hide everything.
    pub(crate) fn ensure_cases_move(&self, grid: &Grid, case: usize) -> Result<()> {
        let is_plain = grid.headers.keys[self.column] == "agent";
        match self.rivals.iter().find(|&&other| !decides(grid, case, other)) {
            Some(&other) if !is_plain && decides(grid, case, self.column) => {
                Err(self.choice(grid, other, "a case moves between agents only in the second"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn mention_rivals(&self, grid: &Grid, remarks: &Remarks) {
        if let Some(&other) = self.rivals.first() {
            let (name, choice) =
                (grid.headers.quoted(other), flag("--agent-column", &grid.headers.names[other]));
            remarks.note(format!("{name} could be the agents too; {choice} takes it"));
        }
    }

    fn choice(&self, grid: &Grid, other: usize, reason: &str) -> Error {
        let headers = &grid.headers;
        let [one, another] =
            [self.column, other].map(|at| flag("--agent-column", &headers.names[at]));
        anyhow!(
            "line {}: both {} could be the agents, and {reason}; give {one} or {another}",
            headers.line,
            headers.listed([self.column, other])
        )
    }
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
    grid.filled(column).all(|(_, cell)| is_among(&folded(&cell), MEASURES))
        && grid.filled(column).any(|(_, cell)| cell.len() > 1)
}

/// Whether rows that agree in column `one` also agree in `other`, empty cells aside.
fn decides(grid: &Grid, one: usize, other: usize) -> bool {
    let mut first = HashMap::new();
    grid.filled(one).all(|(row, cell)| {
        let beside = grid.cell(row, other);
        beside.is_empty() || *first.entry(cell).or_insert_with(|| beside.clone()) == beside
    })
}
