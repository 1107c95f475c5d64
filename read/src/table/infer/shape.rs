//! Decides whether a table lists tasks with their links or the events of cases, and takes the steps for each.

use std::collections::HashSet;

use anyhow::{Context, Result, bail};

use super::Inference;
use super::doubt::SOME_FLAGS;
use super::links::names_anything;
use crate::flag::{AFTER_COLUMN, BEFORE_COLUMN, CASE_COLUMN, ORDER_COLUMN};
use crate::messages::{Doubt, Reply};
use crate::options::Shared;
use crate::table::build::agents::Agents;
use crate::table::build::cases::{Cases, case_names};
use crate::table::build::keys::Keys;
use crate::table::build::network::Network;
use crate::table::context::Table;
use crate::table::grid::link_columns::{self, LinkColumn};
use crate::table::grid::vocabulary::{ACTIVITY, AFTER, STEP, TASK_LABEL};

impl Inference<'_> {
    pub(super) fn choose_shape(&mut self) -> Result<()> {
        let (links, is_task_table) = (self.headed_links(), self.is_task_table());
        if is_task_table && links.is_empty() {
            let line = self.table.headers.line;
            bail!(
                "line {line}: name the column of predecessors with {AFTER_COLUMN}, or that of cases with {CASE_COLUMN}"
            );
        }
        self.fill_cases_down();
        if is_task_table { self.read_as_tasks(&links) } else { self.read_as_events() }
    }

    fn headed_links(&self) -> Vec<LinkColumn> {
        let mut links = link_columns::find(self.table.headers, &self.options);
        links.retain(|link| !self.options.asks_for_routes() && link.column != self.reading.agent);
        links
    }

    /// Links may decide, although there is a column of cases.
    pub(super) fn is_task_table(&self) -> bool {
        let Table { grid, headers, .. } = self.table;
        let (links, mut seen) = (self.headed_links(), HashSet::new());
        let Some(case) = self.reading.case.filter(|_| !self.options.asks_for_tasks()) else {
            return true;
        };
        let is_filled = |link: &LinkColumn| names_anything(grid, link.column);
        let has_keys = !self.key_columns()[0].is_empty();
        links.iter().any(|link| headers.is(link.column, AFTER) && (has_keys || is_filled(link)))
            || (links.iter().any(is_filled) && grid.filled(case).all(|(_, cell)| seen.insert(cell)))
    }

    fn read_as_events(&mut self) -> Result<()> {
        let (headers, as_it_was) = (self.table.headers, self.clone());
        let cases = Cases::of_events(self.table, &self.reading)?;
        let order = self.choose_order(&cases)?;
        self.reading.label = self.label(&format!("{ACTIVITY} {STEP}"), &self.unused())?;
        self.choose_lifecycle(&cases, &order)?;
        self.choose_lengths(Some(&order))?;

        let steps = |keys: &Keys| -> HashSet<_> {
            let pairs = order.routes.iter().flat_map(|rows| rows.windows(2));
            pairs.map(|pair| (keys.task_of_row[pair[0]], keys.task_of_row[pair[1]])).collect()
        };
        let suspects =
            self.other_links(self.given.asks_for_routes(), |keys, links| *links == steps(keys));
        let Some(&(suspect, line)) = suspects.first() else { return Ok(()) };
        let (mut as_tasks, headed) = (as_it_was.clone(), as_it_was.headed_links());
        if !headed.is_empty() && as_tasks.choose_links(&headed).is_ok() {
            let says_all =
                |Network { keys, links, .. }| steps(&keys).is_subset(&links.into_iter().collect());
            if Network::read(self.table, &as_tasks.reading).is_ok_and(says_all) {
                *self = as_it_was;
                return self.read_as_tasks(&headed);
            }
        }
        let (case, order) =
            (self.reading.case.unwrap_or(0), self.reading.flags(headers).order_column);
        let is_ruled_out = |holds_successors| {
            link_columns::find(headers, &Default::default())
                .iter()
                .any(|link| link.column == suspect && link.holds_successors != holds_successors)
        };
        let ways = [(AFTER_COLUMN, false), (BEFORE_COLUMN, true)]
            .into_iter()
            .filter(|&(_, way)| !is_ruled_out(way));
        let doubt = format!(
            "line {line}: {} names tasks, and the rows are also steps of each {}. Give {} for those routes, {} for \
             the links, or both with {}{}",
            headers.quoted(suspect),
            headers.quoted(case),
            headers.flag(CASE_COLUMN, case),
            Vec::from_iter(ways.map(|(flag, _)| headers.flag(flag, suspect))).join(" or "),
            ORDER_COLUMN.with(&order[0]),
            self.table.grid.samples([suspect])
        );
        self.doubts.push(Doubt(doubt, Reply::Blank(SOME_FLAGS.into())));
        Ok(())
    }

    fn read_as_tasks(&mut self, links: &[LinkColumn]) -> Result<()> {
        self.choose_links(links)?;
        let free = self.unused();
        self.reading.label =
            self.label(TASK_LABEL, &free)?.filter(|&label| Some(label) != self.reading.names);
        self.choose_lengths(None)?;
        self.ask_about_names_in_several_cases();
        self.ask_about_repeated_ids();
        let network = Network::read(self.table, &self.reading)?;
        self.choose_outline(&network)?;
        self.choose_chains(&network)?;
        self.take_other_links(&network)?;
        if network.keys.scope.is_none() && self.reading.order.is_none() {
            // It changes nothing here, but the next export may use a name in two cases.
            let name = self.reading.case.take().map(|case| self.table.headers.name_for_flag(case));
            self.reading.cells.case_column = self.reading.cells.case_column.take().or(name);
        }
        Ok(())
    }

    /// With `--order-column`, each case is a chain too. Without, a column of steps must not be lost unasked.
    fn choose_chains(&mut self, Network { keys, links, .. }: &Network) -> Result<()> {
        let Table { grid, headers, .. } = self.table;
        if self.options.names_order() {
            let lack = || {
                format!(
                    "line {}: {ORDER_COLUMN} orders cases; name their column with {CASE_COLUMN}",
                    headers.line
                )
            };
            self.reading.case.with_context(lack)?;
            let agents = Agents::read(
                self.table,
                &self.reading.with(|reading| reading.cells.shared = Some(Shared::Whole)),
                |_| true,
            )?;
            let cases = Cases::of_rows(self.table, &self.reading, agents, |_, row| {
                keys.task_of_row[row] == row
            })?;
            return self.choose_order(&cases).map(drop);
        }
        let steps =
            headers.first(STEP, &self.reading.columns()).filter(|_| !self.given.asks_for_tasks());
        let Some((case, step)) = self.reading.case.zip(steps) else { return Ok(()) };
        let cases = Vec::from_iter(case_names(grid, &self.reading));
        if !links.iter().any(|&(one, other)| cases[one] == cases[other]) {
            let by = |order| self.reading.with(|reading| reading.order = Some(order));
            let chained = Some(by(vec![step]))
                .filter(|chained| self.skeleton(chained).is_ok())
                .unwrap_or_else(|| by(Vec::new()));
            self.weigh([self.reading.clone(), chained], |[row, _]| {
                format!(
                    "line {}: {} numbers the steps of each {}, and no link says so",
                    grid.line(row),
                    headers.quoted(step),
                    headers.quoted(case)
                )
            })?;
        }
        Ok(())
    }
}
