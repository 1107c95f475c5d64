//! Two stray quotes, such as marks for inches, make one cell of all the rows between them.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::cells::tidy;
use super::rows::Grid;
use super::vocabulary::LINK_HINTS;

pub(crate) fn refuse(grid: &Grid, agent_column: usize) -> Result<()> {
    let Some(delimiter) = grid.delimiter else { return Ok(()) };
    let mut broken = grid.rows.iter().filter(|row| row.cells.as_slice().contains('\n')).peekable();
    if broken.peek().is_none() {
        return Ok(());
    }
    let agents: HashSet<_> = grid.filled(agent_column).map(|(_, agent)| agent).collect();
    let width = grid.headers.names.len();
    for row in broken {
        for (column, cell) in row.cells.iter().enumerate().filter(|(_, cell)| cell.contains('\n')) {
            let lines: Vec<Vec<_>> =
                cell.split('\n').map(|line| line.split(delimiter).collect()).collect();
            let is_list = column < width && grid.headers.hints_at(column, LINK_HINTS);
            let could_be_cut = !is_list && column + lines[0].len() >= width;
            let is_row = |at: usize| {
                let (pieces, is_last) = (&lines[at], at + 1 == lines.len());
                let count = pieces.len() + if is_last { row.cells.len() - column - 1 } else { 0 };
                let has_agent =
                    pieces.get(agent_column).is_some_and(|piece| agents.contains(&tidy(piece)));
                // In a sentence, a space follows each comma.
                let is_prose = pieces.iter().skip(1).any(|piece| piece.starts_with(' '));
                (has_agent && pieces.len() > 1 && (count >= width || !is_prose))
                    || (could_be_cut && count == width && !is_prose)
            };
            if let Some(at) = (1..lines.len()).find(|&at| is_row(at)) {
                bail!(
                    "line {}: a quote opens a cell that swallows line {}, which looks like a row; remove \
                     the quote, or double it and put the whole cell in quotes",
                    row.line,
                    row.line + at
                );
            }
        }
    }
    Ok(())
}
