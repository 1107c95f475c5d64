//! What every step of reading a table needs.

use std::cell::RefCell;
use std::rc::Rc;

use super::grid::headers::Headers;
use super::grid::rows::Grid;
use super::grid::vocabulary::{FURTHER_STEP, STEP};
use super::reading::Reading;
use crate::instance::Instance;
use crate::messages::Remarks;
use crate::time::columns::{self, Heading, Hints, Misfit, Spelt};

#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) headers: &'a Headers,
    pub(crate) remarks: &'a Remarks,
    pub(crate) times: &'a Times,
    /// The instance of the stored solution that the table is read for.
    pub(crate) former: Option<&'a Instance>,
}

/// The last few columns that were parsed, since each reading that is weighed needs them again.
pub(crate) type Times = RefCell<Vec<((Vec<usize>, Hints, Vec<bool>), Vec<Rc<Spelt>>)>>;

impl Table<'_> {
    /// The steps or moments that some columns give together, by row, in each way that they can be
    /// meant. Only `rows` are read, and a misfit has one of those.
    pub(crate) fn moments(
        &self,
        reading: &Reading,
        columns: &[usize],
        rows: impl Iterator<Item = usize>,
    ) -> Result<Vec<Rc<Spelt>>, Misfit> {
        const MOST_KEPT: usize = 3;
        let (grid, headers, first) = (self.grid, self.headers, columns[0]);
        let heading =
            match [STEP, FURTHER_STEP, "order"].iter().any(|stems| headers.is(first, stems)) {
                true => Heading::Steps,
                false if headers.hints_at(first, "date day") => Heading::Dates,
                false => Heading::Other,
            };
        let hints =
            Hints { heading, date_order: reading.cells.date_order, dots: reading.cells.dots };
        let mut is_read = vec![false; grid.len()];
        rows.for_each(|row| is_read[row] = true);
        let rows = Vec::from_iter(grid.all_rows().filter(|&row| is_read[row]));
        let (key, mut known) = ((columns.to_vec(), hints, is_read), self.times.borrow_mut());
        if let Some((_, ways)) = known.iter().find(|(other, _)| *other == key) {
            return Ok(ways.clone());
        }
        let cells = Vec::from_iter(rows.iter().map(|&row| grid.joined(row, columns)));
        let ways = columns::readings(&cells, hints)
            .map_err(|misfit| Misfit { at: rows[misfit.at], ..misfit })?;
        let ways = Vec::from_iter(ways.into_iter().map(|spelt| {
            let mut values = vec![0; grid.len()];
            rows.iter().zip(&spelt.values).for_each(|(&row, &value)| values[row] = value);
            Rc::new(Spelt { values, ..spelt })
        }));
        known.truncate(MOST_KEPT - 1);
        known.push((key, ways.clone()));
        Ok(ways)
    }
}
