//! Chooses the column of agents, where more than one header could mean it.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};

use super::Inference;
use crate::flag::AGENT_COLUMN;
use crate::table::context::Table;
use crate::table::grid::cells::{folded, is_among, whole_number};
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{AGENT, FURTHER_AGENT, LAST_AGENT, PLACE, VAGUE_AGENT};
use crate::time::{Amount, decimal};

const MAY_HOLD_TIMES: &str = "the first may hold times";
const UNITS: &str = "pc pcs pce piece pieces ea each st stk unit units set sets lot box boxes pal \
    pallet pallets pack roll kg g mg t ton tons lb lbs oz l ml gal m m2 m3 m² m³ cm mm km ft h hr hrs \
    hour hours min s sec day days";

/// The other columns that could be the agents, and why.
type Rivals = (Vec<usize>, String);

impl Inference<'_> {
    pub(super) fn choose_agents(&mut self, taken: &[usize]) -> Result<()> {
        let Table { grid, headers, .. } = self.table;
        if let Some(wanted) = &self.options.agent_column {
            self.reading.agent = headers.required(wanted)?;
            return Ok(());
        }
        let (line, mut others) = (headers.line, self.headed_agents(taken));
        ensure!(!others.is_empty(), "line {line}: name the column of agents with {AGENT_COLUMN}");
        let own = others.remove(0);
        self.reading.agent = own;
        others.retain(|&other| !(decides(grid, own, other) && decides(grid, other, own)));
        let rival = self
            .rival_of_units()?
            .or_else(|| others.iter().find_map(|&other| self.headed_rival(other)))
            .or_else(|| self.rival_of_times())
            .or_else(|| self.namesake());
        if let Some((columns, doubt)) = rival {
            let choices = [own]
                .into_iter()
                .chain(columns)
                .map(|agent| self.reading.with(|reading| reading.agent = agent));
            self.ask(&Vec::from_iter(choices), &format!("line {line}: {doubt}"));
        } else if let Some(&other) = others.first() {
            let (name, choice) = (headers.quoted(other), headers.flag(AGENT_COLUMN, other));
            self.remarks.note(format!("{name} could be the agents too; {choice} takes it"));
        }
        Ok(())
    }

    /// The likeliest first.
    fn headed_agents(&self, taken: &[usize]) -> Vec<usize> {
        let Table { grid, headers, .. } = self.table;
        let mut all: Vec<_> = headers.all(AGENT).chain(headers.all(FURTHER_AGENT)).collect();
        all.retain(|column| !taken.contains(column));
        all.extend(headers.first(LAST_AGENT, taken).filter(|_| all.is_empty()));
        if all.iter().any(|&column| grid.is_filled(column)) {
            all.retain(|&column| grid.is_filled(column));
        }
        while all.len() > 1
            && headers.is(all[0], VAGUE_AGENT)
            && gives_way(grid, all[0], &all[1..], self.reading.case)
        {
            all.remove(0);
        }
        all
    }

    fn headed_rival(&self, other: usize) -> Option<Rivals> {
        let (Table { grid, headers, .. }, own) = (self.table, self.reading.agent);
        let (filled, is_plain) =
            (|column| grid.filled(column).count(), headers.keys[own] == "agent");
        // Agents that never hand a case on cannot deadlock, so taking the wrong column would hide everything.
        let moves_only_there = |case| decides(grid, case, own) && !decides(grid, case, other);
        let reason = if holds_times(grid, own, other) {
            MAY_HOLD_TIMES
        } else if (!is_plain && is_constant(grid, own)) || filled(other) > 2 * filled(own) {
            "they group the rows differently"
        } else if !is_plain
            && self.reading.case.is_some_and(moves_only_there)
            && !self.is_task_table()
        {
            "a case moves between agents only in the second"
        } else if headers.is(own, FURTHER_AGENT) {
            "they group the rows differently"
        } else {
            return None;
        };
        Some(self.rivals(vec![other], reason))
    }

    fn rival_of_units(&self) -> Result<Option<Rivals>> {
        let (Table { grid, headers, .. }, own) = (self.table, self.reading.agent);
        if !(headers.is(own, VAGUE_AGENT) && holds_measures(grid, own)) {
            return Ok(None);
        }
        let doubt = format!("{} holds units of measure", headers.quoted(own));
        let others = self.groupings(&self.taken());
        ensure!(
            !others.is_empty(),
            "line {}: {doubt}; name the column of agents with {AGENT_COLUMN}",
            headers.line
        );
        Ok(Some((others, doubt)))
    }

    /// Beside machine times, the work centers may have any header.
    fn rival_of_times(&self) -> Option<Rivals> {
        let (Table { grid, headers, .. }, own) = (self.table, self.reading.agent);
        let is_unlike_names = match Numbers::of(grid, own)? {
            Numbers::Amounts => true,
            Numbers::Sparse => !self.has_repeats(own),
            Numbers::Dense => false,
        };
        let is_like_agents = |&other: &usize| self.has_repeats(other) && is_words(grid, other);
        let mut others = (headers.is(own, "machine") && is_unlike_names)
            .then(|| self.groupings(&self.taken()))?;
        others.retain(is_like_agents);
        (!others.is_empty()).then(|| self.rivals(others, MAY_HOLD_TIMES))
    }

    fn namesake(&self) -> Option<Rivals> {
        let (headers, own) = (self.table.headers, self.reading.agent);
        let others = Vec::from_iter(headers.namesakes(own).filter(|&other| other != own));
        let doubt = format!("{} columns are headed {}", others.len() + 1, headers.quoted(own));
        (!others.is_empty()).then_some((others, doubt))
    }

    fn rivals(&self, columns: Vec<usize>, reason: &str) -> Rivals {
        let all = self.table.headers.listed([&[self.reading.agent], &columns[..]].concat());
        let both = if columns.len() == 1 { "both " } else { "" };
        (columns, format!("{both}{all} could be the agents, and {reason}"))
    }
}

