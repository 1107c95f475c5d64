//! Tells the user how a table was read, and what was left out.

use crate::instance::Instance;
use crate::messages::at_lines;
use crate::table::context::Table;
use crate::table::grid::rows::ROW_GROUP;
use crate::table::reading::{Length, Reading};
use crate::text::counted;

pub(super) struct Account<'a> {
    table: Table<'a>,
    reading: &'a Reading,
    left_out: Vec<String>,
}

impl<'a> Account<'a> {
    pub(super) fn new(table: Table<'a>, reading: &'a Reading) -> Self {
        Self { table, reading, left_out: Vec::new() }
    }

    fn roles(&self) -> String {
        let Reading { agent, case, keys, names, order, .. } = self.reading;
        let (reading, is_of_events) = (self.reading, self.reading.is_of_events());
        let from = |role: &str, columns: Vec<usize>| {
            (!columns.is_empty()).then(|| format!("{role} {}", self.table.headers.listed(columns)))
        };
        let one = |role, column: Option<usize>| from(role, Vec::from_iter(column));
        let links = |role, is_turned| {
            let columns = reading.links.iter().filter(|link| link.holds_successors == is_turned);
            from(
                &format!("{role} {}from", if keys.is_none() { "by row number " } else { "" }),
                columns.map(|link| link.column).collect(),
            )
        };
        let roles = [
            match names {
                _ if is_of_events => one("cases from", *case),
                Some(names) => from(
                    "tasks from",
                    case.filter(|_| order.is_none()).into_iter().chain([*names]).collect(),
                ),
                None => Some("tasks by their row numbers".into()),
            },
            from("agents from", vec![*agent]),
            links("predecessors", false),
            links("successors", true),
            one("summaries from", reading.outline),
            one("a chain for each", case.filter(|_| !is_of_events && order.is_some())),
            order.as_ref().map(|order| {
                from("in the order of", reading.start.iter().chain(order).copied().collect())
                    .unwrap_or("in the order of the rows".into())
            }),
            one("starts and ends from", reading.lifecycle),
            from("durations from", reading.length.columns()),
            one("their units from", reading.units),
            one("set-up times from", reading.setup),
            one("quantities from", reading.quantity),
            one("lags from", reading.lag),
            one("labels from", reading.label),
            one("data from", reading.data),
            one("release times from", reading.release),
            one("due times from", reading.due),
        ];
        Vec::from_iter(roles.into_iter().flatten()).join(", ")
    }

    /// `why` follows "3 rows (line 4 and others)".
    pub(super) fn leaves_out(&mut self, lines: &[usize], why: &str) {
        if !lines.is_empty() {
            self.left_out.push(format!("left out {} {why}", at_lines("row", lines)));
        }
    }

    pub(super) fn leaves_out_unassigned(&mut self, lines: &[usize]) {
        let time = match self.reading.length {
            Length::Between(..) | Length::Lifecycle if self.reading.is_of_events() => {
                "is not counted"
            }
            _ => "counts only between two tasks, as a lag",
        };
        self.leaves_out(
            lines,
            &format!("without an agent; links are carried through them, and their time {time}"),
        );
        if 2 * lines.len() > self.table.grid.len() {
            self.table.remarks.warn(
                "most rows have no agent; if an empty cell means \"as above\", fill it in".into(),
            );
        }
    }

    pub(super) fn close(self, instance: &Instance, cases: Option<usize>) {
        let (Table { grid, headers, remarks, .. }, used) = (self.table, self.reading.columns());
        remarks.note(self.roles());
        let rows = counted(grid.len(), "row");
        remarks.tally(
            &cases.map_or(rows.clone(), |cases| format!("{rows} of {}", counted(cases, "case"))),
            instance,
        );
        self.left_out.into_iter().for_each(|note| remarks.note(note));
        let is_unused = |column: &usize| {
            !used.contains(column)
                && !["", ROW_GROUP].contains(&&*headers.names[*column])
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
        if grid.len() == 0 {
            remarks.warn("there are no rows below the header".into());
        } else if instance.precedences().is_empty() && instance.agent_count() > 1 {
            remarks.warn(
                "no task waits for another, so nothing can deadlock; are these the right columns?"
                    .into(),
            );
        }
    }
}
