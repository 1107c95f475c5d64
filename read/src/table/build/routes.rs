//! A row per event: a case at an agent. Each case becomes a chain of tasks.

use anyhow::Result;
use indexmap::IndexMap;

use super::account::Account;
use super::lengths::Lengths;
use super::{data, timeframes};
use crate::durations::Durations;
use crate::instance::Instance;
use crate::remarks::at_lines;
use crate::table::grid::cells::is_placeholder;
use crate::table::grid::vocabulary::{ACTIVITY, STEP};
use crate::table::infer::agents::Agents;
use crate::table::infer::context::Table;
use crate::table::infer::deeds::Deed;
use crate::table::infer::length_columns::Length;
use crate::table::infer::lifecycle::Log;
use crate::table::infer::ordering::{Order, Routes, Sorter};
use crate::table::infer::spellings::Spellings;
use crate::table::infer::values::timestamps::Kind;
use crate::table::infer::values::transitions;
use crate::table::infer::{labels, unused_dates, unused_order};
use crate::text::quoted;

/// A table read as routes, before anything is said of it.
pub(crate) struct Cases<'a> {
    table: &'a Table<'a>,
    column: usize,
    names: Vec<String>,
    agents: Agents,
    pub(crate) order: Order,
    length: Length,
    activity: Option<usize>,
    lifecycle: Option<usize>,
    /// By case.
    deeds: Vec<Vec<Deed>>,
    called_off: Vec<usize>,
}

/// These rows by case, in the order of the file.
pub(crate) fn grouped(
    table: &Table,
    column: usize,
    rows: impl Iterator<Item = usize>,
) -> Result<(Vec<String>, Routes)> {
    let mut spellings = Spellings::of("case", table.options.letter_case);
    let mut rows_of_case = IndexMap::<String, Vec<usize>>::new();
    for row in rows {
        let case =
            spellings.settle(table.grid.required(row, column)?.into(), table.grid.line(row))?;
        rows_of_case.entry(case).or_default().push(row);
    }
    warn_of_placeholders(table, &rows_of_case);
    Ok(rows_of_case.into_iter().unzip())
}

fn warn_of_placeholders(table: &Table, rows_of_case: &IndexMap<String, Vec<usize>>) {
    // Cases that are lettered from A to ZZZ include a real NA and TBA.
    let is_code = |case: &str| case.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_in_series = |case: &str| {
        let is_alike = |other: &String| other.len() == case.len() && is_code(other);
        is_code(case) && rows_of_case.keys().any(|other| is_alike(other) && !is_placeholder(other))
    };
    for (case, rows) in
        rows_of_case.iter().filter(|(case, _)| is_placeholder(case) && !is_in_series(case))
    {
        let lines = Vec::from_iter(rows.iter().map(|&row| table.grid.line(row)));
        table.remarks.warn(format!(
            "{} is read as a case, in {}; if it stands for a missing one, fill that in, since a \
             route that lacks a step can hide a deadlock",
            quoted(case),
            at_lines("row", &lines)
        ));
    }
}

impl<'a> Cases<'a> {
    pub(crate) fn read(table: &'a Table, column: usize) -> Result<Self> {
        let grid = table.grid;
        grid.ensure_no_surplus()?;
        grid.ensure_headed_once(&[column])?;
        table.agent.ensure_cases_move(grid, column)?;
        let agents = Agents::read(table, |_| true)?;
        let agent_of_row = &agents.of_row;
        let (names, routes) =
            grouped(table, column, grid.all_rows().filter(|&row| agent_of_row[row].is_some()))?;
        let sorter = Sorter { table, routes: &routes, agent_of_row };
        let order = sorter.order()?;
        let length =
            Length::find(table, &[order.columns.clone(), table.time_columns()].concat(), true)?;
        let mut used = [table.taken(), table.time_columns(), order.columns.clone()].concat();
        if let Length::Column(column, _) = length {
            used.push(column);
        }
        if !table.options.names_order() {
            unused_dates::refuse(&sorter, &order, &used)?;
            unused_order::refuse(&sorter, &order, &used)?;
        }
        let activity = labels::column(table, &format!("{ACTIVITY} {STEP}"), &used)?;
        let (mut deeds, lifecycle) =
            Log { table, order: &order, agent_of_row, activity }.deeds()?;
        let called_off =
            deeds.iter_mut().flat_map(|deeds| deeds.extract_if(.., |deed| deed.is_called_off));
        let called_off = called_off.flat_map(|deed| deed.rows).map(|row| grid.line(row)).collect();
        let activity = activity.filter(|&column| {
            activity != lifecycle || transitions::with_names(grid, column).is_some()
        });
        Ok(Self {
            table,
            column,
            names,
            agents,
            order,
            length,
            activity,
            lifecycle,
            deeds,
            called_off,
        })
    }

