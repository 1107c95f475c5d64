//! Two stray quotes, such as marks for inches, make one cell of all the rows between them.

use std::cell::LazyCell;
use std::collections::HashSet;

use anyhow::{Result, bail};

use super::cells::tidy;
use super::rows::Grid;
use super::vocabulary::LINK_HINTS;

pub(crate) fn refuse(grid: &Grid, agent_column: usize) -> Result<()> {
    let Some(delimiter) = grid.delimiter else { return Ok(()) };
    let agents = LazyCell::new(|| {
        HashSet::<_>::from_iter(grid.filled(agent_column).map(|(_, agent)| agent))
    });
    let width = grid.headers.names.len();
    for row in grid.all_rows() {
        let cells = (0..grid.width(row)).map(|column| (column, grid.raw(row, column)));
        for (column, cell) in cells.filter(|(_, cell)| cell.contains('\n')) {
            let lines: Vec<Vec<_>> =
                cell.split('\n').map(|line| line.split(delimiter).collect()).collect();
            let is_list = column < width && grid.headers.hints_at(column, LINK_HINTS);
            let could_be_cut = !is_list && column + lines[0].len() >= width;
            let is_row = |at: usize| {
                let (pieces, is_last) = (&lines[at], at + 1 == lines.len());
                let count = pieces.len() + if is_last { grid.width(row) - column - 1 } else { 0 };
                let has_agent =
                    pieces.get(agent_column).is_some_and(|piece| agents.contains(&*tidy(piece)));
                // In a sentence, a space follows each comma.
                let is_prose = pieces.iter().skip(1).any(|piece| piece.starts_with(' '));
                (has_agent && pieces.len() > 1 && (count >= width || !is_prose))
                    || (could_be_cut && count == width && !is_prose)
            };
            if let Some(at) = (1..lines.len()).find(|&at| is_row(at)) {
                bail!(
                    "line {}: a quote opens a cell that swallows line {}, which looks like a row; remove \
                     the quote, or double it and put the whole cell in quotes",
                    grid.line(row),
                    grid.line(row) + at
                );
            }
        }
    }
    Ok(())
}
