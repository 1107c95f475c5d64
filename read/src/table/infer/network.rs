//! The links of a task table, and which column they name the tasks by.

use std::borrow::Cow;

use anyhow::{Error, Result, anyhow, bail};

use super::context::Table;
use super::keys::{Keys, Mentions};
use crate::remarks::at_lines;
use crate::table::grid::cells::{folded, whole_number};
use crate::table::grid::link_columns::LinkColumn;
use crate::table::infer::values::references::{self, FINISH_TO_START, Reference, kind_of_link};
use crate::text::{flag, nearest, quoted};

/// So many cells that name nothing settle that a column is read with the wrong keys.
pub(crate) const PATIENCE: usize = 1_000;

pub(crate) struct Network<'a> {
    pub(crate) keys: Keys<'a>,
    pub(crate) columns: Vec<LinkColumn>,
    /// Tasks, as before and after.
    pub(crate) links: Vec<(usize, usize)>,
    lines_with_lag: Vec<usize>,
    /// Lines with successors that are not in the table.
    lines_leading_out: Vec<usize>,
}

/// The main columns of links, read with one choice of keys.
struct Attempt<'a> {
    keys: Keys<'a>,
    mentions: Vec<Mentions>,
}

impl<'a> Network<'a> {
    /// `columns` must not be empty.
    pub(crate) fn read(table: &Table<'a>, columns: &[LinkColumn]) -> Result<Self> {
        let lead =
            columns.iter().find(|link| names_anything(table, link.column)).unwrap_or(&columns[0]);
        let (main, others): (Vec<LinkColumn>, Vec<_>) =
            columns.iter().partition(|link| link.family == lead.family);
        let Attempt { keys, mentions } = best_attempt(table, &main)?;
        let mut network = Self {
            keys,
            columns: Vec::new(),
            links: Vec::new(),
            lines_with_lag: Vec::new(),
            lines_leading_out: Vec::new(),
        };
        for (link, mentions) in main.into_iter().zip(mentions) {
            network.take(table, link, mentions)?;
        }
        for link in others {
            let mut mentions = network.keys.mentions(link.column, usize::MAX);
            if link.holds_successors && mentions.hits() > 0 {
                // Nothing here waits for a task elsewhere.
                let outside = mentions
                    .faults
                    .extract_if(.., |(_, fault)| matches!(fault, Reference::Unknown(_)));
                network.lines_leading_out.extend(outside.map(|(row, _)| table.grid.line(row)));
            }
            if mentions.hits() > 0 {
                network.take(table, link, mentions)?;
            }
        }
        refuse_column_of_other_kinds(table)?;
        Ok(network)
    }

    fn take(&mut self, table: &Table, link: LinkColumn, mentions: Mentions) -> Result<()> {
        if let Some((row, fault)) = mentions.faults.first() {
            let line = table.grid.line(*row);
            return Err(match fault {
                Reference::OtherKind(text, kind) => other_kind(line, text, kind),
                Reference::Unknown(name) => self.unknown(table, link, line, name, mentions.hits()),
                Reference::Task(..) => unreachable!("a task is no fault"),
            });
        }
        let turned = |(named, own)| if link.holds_successors { (own, named) } else { (named, own) };
        self.links.extend(mentions.links.into_iter().map(turned));
        self.lines_with_lag.extend(mentions.lines_with_lag);
        self.columns.push(link);
        Ok(())
    }

    fn unknown(
        &self,
        table: &Table,
        link: LinkColumn,
        line: usize,
        name: &str,
        hits: usize,
    ) -> Error {
        let known: Vec<_> = self.keys.names().collect();
        let hint = nearest(name, known.iter().map(Cow::as_ref));
        let remedy = match hits {
            0 => {
                "correct it, or name other columns with --task-column, --after-column or --case-column"
            }
            _ => "correct it, or add the task's row",
        };
        anyhow!(
            "line {line}: unknown task {} in column {}{hint}; {remedy}",
            quoted(name),
            table.headers.quoted(link.column)
        )
    }

    pub(crate) fn tell_what_is_unused(&mut self, table: &Table) {
        for (lines, what) in [
            (&mut self.lines_with_lag, "lags are not used"),
            (&mut self.lines_leading_out, "successors that the table lacks are left out"),
        ] {
            lines.sort_unstable();
            lines.dedup();
            if !lines.is_empty() {
                table.remarks.note(format!("{what}, in {}", at_lines("row", lines)));
            }
        }
    }
}

/// Whether a column holds more than ways to say "none".
pub(crate) fn names_anything(table: &Table, column: usize) -> bool {
    table.grid.filled(column).any(|(_, cell)| !references::of(&cell, &|_| None).is_empty())
}

