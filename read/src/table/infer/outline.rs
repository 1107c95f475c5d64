//! Summary rows: headings of a project plan, whose links hold for all the tasks below them.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::context::Table;
use super::keys::Keys;
use super::network::{Network, key_columns};
use crate::table::grid::cells::{folded, is_digits, whole_number};
use crate::table::grid::vocabulary::{OUTLINE_CODE, OUTLINE_LEVEL, PARENT};
use crate::text::{flag, quoted};

/// By row.
type Parents = Vec<Option<usize>>;

pub(crate) struct Outline {
    pub(crate) column: usize,
    pub(crate) parents: Parents,
    pub(crate) is_summary: Vec<bool>,
}

impl Outline {
    /// The outline, if there is one and a link touches a summary. Otherwise its rows hinder nothing.
    pub(crate) fn find(table: &Table, network: &Network) -> Result<Option<Self>> {
        let Table { grid, headers, .. } = table;
        let is_told = table.options.outline_column.is_some();
        let clear: Vec<_> = headers.all(OUTLINE_LEVEL).chain(headers.all(OUTLINE_CODE)).collect();
        let columns = match is_told {
            true => Vec::from_iter(headers.flagged(&table.options.outline_column, || None)?),
            false => {
                let possible = headers.all("level outline").chain(headers.all(PARENT));
                clear.iter().copied().chain(possible).chain(key_columns(table)?.concat()).collect()
            }
        };
        let has_agent = |row: usize| !grid.cell(row, table.agent.column).is_empty();
        for column in columns {
            let Some(outline) =
                Self::read(table, &network.keys, column, is_told || clear.contains(&column))?
            else {
                continue;
            };
            let touched = || {
                network
                    .links
                    .iter()
                    .flat_map(|&(one, other)| [one, other])
                    .filter(|&row| outline.is_summary[row])
            };
            // No planning tool lets a task wait for its own heading.
            let mut ends =
                network.links.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
            let has_own_task_waiting =
                ends.any(|(upper, lower)| has_agent(upper) && outline.is_above(upper, lower));
            let is_clear = clear.contains(&column);
            if touched().next().is_none() || (has_own_task_waiting && !is_clear && !is_told) {
                continue;
            }
            let doubted = touched()
                .find(|&row| has_agent(row))
                .filter(|_| !is_told && (has_own_task_waiting || !is_clear));
            let Some(row) = doubted else { return Ok(Some(outline)) };
            bail!(
                "line {}: {} has links, and by column {} it may be a summary of other rows. Give {} if its \
                 links hold for those, or --outline-column \"\" if it is a task",
                grid.line(row),
                quoted(&network.keys.name(row)),
                headers.quoted(column),
                flag("--outline-column", &headers.names[column])
            );
        }
        if !is_told {
            refuse_summaries_without_outline(table, network)?;
        }
        Ok(None)
    }

    fn read(table: &Table, keys: &Keys, column: usize, is_trusted: bool) -> Result<Option<Self>> {
        let Table { grid, headers, .. } = table;
        let is_dotted = grid
            .filled(column)
            .any(|(_, cell)| cell.contains('.') && whole_number(&cell).is_none());
        let is_indented = grid.all_rows().any(|row| grid.raw(row, column).starts_with("  "));
        let parents = if headers.hints_at(column, "parent") {
            by_parent(table, column)?
        } else if is_dotted && !is_indented || headers.is(column, OUTLINE_CODE) {
            by_code(table, keys, column)
        } else if is_indented {
            let indent = |row| {
                Some(grid.raw(row, column).bytes().take_while(|&byte| byte == b' ').count() as u64)
            };
            by_level(grid.all_rows().map(indent))
        } else if is_trusted
            || (headers.is(column, "level outline") && descends_by_steps(table, column))
        {
            if let Some((row, cell)) =
                grid.filled(column).find(|(_, cell)| whole_number(cell).is_none())
            {
                let (line, cell) = (grid.line(row), quoted(&cell));
                bail!(
                    "line {line}: {cell} is no outline level; write a whole number, or give --outline-column \"\""
                );
            }
            by_level(grid.all_rows().map(|row| whole_number(&grid.cell(row, column))))
        } else {
            return Ok(None);
        };
        let mut outline = Self {
            column,
            is_summary: vec![false; parents.len()],
            parents: vec![None; parents.len()],
        };
        for (row, parent) in
            parents.into_iter().enumerate().filter(|&(row, _)| keys.task_of_row[row] == row)
        {
            // Parents that a table names may run in a circle.
            let parent = parent
                .map(|parent| keys.task_of_row[parent])
                .filter(|&parent| parent != row && !outline.is_above(row, parent));
            outline.parents[row] = parent;
            parent.inspect(|&parent| outline.is_summary[parent] = true);
        }
        Ok(Some(outline))
    }

