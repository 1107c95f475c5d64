//! A row per task: its name, its agent, and the tasks that it comes after.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::account::Account;
use super::agents::Agents;
use super::bridging::Points;
use super::cases::Cases;
use super::data::set_data;
use super::keys::Keys;
use super::lags::Lags;
use super::link_lags::Stated;
use super::network::Network;
use super::order::Order;
use super::outline::Outline;
use super::skeleton::Skeleton;
use super::{lengths, timeframes, unused_times};
use crate::flag::{NO_AGENT, SAME_ID, TASK_COLUMN};
use crate::instance::Instance;
use crate::messages::ask;
use crate::options::SameId;
use crate::table::context::Table;
use crate::table::grid::vocabulary::CASE;
use crate::table::reading::Reading;
use crate::text::quoted;

struct Tasks<'a> {
    instance: Instance,
    agents: Agents<'a>,
    /// By task, those with its agent.
    rows: Vec<Vec<usize>>,
    /// The summaries, and the other rows that are no tasks.
    left_out: [Vec<usize>; 2],
    stated: Stated,
    points: Points,
}

pub(super) fn skeleton<'a>(table: Table<'a>, reading: &Reading) -> Result<Skeleton<'a>> {
    let Tasks { instance, agents, rows, .. } = Tasks::read(table, reading)?;
    let tasks = rows.iter().map(|rows| (rows[0], agents.name_of(rows[0]).unwrap_or(""))).collect();
    Ok(Skeleton { tasks, precedences: instance.distinct_precedences() })
}

pub(super) fn instance(table: Table, reading: &Reading) -> Result<Instance> {
    let Tasks { mut instance, agents, rows, left_out: [summaries, unassigned], stated, points } =
        Tasks::read(table, reading)?;
    for (task, rows) in rows.iter().enumerate() {
        instance
            .labels
            .set(task, reading.label.map_or("", |label| table.grid.cell(rows[0], label)));
        reading
            .data
            .map(|column| set_data(&mut instance, task, table, column, &rows[..1]))
            .transpose()?;
    }
    let usual = || table.headers.first(CASE, &reading.columns());
    if let Some(case) = reading.case.or(table.headers.flagged(&reading.cells.case_column, usual)?) {
        rows.iter()
            .enumerate()
            .for_each(|(task, rows)| instance.cases.set(task, table.grid.cell(rows[0], case)));
    }
    instance.durations = lengths::repeated(table, reading, &rows);
    timeframes::set(&mut instance, table, reading, rows.into_iter())?;
    let lags = Lags::new(table, reading, &instance);
    let carried = stated.carried(table.grid, &lags, &points, &unassigned, &instance);
    lags.close(&mut instance, Vec::from_iter(carried))?;
    unused_times::note(&mut instance, table, reading);
    agents.share_out(&mut instance)?;
    let [summaries, unassigned] = [summaries, unassigned]
        .map(|rows| Vec::from_iter(rows.into_iter().map(|row| table.grid.line(row))));
    let mut account = Account::new(table, reading);
    account.leaves_out(&summaries, "of summaries; their links hold for the tasks below them");
    account.leaves_out_unassigned(&unassigned);
    account.close(&instance, None);
    Ok(instance)
}

