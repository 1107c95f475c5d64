//! A row per event: a case at an agent. Each case becomes a chain of tasks.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::Result;
use indexmap::IndexSet;

use super::account::Account;
use super::cases::{Cases, case_names};
use super::data::set_data;
use super::deeds::{Deed, Log};
use super::order::{Order, beside};
use super::skeleton::Skeleton;
use super::{lengths, route_lags, timeframes, unused_times};
use crate::flag::EQUAL_STEPS;
use crate::instance::{Instance, Texts};
use crate::messages::at_lines;
use crate::options::EqualSteps;
use crate::table::context::Table;
use crate::table::reading::{Length, Reading};
use crate::table::values::transitions;
use crate::time::Durations;
use crate::time::timestamps::Kind;

struct Visits<'a> {
    table: Table<'a>,
    reading: &'a Reading,
    log: Log<'a>,
}

/// The tasks of the last step of a route, and of the one before.
#[derive(Default)]
struct Steps {
    before: Range<usize>,
    first: usize,
    value: Option<i128>,
}

impl Steps {
    /// Gives those that the next task waits for. It joins the last step if it has the same value.
    fn add(&mut self, task: usize, begins_route: bool, value: Option<i128>) -> Range<usize> {
        if begins_route || value.is_none() || value != self.value {
            *self = Self {
                before: if begins_route { task } else { self.first }..task,
                first: task,
                value,
            };
        }
        self.before.clone()
    }
}

pub(super) fn skeleton<'a>(table: Table<'a>, reading: &Reading) -> Result<Skeleton<'a>> {
    let cases = Cases::of_events(table, reading)?;
    let order = Order::read(table, reading, &cases.routes)?;
    let visits =
        Visits { table, reading, log: Log::new(table.grid, reading, &cases.agents, &order, true) };
    let (mut skeleton, mut steps) = (Skeleton::default(), Steps::default());
    for (_, step, deeds) in visits.all() {
        let (task, row) = (skeleton.tasks.len(), deeds[0].row());
        skeleton.precedences.extend(
            steps
                .add(task, step == 1, visits.parallel_step(&deeds[0]))
                .map(|before| (before, task)),
        );
        skeleton.tasks.push((row, cases.agents.name_of(row).unwrap_or("")));
    }
    skeleton.precedences.sort_unstable();
    Ok(skeleton)
}

