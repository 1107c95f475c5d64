//! Judges which column, if any, says that rows are the start and the end of one activity.

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::context::Table;
use super::deeds::{self, Deed};
use super::ordering::Order;
use crate::table::grid::cells::folded;
use crate::table::grid::vocabulary::LIFECYCLE;
use crate::table::infer::values::transitions::{self, Transition, Transitions};
use crate::text::flag;

/// In a log, most of what begins also ends. A status is joined only by chance.
fn is_log(deeds: &[Vec<Deed>]) -> bool {
    let all = || deeds.iter().flatten();
    let whole = all().filter(|deed| deed.start.is_some() && deed.end.is_some()).count();
    let unfinished = all().filter(|deed| deed.end.is_none() && !deed.is_called_off).count();
    unfinished <= whole
}

/// Codes for something else, such as inpatient and outpatient, pair up only here and there.
fn are_mostly_pairs(deeds: &[Vec<Deed>]) -> bool {
    let all = || deeds.iter().flatten();
    2 * all().filter(|deed| deed.is_joined()).count() > all().count()
}

pub(crate) struct Log<'a> {
    pub(crate) table: &'a Table<'a>,
    pub(crate) order: &'a Order,
    pub(crate) agent_of_row: &'a [Option<usize>],
    pub(crate) activity: Option<usize>,
}

impl Log<'_> {
    /// The deeds of each case in the order of their starts, and the column by which rows were joined.
    pub(crate) fn deeds(&self) -> Result<(Vec<Vec<Deed>>, Option<usize>)> {
        let Table { headers, options, .. } = self.table;
        let taken = [self.table.taken(), self.order.columns.clone()].concat();
        let columns: IndexSet<_> = match &options.lifecycle_column {
            Some(_) => headers.flagged(&options.lifecycle_column, || None)?.into_iter().collect(),
            None => headers
                .all(LIFECYCLE)
                .chain(0..headers.width())
                .filter(|column| !taken.contains(column))
                .collect(),
        };
        for column in columns {
            if let Some(deeds) = self.joined_by(column)? {
                return Ok((deeds, Some(column)));
            }
        }
        Ok((self.apart(), None))
    }

    fn apart(&self) -> Vec<Vec<Deed>> {
        self.order.routes.iter().map(|rows| rows.iter().copied().map(Deed::of).collect()).collect()
    }

    /// `None` if the column holds something else, such as the status of each row.
    fn joined_by(&self, column: usize) -> Result<Option<Vec<Vec<Deed>>>> {
        let Table { grid, headers, options, remarks, .. } = self.table;
        let is_trusted = options.lifecycle_column.is_some() || headers.is(column, LIFECYCLE);
        if let Some(transitions) = transitions::of_column(grid, column, is_trusted) {
            return self.joined_by_words(column, transitions, is_trusted);
        }
        let codes = transitions::of_codes(grid, column, &self.order.routes, is_trusted);
        if let Some(deeds) = codes.map(|by_row| self.join_all(column, &by_row, false)) {
            // We only guess what the codes mean, and joining in error could hide a deadlock.
            if options.lifecycle_column.is_some() && is_log(&deeds) {
                return Ok(Some(deeds));
            }
            if are_mostly_pairs(&deeds) {
                self.ensure_joining_changes_nothing(column, &deeds)?;
                return Ok(None);
            }
        }
        let mut cells = grid.filled(column).map(|(_, cell)| folded(&cell));
        if is_trusted && cells.next().is_some_and(|first| cells.any(|cell| cell != first)) {
            let (line, name) = (headers.line, headers.quoted(column));
            remarks.warn(format!(
                "line {line}: {name} does not hold start and complete, so each row is an activity"
            ));
        }
        Ok(None)
    }

    fn joined_by_words(
        &self,
        column: usize,
        Transitions { by_row, has_names, has_other_words }: Transitions,
        is_trusted: bool,
    ) -> Result<Option<Vec<Vec<Deed>>>> {
        // "Arrival", "Consult" and "Departure" are three activities.
        if !is_trusted && !has_names && has_other_words && self.activity == Some(column) {
            return Ok(None);
        }
        let deeds = self.join_all(column, &by_row, has_names);
        if !deeds.iter().flatten().any(Deed::is_joined) {
            // The two rows of an activity may call it differently.
            let by_agent = (!has_names).then(|| self.join_cases(&by_row, &|row| self.agent(row)));
            return Ok(by_agent.filter(|deeds| deeds.iter().flatten().all(Deed::is_joined)));
        }
        let may_be_activities = has_other_words && self.activity_beside(column).is_none();
        if is_trusted || (is_log(&deeds) && !may_be_activities) {
            return Ok(Some(deeds));
        }
        self.ensure_joining_changes_nothing(column, &deeds)?;
        Ok(None)
    }

    fn ensure_joining_changes_nothing(&self, column: usize, deeds: &[Vec<Deed>]) -> Result<()> {
        let Table { grid, headers, .. } = self.table;
        let Some(first) = deeds.iter().flatten().find(|deed| deed.is_joined()) else {
            return Ok(());
        };
        ensure!(
            self.visits(deeds) == self.visits(&self.apart()),
            "line {}: by {}, this row and line {} may tell of one activity. Give {} if so, or \
             --lifecycle-column \"\" if each row is an activity",
            grid.line(first.rows[0]),
            headers.quoted(column),
            grid.line(first.rows[1]),
            flag("--lifecycle-column", &headers.names[column])
        );
        Ok(())
    }

    fn activity_beside(&self, column: usize) -> Option<usize> {
        self.activity.filter(|&activity| activity != column)
    }

    fn agent(&self, row: usize) -> String {
        self.table.grid.cell(row, self.table.agent.column).into_owned()
    }

    /// Joins rows that name the same activity, or without such names the same agent.
    fn join_all(&self, column: usize, by_row: &[Transition], has_names: bool) -> Vec<Vec<Deed>> {
        let grid = self.table.grid;
        self.join_cases(by_row, &|row| match self.activity_beside(column) {
            Some(activity) => grid.cell(row, activity).into(),
            None if has_names => transitions::activity(&grid.cell(row, column)).into(),
            None => self.agent(row),
        })
    }

    fn join_cases(
        &self,
        by_row: &[Transition],
        activity: &dyn Fn(usize) -> String,
    ) -> Vec<Vec<Deed>> {
        let join =
            |rows: &Vec<_>| deeds::join(self.order, self.agent_of_row, rows, by_row, activity);
        self.order.routes.iter().map(join).collect()
    }

    /// The agents that each case meets in turn.
    fn visits(&self, deeds: &[Vec<Deed>]) -> Vec<Vec<Option<usize>>> {
        let of_case = |deeds: &Vec<Deed>| {
            let done = deeds.iter().filter(|deed| !deed.is_called_off);
            let mut agents: Vec<_> = done.map(|deed| self.agent_of_row[deed.row()]).collect();
            agents.dedup();
            agents
        };
        deeds.iter().map(of_case).collect()
    }
}
