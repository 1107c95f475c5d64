//! Chooses the column of agents, where more than one header could mean it.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};

use super::Inference;
use super::doubt::Likelier;
use crate::table::context::Table;
use crate::table::grid::cells::{folded, is_among, whole_number};
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{AGENT, FURTHER_AGENT, LAST_AGENT, PLACE, VAGUE_AGENT};
use crate::time::{Amount, decimal};

const LACK: &str = "name the column of agents with --agent-column";
const MAY_HOLD_TIMES: &str = "the first may hold times";
const UNITS: &str = "pc pcs pce piece pieces ea each st stk unit units set sets lot box boxes pal \
    pallet pallets pack roll kg g mg t ton tons lb lbs oz l ml gal m m2 m3 m² m³ cm mm km ft h hr hrs \
    hour hours min s sec day days";

/// Another column that could be the agents, and why.
struct Rival {
    column: usize,
    doubt: String,
    likelier: Likelier,
}

impl Inference<'_> {
    pub(super) fn choose_agents(&mut self, taken: &[usize]) -> Result<()> {
        let Table { grid, headers, .. } = self.table;
        if let Some(wanted) = &self.options.agent_column {
            self.reading.agent = headers.required(wanted)?;
            return Ok(());
        }
        let (line, mut others) = (headers.line, self.headed_agents(taken));
        ensure!(!others.is_empty(), "line {line}: {LACK}");
        let own = others.remove(0);
        self.reading.agent = own;
        others.retain(|&other| !(decides(grid, own, other) && decides(grid, other, own)));
        let rival = self
            .rival_of_units()?
            .or_else(|| others.iter().find_map(|&other| self.headed_rival(other)))
            .or_else(|| self.rival_of_times())
            .or_else(|| self.namesake());
        if let Some(Rival { column, doubt, likelier }) = rival {
            let choices =
                [own, column].map(|agent| self.reading.with(|reading| reading.agent = agent));
            self.ask(choices, likelier, &format!("line {line}: {doubt}"));
        } else if let Some(&other) = others.first() {
            let (name, choice) = (headers.quoted(other), headers.flag("--agent-column", other));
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

    fn headed_rival(&self, other: usize) -> Option<Rival> {
        let (Table { grid, headers, .. }, own) = (self.table, self.reading.agent);
        let (filled, is_plain) =
            (|column| grid.filled(column).count(), headers.keys[own] == "agent");
        // Agents that never hand a case on cannot deadlock, so taking the wrong column would hide everything.
        let moves_only_there = |case| decides(grid, case, own) && !decides(grid, case, other);
        let (reason, likelier) = if holds_times(grid, own, other) {
            (MAY_HOLD_TIMES, Likelier::Second)
        } else if (!is_plain && is_constant(grid, own)) || filled(other) > 2 * filled(own) {
            ("they group the rows differently", Likelier::Second)
        } else if !is_plain
            && self.reading.case.is_some_and(moves_only_there)
            && !self.is_task_table()
        {
            ("a case moves between agents only in the second", Likelier::Second)
        } else if headers.is(own, FURTHER_AGENT) {
            ("they group the rows differently", Likelier::First)
        } else {
            return None;
        };
        Some(self.rival(other, reason, likelier))
    }

    fn rival_of_units(&self) -> Result<Option<Rival>> {
        let (Table { grid, headers, .. }, own) = (self.table, self.reading.agent);
        if !(headers.is(own, VAGUE_AGENT) && holds_measures(grid, own)) {
            return Ok(None);
        }
        let doubt = format!("{} holds units of measure", headers.quoted(own));
        let column = self
            .guess_agents(&self.taken())
            .with_context(|| format!("line {}: {doubt}; {LACK}", headers.line))?;
        Ok(Some(Rival { column, doubt, likelier: Likelier::Second }))
    }

    /// Beside machine times, the work centers may have any header.
    fn rival_of_times(&self) -> Option<Rival> {
        let (Table { grid, headers, .. }, own) = (self.table, self.reading.agent);
        let is_unlike_names = match Numbers::of(grid, own)? {
            Numbers::Amounts => true,
            Numbers::Sparse => !self.has_repeats(own),
            Numbers::Dense => false,
        };
        let is_like_agents = |&other: &usize| self.has_repeats(other) && is_words(grid, other);
        (headers.is(own, "machine") && is_unlike_names)
            .then(|| self.guess_agents(&self.taken()))?
            .filter(is_like_agents)
            .map(|other| self.rival(other, MAY_HOLD_TIMES, Likelier::Second))
    }

    fn namesake(&self) -> Option<Rival> {
        let (headers, own) = (self.table.headers, self.reading.agent);
        let column = headers.namesakes(own).find(|&other| other != own)?;
        let count = headers.namesakes(own).count();
        let doubt = format!("{count} columns are headed {}", headers.quoted(own));
        Some(Rival { column, doubt, likelier: Likelier::First })
    }

    fn rival(&self, column: usize, reason: &str, likelier: Likelier) -> Rival {
        let both = self.table.headers.listed([self.reading.agent, column]);
        Rival { column, doubt: format!("both {both} could be the agents, and {reason}"), likelier }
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

pub(super) fn is_words(grid: &Grid, column: usize) -> bool {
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
pub(super) fn decides(grid: &Grid, one: usize, other: usize) -> bool {
    let mut first = HashMap::new();
    grid.filled(one).all(|(row, cell)| {
        let beside = grid.cell(row, other);
        beside.is_empty() || *first.entry(cell).or_insert(beside) == beside
    })
}