pub(super) fn instance(table: Table, reading: &Reading) -> Result<Instance> {
    let (grid, mut cases) = (table.grid, Cases::of_events(table, reading)?);
    cases.warn_of_placeholders(table);
    let order = Order::read(table, reading, &std::mem::take(&mut cases.routes))?;
    let visits =
        Visits { table, reading, log: Log::new(grid, reading, &cases.agents, &order, true) };
    let (mut account, doubts) = (Account::new(table, reading), visits.unsure_steps());
    table.times.take();
    // What needs much memory for a while comes before the names.
    let mut instance = cases.agents.instance_of(visits.all().map(|(.., deeds)| deeds[0].row()));
    let (durations, mut all_stamps) = (visits.durations(), Texts::default());
    let is_labelled = reading.label.is_some()
        || (order.kind() != Kind::Number && reading.cells.label_column.is_none());
    let mut steps = Steps::default();
    for (case, step, deeds) in visits.all() {
        let agent = instance.add_agent(cases.agents.name_of(deeds[0].row()).unwrap_or(""));
        let task = instance.add_task(format!("{}.{step}", cases.names[case]), agent)?;
        for before in steps.add(task, step == 1, visits.parallel_step(&deeds[0])) {
            instance.add_precedence(before, task)?;
        }
        let (stamps, activities) = visits.stamps(&deeds);
        instance.activities.extend(reading.lifecycle.map(|_| activities));
        all_stamps.set_list(task, &stamps);
        if is_labelled {
            instance.labels.set(task, &visits.label(&deeds));
        }
        if let Some(column) = reading.data {
            set_data(
                &mut instance,
                task,
                table,
                column,
                &Vec::from_iter(deeds.iter().map(Deed::row)),
            )?;
        }
    }
    (instance.stamps, instance.durations) = (Some(all_stamps), durations);
    let rows =
        visits.all().map(|(.., deeds)| deeds.into_iter().flat_map(|deed| deed.rows).collect());
    timeframes::set(&mut instance, table, reading, rows)?;
    let task_of_row = || {
        let mut tasks = vec![None; grid.len()];
        for (task, (.., deeds)) in visits.all().enumerate() {
            deeds.iter().flat_map(|deed| &deed.rows).for_each(|&row| tasks[row] = Some(task));
        }
        tasks
    };
    route_lags::set(&mut instance, table, reading, (&cases.agents, &order.routes), task_of_row)?;
    unused_times::note(&mut instance, table, reading);
    cases.agents.share_out(&mut instance)?;

    account.leaves_out_unassigned(&grid.lines_where(|row| cases.agents.of_row[row].is_none()));
    let called_off = visits.log.all().filter(|deed| deed.is_called_off).flat_map(|deed| deed.rows);
    account.leaves_out(
        &Vec::from_iter(called_off.map(|row| grid.line(row))),
        "of activities that were called off before they started",
    );
    account.close(&instance, Some(cases.names.len()));
    let rows = case_names(grid, reading)
        .enumerate()
        .filter(|&(row, case)| case.is_empty() && cases.agents.of_row[row].is_some());
    let (caseless, [ties, overlaps]) =
        (Vec::from_iter(rows.map(|(row, _)| grid.line(row))), doubts);
    if !caseless.is_empty() {
        table.remarks.warn(format!(
            "left out {} without a case; a route that lacks a step can hide a deadlock",
            at_lines("row", &caseless)
        ));
    }
    if !ties.is_empty() && reading.cells.equal_steps.is_none() {
        let told =
            format!("the order of the file settles {} between agents", at_lines("tie", &ties));
        match order.kind() {
            Kind::Number => table.remarks.warn(format!("{told}; if equal steps run side by side, give {EQUAL_STEPS} parallel, and else {EQUAL_STEPS} chain")),
            _ => table.remarks.note(told),
        }
    }
    if !overlaps.is_empty() {
        let starts = at_lines("start", &overlaps);
        table.remarks.warn(format!("activities of a case overlap, at {starts}; each is taken to wait for the one that started before it"));
    }
    Ok(instance)
}

