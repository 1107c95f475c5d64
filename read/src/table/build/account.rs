//! Tells the user how a table was read, and what was left out.

use crate::instance::Instance;
use crate::remarks::at_lines;
use crate::table::infer::context::Table;
use crate::text::counted;

pub(crate) struct Account<'a> {
    table: &'a Table<'a>,
    phrases: Vec<String>,
    pub(crate) used: Vec<usize>,
    left_out: Vec<String>,
}

impl<'a> Account<'a> {
    pub(crate) fn new(table: &'a Table) -> Self {
        Self { table, phrases: Vec::new(), used: Vec::new(), left_out: Vec::new() }
    }

    /// `role` is followed by the headers, as in "agents from". Without columns nothing is said.
    pub(crate) fn uses(&mut self, role: &str, columns: impl IntoIterator<Item = usize>) {
        let columns = Vec::from_iter(columns);
        if !columns.is_empty() {
            self.says(&format!("{role} {}", self.table.headers.listed(columns.clone())));
            self.used.extend(columns);
        }
    }

    pub(crate) fn says(&mut self, phrase: &str) {
        self.phrases.push(phrase.into());
    }

    /// `why` follows "3 rows (line 4 and others)".
    pub(crate) fn leaves_out(&mut self, lines: &[usize], why: &str) {
        if !lines.is_empty() {
            self.left_out.push(format!("left out {} {why}", at_lines("row", lines)));
        }
    }

    pub(crate) fn leaves_out_unassigned(&mut self, lines: &[usize]) {
        self.leaves_out(
            lines,
            "without an agent; links are carried through them, and their time is not counted",
        );
        if 2 * lines.len() > self.table.grid.rows.len() {
            self.table.remarks.warn(
                "most rows have no agent; if an empty cell means \"as above\", fill it in".into(),
            );
        }
    }

    pub(crate) fn close(self, instance: &Instance, cases: Option<usize>) {
        let Table { grid, headers, remarks, agent, .. } = self.table;
        remarks.note(self.phrases.join(", "));
        let rows = counted(grid.rows.len(), "row");
        remarks.tally(
            &cases.map_or(rows.clone(), |cases| format!("{rows} of {}", counted(cases, "case"))),
            instance,
        );
        self.left_out.into_iter().for_each(|note| remarks.note(note));
        let is_unused = |column: &usize| {
            !self.used.contains(column)
                && !headers.names[*column].is_empty()
                && grid.is_filled(*column)
        };
        let unused: Vec<_> = (0..headers.width()).filter(is_unused).collect();
        if !unused.is_empty() {
            remarks.note(format!(
                "left out {}: {}",
                counted(unused.len(), "column"),
                headers.listed(unused)
            ));
        }
        agent.mention_rivals(grid, remarks);
        if grid.rows.is_empty() {
            remarks.warn("there are no rows below the header".into());
        } else if instance.precedences.is_empty() && instance.agents.len() > 1 {
            remarks.warn(
                "no task waits for another, so nothing can deadlock; are these the right columns?"
                    .into(),
            );
        }
    }
}
