//! Judges which column, if any, shows that some rows are summaries of others.

use anyhow::{Result, bail};

use super::Inference;
use crate::flag::OUTLINE_COLUMN;
use crate::table::build::network::Network;
use crate::table::build::outline::{Form, Outline};
use crate::table::context::Table;
use crate::table::grid::cells::{folded, whole_number};
use crate::table::grid::rows::Grid;
use crate::table::grid::vocabulary::{OUTLINE_CODE, OUTLINE_LEVEL, PARENT};
use crate::text::quoted;

impl Inference<'_> {
    /// Unless a flag names it, an outline counts only if a link touches a summary. Otherwise its rows hinder nothing.
    pub(super) fn choose_outline(&mut self, Network { keys, links, .. }: &Network) -> Result<()> {
        let (Table { grid, headers, .. }, is_told) =
            (self.table, self.given.outline_column.is_some());
        let clear: Vec<_> = headers.all(OUTLINE_LEVEL).chain(headers.all(OUTLINE_CODE)).collect();
        let mut columns = Vec::from_iter(headers.flagged(&self.options.outline_column, || None)?);
        if !is_told {
            let named = self.reading.names.into_iter().chain(headers.task_columns().concat());
            // Numbers are indented only to align them.
            let is_words =
                |column| grid.filled(column).any(|(_, cell)| cell.starts_with(char::is_alphabetic));
            let shown = (0..headers.width()).filter(|&column| match Form::of(grid, column) {
                Form::Indents => is_words(column),
                form => form == Form::Groups,
            });
            let is_free = |column: &usize| {
                *column != self.reading.agent
                    && self.reading.links.iter().all(|link| link.column != *column)
            };
            columns.extend(
                clear
                    .iter()
                    .copied()
                    .chain(headers.all("level outline"))
                    .chain(headers.all(PARENT))
                    .chain(named)
                    .chain(shown)
                    .filter(is_free),
            );
        }
        let has_agent = |row: usize| !grid.cell(row, self.reading.agent).is_empty();
        let ends = || links.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
        for column in columns {
            let is_clear = clear.contains(&column);
            let is_levels =
                || headers.is(column, "level outline") && descends_by_steps(grid, column);
            if Form::of(grid, column) == Form::Levels && !(is_told || is_clear || is_levels()) {
                continue;
            }
            let outline = Outline::read(self.table, &self.reading, keys, column)?;
            let mut touched =
                ends().map(|(row, _)| row).filter(|&row| outline.is_summary[row]).peekable();
            // No planning tool lets a task wait for its own heading.
            let has_own_task_waiting =
                ends().any(|(upper, lower)| has_agent(upper) && outline.is_above(upper, lower));
            if !is_told && (touched.peek().is_none() || has_own_task_waiting && !is_clear) {
                continue;
            }
            let doubted = touched
                .find(|&row| has_agent(row))
                .filter(|_| !is_told && (has_own_task_waiting || !is_clear));
            let (apart, name) = (self.reading.clone(), headers.quoted(column));
            self.reading.outline = Some(column);
            if let Some(row) = doubted {
                let (line, task) = (grid.line(row), quoted(&keys.names[row]));
                let doubt = format!(
                    "line {line}: {task} has links, and by column {name} it is a summary of other rows, or else a task"
                );
                self.ask(&[self.reading.clone(), apart], &doubt);
            }
            return Ok(());
        }
        // A column "Summary" of yes and no says which rows are summaries, but not of what.
        let Some(column) = headers.first("summary issummary", &[]).filter(|_| !is_told) else {
            return Ok(());
        };
        let is_summary =
            |&row: &usize| ["yes", "true"].contains(&folded(grid.cell(row, column)).as_str());
        match ends().map(|(row, _)| row).filter(is_summary).min() {
            Some(row) => bail!(
                "line {}: this summary has links, and no column says which rows it sums up; add the outline \
                 level, or give {OUTLINE_COLUMN} \"\" if it is a task",
                grid.line(row)
            ),
            None => Ok(()),
        }
    }
}

/// An outline starts at its top, and goes down one level at a time.
fn descends_by_steps(grid: &Grid, column: usize) -> bool {
    let levels: Vec<_> = grid.filled(column).map(|(_, cell)| whole_number(cell)).collect();
    let is_step = |pair: &[Option<u64>]| {
        pair[0].zip(pair[1]).is_some_and(|(one, next)| next.saturating_sub(one) <= 1)
    };
    levels.first() == levels.iter().min()
        && levels.first() <= Some(&Some(1))
        && levels.windows(2).all(is_step)
}