impl Visits<'_> {
    fn done(&self, rows: &[usize]) -> Vec<Deed> {
        self.log.deeds(rows).into_iter().filter(|deed| !deed.is_called_off).collect()
    }

    fn is_one_agent(&self, one: &Deed, next: &Deed) -> bool {
        self.log.agents.of_row[one.row()] == self.log.agents.of_row[next.row()]
    }

    /// If equal steps are parallel, the step of a deed.
    fn parallel_step(&self, deed: &Deed) -> Option<i128> {
        (self.reading.cells.equal_steps == Some(EqualSteps::Parallel)
            && !self.reading.order().is_empty())
        .then(|| self.log.order.value(deed.row()))
    }

    /// Consecutive deeds at one agent are one task, unless they are of two steps that may be parallel to others. Each comes with its case, and its step from 1.
    fn all(&self) -> impl Iterator<Item = (usize, usize, Vec<Deed>)> {
        self.log.order.routes.iter().enumerate().flat_map(|(case, rows)| {
            let deeds = self.done(rows);
            let visits = (1..).zip(deeds.chunk_by(|one, next| {
                self.is_one_agent(one, next) && self.parallel_step(one) == self.parallel_step(next)
            }));
            Vec::from_iter(visits.map(|(step, deeds)| (case, step, deeds.to_vec())))
        })
    }

    fn stamp(&self, row: usize) -> Cow<'_, str> {
        self.table.grid.joined(row, self.reading.order())
    }

    /// The steps or times of a visit, and the place among them at which each of its deeds begins.
    fn stamps(&self, deeds: &[Deed]) -> (Vec<Cow<'_, str>>, Vec<usize>) {
        let (mut stamps, mut starts) = (Vec::new(), Vec::new());
        for deed in deeds {
            let start = stamps.len();
            for stamp in deed.rows.iter().map(|&row| self.stamp(row)) {
                if !stamp.is_empty() && stamps.last().is_none_or(|last| *last != stamp) {
                    stamps.push(stamp);
                }
            }
            starts.extend((stamps.len() > start).then_some(start));
        }
        (stamps, starts)
    }

    /// As in "Triage + X-ray, 2024-02-01 9:30".
    fn label(&self, deeds: &[Deed]) -> String {
        const MOST_ACTIVITIES: usize = 3;
        let Reading { label, lifecycle, .. } = *self.reading;
        let cells = deeds.iter().filter_map(|deed| Some(self.table.grid.cell(deed.row(), label?)));
        let names =
            cells.map(|cell| if label == lifecycle { transitions::activity(cell) } else { cell });
        let mut parts =
            Vec::from_iter(IndexSet::<_>::from_iter(names.filter(|name| !name.is_empty())));
        let more = format!("{} more", parts.len().saturating_sub(MOST_ACTIVITIES));
        if parts.len() > MOST_ACTIVITIES {
            parts.splice(MOST_ACTIVITIES.., [more.as_str()]);
        }
        let time = if self.log.order.kind() == Kind::Number {
            "".into()
        } else {
            self.stamp(deeds[0].row())
        };
        // Zeros for the fraction of a second say nothing.
        let time = time.strip_suffix(".000").filter(|time| time.contains(':')).unwrap_or(&time);
        let gap = if parts.is_empty() || time.is_empty() { "" } else { ", " };
        [&parts.join(" + "), gap, time].concat()
    }

    fn durations(&self) -> Durations {
        let (grid, columns) = (self.table.grid, self.reading.length.columns());
        let tells =
            |&&row: &&usize| columns.iter().all(|&column| !grid.cell(row, column).is_empty());
        let part = |deed: &Deed| match self.reading.length {
            Length::Lifecycle => [deed.start, deed.end],
            _ => [Some(deed.rows.iter().rfind(tells).copied().unwrap_or(deed.row())); 2],
        };
        let tasks = self.all().enumerate();
        let parts = tasks.flat_map(|(task, (.., deeds))| {
            deeds.into_iter().map(move |deed| (task, deed.row(), part(&deed)))
        });
        lengths::summed(self.table, self.reading, parts)
    }

    /// The lines of precedences that the file does not vouch for: ties, and overlaps.
    fn unsure_steps(&self) -> [Vec<usize>; 2] {
        let (order, [mut ties, mut overlaps]) = (self.log.order, [Vec::new(), Vec::new()]);
        let ends = match self.reading.length {
            Length::Between(start, end) if self.reading.order() == [start] => {
                beside(self.table, self.reading, &order.routes, end, &order.stamps).ok()
            }
            _ => None,
        };
        let ends = &ends.as_ref().unwrap_or(&order.stamps).values;
        let span = |deed: &Deed| (order.value(deed.row()), ends[deed.end.unwrap_or(deed.row())]);
        for rows in order.routes.iter().filter(|_| !self.reading.order().is_empty()) {
            for pair in
                self.done(rows).windows(2).filter(|pair| !self.is_one_agent(&pair[0], &pair[1]))
            {
                let (one, next, line) =
                    (span(&pair[0]), span(&pair[1]), self.table.grid.line(pair[1].row()));
                if one == next {
                    ties.push(line);
                } else if one.1 > next.0 {
                    overlaps.push(line);
                }
            }
        }
        [ties, overlaps]
    }
}