/// The columns that could name the tasks: the likely ones, and the others.
pub(crate) fn key_columns(table: &Table) -> Result<[Vec<usize>; 2]> {
    if let Some(wanted) = &table.options.task_column {
        return Ok([vec![table.headers.required(wanted)?], Vec::new()]);
    }
    let (mut columns, mut taken) = (table.headers.task_columns(), table.taken());
    // The names may be their own labels.
    let label = table.options.label_column.as_ref().and_then(|name| table.headers.named(name));
    taken.retain(|&column| Some(column) != label);
    columns.iter_mut().for_each(|tier| tier.retain(|column| !taken.contains(column)));
    // Each job may be a task.
    if columns.iter().all(Vec::is_empty) {
        columns[1].extend(table.case);
    }
    Ok(columns)
}

impl<'a> Attempt<'a> {
    fn new(keys: Keys<'a>, columns: &[LinkColumn]) -> Self {
        Self {
            mentions: columns.iter().map(|link| keys.mentions(link.column, PATIENCE)).collect(),
            keys,
        }
    }

    fn hits(&self) -> usize {
        self.mentions.iter().map(Mentions::hits).sum()
    }

    fn names_only_tasks(&self) -> bool {
        let mut faults = self.mentions.iter().flat_map(|mentions| &mentions.faults);
        !faults.any(|(_, fault)| matches!(fault, Reference::Unknown(_)))
    }

    fn links(&self) -> impl Iterator<Item = &(usize, usize)> {
        self.mentions.iter().flat_map(|mentions| &mentions.links)
    }
}

/// The keys under which all links name tasks, or else those under which most do.
fn best_attempt<'a>(table: &Table<'a>, columns: &[LinkColumn]) -> Result<Attempt<'a>> {
    let Table { grid, headers, .. } = table;
    let mut failed = Vec::new();
    for tier in key_columns(table)? {
        let attempts =
            tier.iter().map(|&column| Attempt::new(Keys::of_column(table, column), columns));
        let (mut fitting, others): (Vec<_>, Vec<_>) = attempts.partition(Attempt::names_only_tasks);
        failed.extend(others);
        let Some(first) = fitting.first() else { continue };
        if let Some(other) = fitting.iter().find(|other| !other.links().eq(first.links())) {
            let row = first
                .links()
                .zip(other.links())
                .find(|(one, other)| one != other)
                .map_or(0, |(one, _)| one.1);
            let [one, other] = [first, other].map(|attempt| attempt.keys.column.unwrap_or(0));
            bail!(
                "line {}: the links name tasks both by {}, and not the same ones; give {} or {}",
                grid.line(row),
                headers.listed([one, other]),
                flag("--task-column", &headers.names[one]),
                flag("--task-column", &headers.names[other])
            );
        }
        // A task takes several rows only to list its links.
        let is_unique = |attempt: &Attempt| attempt.hits() == 0 && attempt.keys.has_a_row_a_task();
        return Ok(fitting.swap_remove(fitting.iter().position(is_unique).unwrap_or(0)));
    }

    // Beside numbers of the table's own, an unknown number is a row that was filtered out.
    let is_numbered = |attempt: &Attempt| {
        attempt.hits() > 0 || attempt.keys.names().any(|name| whole_number(&name).is_some())
    };
    if !failed.is_empty() && !failed.iter().any(is_numbered) {
        let by_row = Attempt::new(Keys::of_row_numbers(grid), columns);
        if by_row.names_only_tasks() && grid.has_gaps() {
            bail!(
                "line {}: the links are row numbers, and it is unclear whether the empty rows count; \
                 add a column of IDs, or remove those rows",
                headers.line
            );
        }
        if by_row.hits() > 0 {
            return Ok(by_row);
        }
    }
    let best = failed.into_iter().rev().max_by_key(Attempt::hits);
    best.ok_or_else(|| anyhow!("line {}: found no column of task names for the links to name; name it with --task-column, or give --case-column to leave them out", headers.line))
}

fn other_kind(line: usize, text: &str, kind: &str) -> Error {
    anyhow!(
        "line {line}: {} is a {kind} link, and a precedence runs from a finish to a start; split the \
         task at that point, or make the link finish-to-start, or remove it",
        quoted(text)
    )
}

/// Some tools give the kind of each link a column of its own.
fn refuse_column_of_other_kinds(table: &Table) -> Result<()> {
    let (grid, taken) = (table.grid, table.taken());
    for column in (0..table.headers.width()).filter(|column| !taken.contains(column)) {
        let kinds = grid.filled(column).flat_map(|(row, cell)| {
            let words = cell
                .split([',', ';', '|'])
                .map(folded)
                .filter(|word| !word.is_empty() && word != "na");
            Vec::from_iter(words.map(|word| Some((row, kind_of_link(&word)?))))
        });
        let Some(kinds) = kinds.collect::<Option<Vec<_>>>() else { continue };
        // SS and FF may be somebody's initials.
        let is_about_links = table.headers.hints_at(column, "type kind rel link dep")
            || kinds.iter().any(|&(_, kind)| kind == FINISH_TO_START);
        if let Some(&(row, kind)) =
            kinds.iter().find(|&&(_, kind)| is_about_links && kind != FINISH_TO_START)
        {
            return Err(other_kind(grid.line(row), &grid.cell(row, column), kind));
        }
    }
    Ok(())
}
