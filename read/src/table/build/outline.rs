//! Summary rows: headings of a project plan, whose links hold for all the tasks below them.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail};

use super::keys::Keys;
use crate::flag::OUTLINE_COLUMN;
use crate::table::context::Table;
use crate::table::grid::cells::whole_number;
use crate::table::grid::rows::{Grid, ROW_GROUP};
use crate::table::grid::vocabulary::OUTLINE_CODE;
use crate::table::reading::Reading;
use crate::text::{is_digits, quoted};

/// By row.
type Parents = Vec<Option<usize>>;

pub(crate) struct Outline {
    pub(crate) parents: Parents,
    pub(crate) is_summary: Vec<bool>,
}

/// How a column shows which rows are below which.
#[derive(PartialEq)]
pub(crate) enum Form {
    Parents,
    Codes,
    Indents,
    Groups,
    Levels,
}

impl Form {
    pub(crate) fn of(grid: &Grid, column: usize) -> Self {
        let is_dotted =
            grid.filled(column).any(|(_, cell)| cell.contains('.') && whole_number(cell).is_none());
        let is_indented = grid.all_rows().any(|row| grid.raw(row, column).starts_with("  "));
        match is_indented {
            _ if grid.headers.hints_at(column, "parent") => Self::Parents,
            _ if grid.headers.is(column, OUTLINE_CODE) => Self::Codes,
            _ if grid.headers.names[column] == ROW_GROUP => Self::Groups,
            true => Self::Indents,
            false if is_dotted => Self::Codes,
            false => Self::Levels,
        }
    }
}

impl Outline {
    pub(crate) fn read(
        table: Table,
        reading: &Reading,
        keys: &Keys,
        column: usize,
    ) -> Result<Self> {
        let grid = table.grid;
        let indent = |row| {
            Some(grid.raw(row, column).bytes().take_while(|&byte| byte == b' ').count() as u64)
        };
        let levels = grid.all_rows().map(|row| (row, whole_number(grid.cell(row, column))));
        let parents = match Form::of(grid, column) {
            Form::Parents => by_parent(grid, reading, column),
            Form::Codes => by_code(table, reading, keys, column)?,
            Form::Indents => by_level(
                grid,
                grid.all_rows()
                    .map(|row| (row, indent(row).filter(|_| !grid.cell(row, column).is_empty()))),
            ),
            // A group's summary may be above it or below it. It is the one that leaves less unexplained.
            Form::Groups => {
                let oddities = |parents: &Parents| {
                    let is_orphan =
                        |&row: &usize| parents[row].is_none() && grid.cell(row, column) != "0";
                    let has_agent = |&&row: &&usize| !grid.cell(row, reading.agent).is_empty();
                    let orphans = grid.all_rows().filter(is_orphan).count();
                    (orphans + parents.iter().flatten().filter(has_agent).count(), orphans)
                };
                let both = [by_level(grid, levels.clone()), by_level(grid, levels.rev())];
                both.into_iter().min_by_key(oddities).unwrap_or_default()
            }
            Form::Levels => {
                match grid.filled(column).find(|(_, cell)| whole_number(cell).is_none()) {
                    Some((row, cell)) => bail!(
                        "line {}: {} is no outline level; write a whole number, or give {OUTLINE_COLUMN} \"\"",
                        grid.line(row),
                        quoted(cell)
                    ),
                    None => by_level(grid, levels),
                }
            }
        };
        let mut outline =
            Self { is_summary: vec![false; parents.len()], parents: vec![None; parents.len()] };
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
        Ok(outline)
    }

    pub(crate) fn is_above(&self, upper: usize, lower: usize) -> bool {
        self.is_summary[upper]
            && std::iter::successors(self.parents[lower], |&row| self.parents[row])
                .any(|row| row == upper)
    }
}

fn by_level(grid: &Grid, levels: impl Iterator<Item = (usize, Option<u64>)>) -> Parents {
    let (mut open, mut parents) = (Vec::<(u64, usize)>::new(), vec![None; grid.len()]);
    for (row, level) in levels.filter_map(|(row, level)| Some((row, level?))) {
        open.truncate(open.partition_point(|&(above, _)| above < level));
        parents[row] = open.last().map(|&(_, parent)| parent);
        open.push((level, row));
    }
    parents
}

/// 1.2.3 is below 1.2, or failing that below 1 or 1.0.
fn by_code(table: Table, reading: &Reading, keys: &Keys, column: usize) -> Result<Parents> {
    let grid = table.grid;
    let code = |row| grid.cell(row, column).trim_end_matches('.').trim_end_matches(".0");
    let (mut rows, mut repeats) = (HashMap::new(), Vec::new());
    for (row, _) in grid.filled(column) {
        repeats.extend(
            (*rows.entry(code(row)).or_insert(keys.task_of_row[row]) != keys.task_of_row[row])
                .then_some(row),
        );
    }
    // Codes that many tasks share are categories, and one that comes again is a slip.
    if reading.cells.outline_column.is_none() && 4 * repeats.len() > rows.len() {
        return Ok(vec![None; grid.len()]);
    }
    let parent = |code: &str| {
        let cuts = code.rmatch_indices('.').map(|(at, _)| at);
        let mut numbered = cuts.filter(|&at| code[at + 1..].split('.').all(is_digits));
        numbered.find_map(|at| rows.get(&code[..at]).copied())
    };
    let parents = Parents::from_iter(grid.all_rows().map(code).map(parent));
    let summaries = HashSet::<_>::from_iter(parents.iter().flatten());
    if let Some(&row) = repeats.iter().find(|&&row| summaries.contains(&rows[code(row)])) {
        let (line, first) = (grid.line(row), grid.line(rows[code(row)]));
        bail!(
            "line {line}: {} is also the code of the summary on line {first}; correct it, or give {OUTLINE_COLUMN} \"\"",
            quoted(code(row))
        );
    }
    let is_astray = |&row: &usize| {
        let follows_child = row > 0 && parents[row - 1].is_some() && keys.task_of_row[row] == row;
        let lacks_code = !code(row).contains(|digit: char| digit.is_ascii_digit())
            && !summaries.contains(&row)
            && !grid.cell(row, reading.agent).is_empty();
        parents[row].is_none() && (code(row).contains('.') || follows_child && lacks_code)
    };
    if let Some(row) = grid.all_rows().find(is_astray) {
        let (line, code) = (grid.line(row), quoted(code(row)));
        table.remarks.warn(format!("line {line}: no row is the summary of {code}, so it gets no summary's links; is a code mistyped?"));
    }
    Ok(parents)
}

/// Parents may be named by another column than links are.
fn by_parent(grid: &Grid, reading: &Reading, column: usize) -> Parents {
    let under = |key_column| {
        let keys = Keys::new(grid, reading, Some(key_column));
        Parents::from_iter(grid.all_rows().map(|row| keys.find(grid.cell(row, column), row)))
    };
    let all =
        reading.names.into_iter().chain(grid.headers.task_columns().concat()).rev().map(under);
    all.max_by_key(|parents| parents.iter().flatten().count())
        .unwrap_or_else(|| vec![None; grid.len()])
}