    pub(crate) fn is_above(&self, upper: usize, lower: usize) -> bool {
        self.is_summary[upper]
            && std::iter::successors(self.parents[lower], |&row| self.parents[row])
                .any(|row| row == upper)
    }
}

/// An outline starts at its top, and goes down one level at a time.
fn descends_by_steps(table: &Table, column: usize) -> bool {
    let levels: Vec<_> = table.grid.filled(column).map(|(_, cell)| whole_number(&cell)).collect();
    let is_step = |pair: &[Option<u64>]| {
        pair[0].zip(pair[1]).is_some_and(|(one, next)| next.saturating_sub(one) <= 1)
    };
    levels.first() == levels.iter().min()
        && levels.first() <= Some(&Some(1))
        && levels.windows(2).all(is_step)
}

fn by_level(levels: impl Iterator<Item = Option<u64>>) -> Parents {
    let mut open = Vec::<(u64, usize)>::new();
    let parent = |(row, level): (usize, Option<u64>)| {
        let level = level?;
        open.truncate(open.partition_point(|&(above, _)| above < level));
        open.push((level, row));
        open.len().checked_sub(2).map(|parent| open[parent].1)
    };
    levels.enumerate().map(parent).collect()
}

/// 1.2.3 is below 1.2, or failing that below 1 or 1.0.
fn by_code(table: &Table, keys: &Keys, column: usize) -> Parents {
    let grid = table.grid;
    let code = |row| grid.cell(row, column).trim_end_matches('.').trim_end_matches(".0").to_owned();
    let mut rows = HashMap::new();
    for (row, _) in grid.filled(column) {
        // A code that tasks share is a category.
        if *rows.entry(code(row)).or_insert(keys.task_of_row[row]) != keys.task_of_row[row] {
            return vec![None; grid.rows.len()];
        }
    }
    let parent = |code: String| {
        let cuts = code.rmatch_indices('.').map(|(at, _)| at);
        let mut numbered = cuts.filter(|&at| code[at + 1..].split('.').all(is_digits));
        numbered.find_map(|at| rows.get(&code[..at]).copied())
    };
    grid.all_rows().map(code).map(parent).collect()
}

/// Parents may be named by another column than links are.
fn by_parent(table: &Table, column: usize) -> Result<Parents> {
    let grid = table.grid;
    let under = |key_column| {
        let keys = Keys::of_column(table, key_column);
        Parents::from_iter(grid.all_rows().map(|row| keys.find(&grid.cell(row, column), row)))
    };
    let all = key_columns(table)?.concat().into_iter().rev().map(under);
    Ok(all
        .max_by_key(|parents| parents.iter().flatten().count())
        .unwrap_or_else(|| vec![None; grid.rows.len()]))
}

/// A column "Summary" of yes and no says which rows are summaries, but not of what.
fn refuse_summaries_without_outline(table: &Table, network: &Network) -> Result<()> {
    let Some(column) = table.headers.first("summary issummary", &[]) else { return Ok(()) };
    let ends = network.links.iter().flat_map(|&(one, other)| [one, other]);
    match ends
        .filter(|&row| ["yes", "true"].contains(&folded(&table.grid.cell(row, column)).as_str()))
        .min()
    {
        Some(row) => bail!(
            "line {}: this summary has links, and no column says which rows it sums up; add the outline \
             level, or give --outline-column \"\" if it is a task",
            table.grid.line(row)
        ),
        None => Ok(()),
    }
}