/// What a column of nothing but numbers looks like.
enum Numbers {
    /// Some have a fraction or a unit.
    Amounts,
    Sparse,
    /// Whole, and with few gaps, as machines are numbered.
    Dense,
}

impl Numbers {
    fn of(grid: &Grid, column: usize) -> Option<Self> {
        let cells = || grid.filled(column).map(|(_, cell)| cell);
        if !cells().all(|cell| Amount::parse(&cell.replace(',', "."), decimal).is_some()) {
            return None;
        }
        let Some(numbers) = cells().map(whole_number).collect::<Option<HashSet<_>>>() else {
            return Some(Self::Amounts);
        };
        let span = numbers.iter().max()? - numbers.iter().min()?;
        Some(if span < 2 * numbers.len() as u64 { Self::Dense } else { Self::Sparse })
    }
}

/// Routings have a machine time beside a work center. Numbered machines lie within their centers.
fn holds_times(grid: &Grid, column: usize, other: usize) -> bool {
    let is_place = grid.headers.is(other, PLACE)
        || (grid.headers.is(column, "machine") && grid.headers.is(other, AGENT));
    Numbers::of(grid, column).is_some_and(|numbers| match numbers {
        Numbers::Amounts => true,
        Numbers::Sparse => is_place,
        Numbers::Dense => is_place && !decides(grid, column, other),
    })
}

fn is_words(grid: &Grid, column: usize) -> bool {
    grid.filled(column).all(|(_, cell)| !cell.starts_with(|digit: char| digit.is_ascii_digit()))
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
fn decides(grid: &Grid, one: usize, other: usize) -> bool {
    let mut first = HashMap::new();
    grid.filled(one).all(|(row, cell)| {
        let beside = grid.cell(row, other);
        beside.is_empty() || *first.entry(cell).or_insert(beside) == beside
    })
}
