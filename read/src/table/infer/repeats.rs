//! A task may take several rows, one for each link. But one name may also be used for two tasks.

use std::collections::HashMap;

use super::Inference;
use crate::options::SameId;
use crate::table::build::keys::Keys;
use crate::table::context::Table;
use crate::table::reading::Reading;
use crate::text::quoted;

impl Inference<'_> {
    /// "cut" in two jobs is two tasks, or one that both jobs need. With two agents it can only be two.
    pub(super) fn ask_about_names_in_several_cases(&mut self) {
        let Table { grid, headers, .. } = self.table;
        let Reading { agent, case: Some(case), keys: Some(key), .. } = self.reading else { return };
        let scope = Keys::new(grid, &self.reading, Some(key)).scope;
        let Some(cases) = scope.filter(|_| self.given.case_column.is_none()) else { return };
        let mut firsts = HashMap::new();
        let with_first = |(row, name)| [row, *firsts.entry(name).or_insert(row)];
        let rows = Vec::from_iter(grid.filled(key).map(with_first));
        let has_one_agent =
            rows.iter().all(|&[row, first]| grid.cell(row, agent) == grid.cell(first, agent));
        if let Some(&rows) =
            rows.iter().find(|&&[row, first]| has_one_agent && cases[row] != cases[first])
        {
            let mut as_one = self.reading.with(|reading| reading.case = None);
            as_one.cells.case_column = Some(String::new());
            let doubt = format!(
                "{}, under another {}, as two tasks or as one",
                self.repeat(key, rows),
                headers.quoted(case)
            );
            self.ask(&[self.reading.clone(), as_one], &doubt);
        }
    }

    /// The rows of one task should agree in their label, or without one in all their words.
    pub(super) fn ask_about_repeated_ids(&mut self) {
        let Table { grid, headers, .. } = self.table;
        let Reading { keys: Some(key), label, ref cells, .. } = self.reading else { return };
        if cells.same_id.is_some() || cells.case_column == Some(String::new()) {
            return;
        }
        let firsts = Keys::new(grid, &self.reading, Some(key)).task_of_row;
        let is_text = |cell: &str| {
            !cell.is_empty() && (label.is_some() || cell.starts_with(char::is_alphabetic))
        };
        let differs = |&(row, column): &(usize, usize)| {
            let [own, first] = [row, firsts[row]].map(|row| grid.cell(row, column));
            own != first && is_text(own) && is_text(first)
        };
        let columns = label.map_or_else(|| self.unused(), |label| vec![label]).into_iter();
        let mut cells = columns.flat_map(|column| grid.all_rows().map(move |row| (row, column)));
        if let Some((row, column)) = cells.find(differs) {
            let with = |way| self.reading.with(|reading| reading.cells.same_id = Some(way));
            let doubt = format!(
                "{}, with another {}",
                self.repeat(key, [row, firsts[row]]),
                headers.quoted(column)
            );
            self.ask(&[SameId::Split, SameId::Join].map(with), &doubt);
        }
    }

    fn repeat(&self, key: usize, [row, first]: [usize; 2]) -> String {
        let grid = self.table.grid;
        format!(
            "line {}: {} is also on line {}",
            grid.line(row),
            quoted(grid.cell(row, key)),
            grid.line(first)
        )
    }
}
