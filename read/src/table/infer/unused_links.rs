//! Looks for links in the columns that a reading leaves out.

use std::collections::HashSet;

use anyhow::Result;

use super::context::Table;
use super::keys::Keys;
use super::network::{PATIENCE, key_columns, names_anything};
use crate::table::grid::cells::whole_number;
use crate::table::grid::link_columns;
use crate::table::grid::vocabulary::{
    LINK_HINTS, MEASURE_HINTS, NO_LINK_HINTS, OUTLINE_CODE, PARENT,
};

/// A column that names tasks.
pub(crate) struct Suspect {
    pub(crate) column: usize,
    /// The first line on which it does so.
    pub(crate) line: usize,
}

/// The first column outside `used` that names tasks and says something new. `is_known` is asked
/// about its links, each way round.
pub(crate) fn find(
    table: &Table,
    used: &[usize],
    is_known: impl Fn(&Keys, &HashSet<(usize, usize)>) -> bool,
) -> Result<Option<Suspect>> {
    let Table { grid, headers, .. } = table;
    let key_columns = key_columns(table)?.concat();
    let headed = link_columns::find(headers, &Default::default());
    // One job may wait for another.
    let all_keys: Vec<_> = key_columns
        .iter()
        .chain(&table.case)
        .map(|&column| Keys::of_column(table, column))
        .collect();
    for column in 0..headers.width() {
        let is_headed = headed.iter().any(|link| link.column == column);
        let is_hinted = is_headed || headers.hints_at(column, LINK_HINTS);
        let is_other = used.contains(&column)
            || key_columns.contains(&column)
            || headers.hints_at(column, NO_LINK_HINTS);
        if is_other || headers.is(column, PARENT) || headers.is(column, OUTLINE_CODE) {
            continue;
        }
        let readings: Vec<_> = all_keys
            .iter()
            .filter(|keys| is_hinted || keys.column != table.case)
            .map(|keys| (keys, keys.mentions(column, if is_hinted { PATIENCE } else { 0 })))
            .filter(|(_, mentions)| {
                mentions.hits() > 0 && (is_hinted || mentions.faults.is_empty())
            })
            .filter(|(_, mentions)| {
                is_headed || could_be_links(table, column, &mentions.links, is_hinted)
            })
            .collect();
        let says_nothing_new = readings.iter().any(|(keys, mentions)| {
            let turned = mentions.links.iter().map(|&(named, own)| (own, named));
            is_known(keys, &mentions.links.iter().copied().collect())
                || is_known(keys, &turned.collect())
        });
        match readings.first() {
            Some((_, mentions)) if !says_nothing_new => {
                let line = mentions.links.first().map_or(headers.line, |&(_, own)| grid.line(own));
                return Ok(Some(Suspect { column, line }));
            }
            None if is_headed && names_anything(table, column) => {
                table
                    .remarks
                    .warn(format!("{} is left out, as it names no task", headers.quoted(column)));
            }
            _ => {}
        }
    }
    Ok(None)
}

/// Any small numbers name tasks that are numbered. As links, they leave some task free to start.
fn could_be_links(table: &Table, column: usize, links: &[(usize, usize)], is_hinted: bool) -> bool {
    let grid = table.grid;
    if links.iter().any(|(named, own)| named == own) {
        return false;
    }
    if grid.filled(column).all(|(_, cell)| {
        !cell.starts_with(|digit: char| digit.is_ascii_digit()) || !is_amount(&cell)
    }) {
        return true;
    }
    let waiting: HashSet<_> = links.iter().map(|&(_, own)| own).collect();
    let has_lists = waiting.len() < links.len();
    let looks_back = grid.filled(column).count() < grid.rows.len()
        && links.iter().all(|(named, own)| named < own);
    !table.headers.hints_at(column, MEASURE_HINTS)
        && waiting.len() < grid.rows.len()
        && (is_hinted || has_lists || looks_back)
}

fn is_amount(cell: &str) -> bool {
    cell.split([',', ' ']).all(|part| whole_number(part).is_some())
}