    pub(crate) fn account(&self) -> Account<'a> {
        let mut account = Account::new(self.table);
        account.uses("cases from", [self.column]);
        account.uses("agents from", [self.table.agent.column]);
        match self.order.columns.is_empty() {
            true => account.says("in the order of the rows"),
            false => account.uses("in the order of", self.order.columns.clone()),
        }
        account.uses("starts and ends from", self.lifecycle);
        account.uses("durations from", self.length.columns());
        account.uses("labels from", self.activity);
        account
    }

    fn agent(&self, deed: &Deed) -> Option<usize> {
        self.agents.of_row[deed.row()]
    }

    /// Consecutive deeds at one agent are one task.
    fn visits(&self, case: usize) -> impl Iterator<Item = &[Deed]> {
        self.deeds[case].chunk_by(|one, next| self.agent(one) == self.agent(next))
    }

    pub(crate) fn instance(&self) -> Result<Instance> {
        let grid = self.table.grid;
        let mut instance = self
            .agents
            .instance_of(self.deeds.iter().flatten().filter_map(|deed| self.agent(deed)));
        let (mut all_stamps, mut all_visits) = (Vec::new(), Vec::new());
        for (case, name) in self.names.iter().enumerate() {
            for (step, deeds) in (1..).zip(self.visits(case)) {
                let agent = instance
                    .add_agent(self.agent(&deeds[0]).map_or("", |agent| self.agents.name(agent)));
                let task = instance.add_task(format!("{name}.{step}"), agent)?;
                if step > 1 {
                    instance.add_precedence(task - 1, task)?;
                }
                let (stamps, activities) = self.stamps(deeds);
                instance.activities.extend(self.lifecycle.map(|_| activities));
                all_stamps.push(stamps);
                all_visits.push(deeds);
            }
        }
        instance.stamps = Some(all_stamps);
        instance.durations = self.durations(&all_visits);
        if self.activity.is_some()
            || (self.order.kind != Kind::Number && self.table.options.label_column.is_none())
        {
            instance.labels = all_visits.iter().map(|deeds| self.label(deeds)).collect();
        }

        let mut account = self.account();
        let rows = |deeds: &&[Deed]| {
            Vec::from_iter(deeds.iter().flat_map(|deed| deed.rows.iter().copied()))
        };
        timeframes::set(
            &mut instance,
            self.table,
            &Vec::from_iter(all_visits.iter().map(rows)),
            &mut account,
        )?;
        if let Some(column) = self.table.data_column()? {
            account.uses("data from", [column]);
            for (task, deeds) in all_visits.iter().enumerate() {
                data::set(
                    &mut instance,
                    task,
                    grid,
                    column,
                    &Vec::from_iter(deeds.iter().map(Deed::row)),
                )?;
            }
        }
        account.leaves_out_unassigned(&grid.lines_where(|row| self.agents.of_row[row].is_none()));
        account
            .leaves_out(&self.called_off, "of activities that were called off before they started");
        account.close(&instance, Some(self.names.len()));
        self.tell_of_unsure_steps();
        Ok(instance)
    }

    /// The steps or times of a visit, and the place among them at which each of its deeds begins.
    fn stamps(&self, deeds: &[Deed]) -> (Vec<String>, Vec<usize>) {
        let (mut stamps, mut starts) = (Vec::new(), Vec::new());
        for deed in deeds {
            let start = stamps.len();
            for stamp in deed.rows.iter().map(|&row| self.order.stamp(self.table.grid, row)) {
                if !stamp.is_empty() && stamps.last() != Some(&stamp) {
                    stamps.push(stamp);
                }
            }
            starts.extend((stamps.len() > start).then_some(start));
        }
        (stamps, starts)
    }

    fn label(&self, deeds: &[Deed]) -> String {
        let grid = self.table.grid;
        let time = if self.order.kind == Kind::Number {
            String::new()
        } else {
            self.order.stamp(grid, deeds[0].row())
        };
        let activity = |deed: &Deed| {
            let cell = grid.cell(deed.row(), self.activity?);
            Some(if self.activity == self.lifecycle {
                transitions::activity(&cell).to_owned().into()
            } else {
                cell
            })
        };
        labels::of_visit(deeds.iter().filter_map(activity), &time)
    }

    fn durations(&self, visits: &[&[Deed]]) -> Durations {
        let (grid, mut lengths) = (self.table.grid, Lengths::new(self.table, self.length));
        let span =
            |deed: &Deed| deed.start.zip(deed.end).filter(|_| self.order.kind != Kind::Number);
        let is_by_lifecycle = matches!(self.length, Length::Absent)
            && self.table.options.duration_column.is_none()
            && self.lifecycle.is_some()
            && visits.iter().copied().flatten().all(|deed| span(deed).is_some());
        let mut entry = |deed: &Deed| match span(deed).filter(|_| is_by_lifecycle) {
            Some((start, end)) => {
                lengths.push_span(start, [start, end].map(|row| self.order.stamp(grid, row)))
            }
            None => {
                let tells = |&&row: &&usize| {
                    self.length.columns().iter().all(|&column| !grid.cell(row, column).is_empty())
                };
                lengths.push(deed.rows.iter().rfind(tells).copied().unwrap_or(deed.row()))
            }
        };
        let entries: Vec<Vec<_>> =
            visits.iter().map(|deeds| deeds.iter().map(&mut entry).collect()).collect();
        lengths.summed(&entries)
    }

    /// Precedences that the file does not vouch for.
    fn tell_of_unsure_steps(&self) {
        let (values, mut ties, mut overlaps) = (&self.order.values, Vec::new(), Vec::new());
        let span = |deed: &Deed| (values[deed.row()], values[deed.end.unwrap_or(deed.row())]);
        for pair in self.deeds.iter().flat_map(|deeds| deeds.windows(2)) {
            let (one, next, line) =
                (span(&pair[0]), span(&pair[1]), self.table.grid.line(pair[1].row()));
            if self.order.columns.is_empty() || self.agent(&pair[0]) == self.agent(&pair[1]) {
                continue;
            } else if one == next {
                ties.push(line);
            } else if one.1 > next.0 {
                overlaps.push(line);
            }
        }
        let remarks = self.table.remarks;
        if !ties.is_empty() {
            remarks.note(format!(
                "the order of the file settles {} between agents",
                at_lines("tie", &ties)
            ));
        }
        if !overlaps.is_empty() {
            let starts = at_lines("start", &overlaps);
            remarks.warn(format!("activities of a case overlap, at {starts}; each is taken to wait for the one that started before it"));
        }
    }
}