impl<'a> Tasks<'a> {
    fn read(table: Table<'a>, reading: &Reading) -> Result<Self> {
        let grid = table.grid;
        let Network { keys, mut links, mentions } = Network::read(table, reading)?;
        if !reading.links.iter().any(|link| link.column + 1 == table.headers.width()) {
            grid.ensure_no_surplus()?;
        }
        let outline = reading
            .outline
            .map(|column| Outline::read(table, reading, &keys, column))
            .transpose()?;
        let is_summary = |row: usize| {
            outline.as_ref().is_some_and(|outline| outline.is_summary[keys.task_of_row[row]])
        };
        let mut agents = Agents::read(table, reading, |row| !is_summary(row))?;
        refuse_nameless(table, reading, &keys, &links, &agents)?;
        if reading.order.is_some() {
            let cases =
                Cases::of_rows(table, reading, agents, |_, row| keys.task_of_row[row] == row)?;
            let routes = Order::read(table, reading, &cases.routes)?.routes;
            links.extend(
                routes.iter().flat_map(|rows| rows.windows(2)).map(|pair| (pair[0], pair[1])),
            );
            agents = cases.agents;
        }

        let names =
            (reading.names != reading.keys).then(|| Keys::new(grid, reading, reading.names));
        let names = &names.as_ref().unwrap_or(&keys).names;
        let (mut instance, mut rows) = (agents.instance_of(grid.all_rows()), Vec::<Vec<_>>::new());
        // At the first row of each task. It may take several, one for each predecessor.
        let mut of_row = vec![None; grid.len()];
        for (row, name) in grid.all_rows().filter_map(|row| Some((row, agents.name_of(row)?))) {
            let agent = instance.add_agent(name);
            let task = match &mut of_row[keys.task_of_row[row]] {
                Some(task) => *task,
                none => {
                    rows.push(Vec::new());
                    *none.insert(instance.add_task(&*names[row], agent)?)
                }
            };
            rows[task].push(row);
            if instance.owner(task) != agent {
                let fault = format!(
                    "line {}: task {} is given to {} here, and to {} on line {}; give each task a name of its \
                     own, or give {SAME_ID} split to make each row a task",
                    grid.line(row),
                    quoted(&names[row]),
                    quoted(name),
                    quoted(instance.owner_name(task)),
                    grid.line(rows[task][0]),
                );
                return Err(ask(fault, |answer| answer.same_id = Some(SameId::Split)));
            }
        }
        let points = Points::new(&links, of_row, outline.as_ref());
        points.add_precedences(&mut instance)?;
        let others = grid
            .all_rows()
            .filter(|&row| is_summary(row) || points.task_at(keys.task_of_row[row]).is_none());
        let left_out = <(Vec<_>, Vec<_>)>::into(others.partition(|&row| is_summary(row)));
        let stated = Stated { links, mentions, first_rows: keys.task_of_row };
        Ok(Self { instance, agents, rows, left_out, stated, points })
    }
}

/// A heading has rows below it and a milestone has links. A row with neither, and no agent, is unfinished.
/// So is one with an agent or links and no name.
fn refuse_nameless(
    table: Table,
    reading: &Reading,
    keys: &Keys,
    links: &[(usize, usize)],
    agents: &Agents,
) -> Result<()> {
    let Table { grid, headers, .. } = table;
    let Some(key) = keys.column else { return Ok(()) };
    let linked: HashSet<_> = links.iter().flat_map(|&(one, other)| [one, other]).collect();
    let needs_name = |row: &usize| linked.contains(row) || agents.of_row[*row].is_some();
    if let Some(row) = grid.all_rows().filter(needs_name).find(|&row| keys.names[row].is_empty()) {
        bail!(
            "line {}: column {} is empty; fill it in, or name another with {TASK_COLUMN}",
            grid.line(row),
            headers.quoted(key)
        );
    }
    let is_bare = |&row: &usize| {
        (0..headers.width()).all(|column| column == key || grid.cell(row, column).is_empty())
            && !linked.contains(&keys.task_of_row[row])
    };
    let Some(last) = grid
        .all_rows()
        .last()
        .filter(is_bare)
        .filter(|_| !reading.cells.no_agent.contains(&String::new()))
    else {
        return Ok(());
    };
    let fault = format!(
        "line {}: column {} is empty, and the file ends with a bare name; complete that row, or give {NO_AGENT} \"\" to leave it out",
        grid.line(last),
        headers.quoted(reading.agent)
    );
    Err(ask(fault, |answer| answer.no_agent = vec![String::new()]))
}
