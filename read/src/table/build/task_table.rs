//! A row per task: its name, its agent, and the tasks that it comes after.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};

use super::account::Account;
use super::lengths::Lengths;
use super::{bridging, data, routes, timeframes};
use crate::instance::Instance;
use crate::table::grid::vocabulary::{STEP, TASK_LABEL};
use crate::table::infer::agents::Agents;
use crate::table::infer::context::Table;
use crate::table::infer::keys::Keys;
use crate::table::infer::length_columns::Length;
use crate::table::infer::network::{Network, key_columns};
use crate::table::infer::ordering::Sorter;
use crate::table::infer::outline::Outline;
use crate::table::infer::{labels, unused_links};
use crate::text::{flag, quoted};

pub(crate) fn read<'a>(table: &'a Table, mut network: Network<'a>) -> Result<Instance> {
    let Table { grid, headers, .. } = table;
    if !network.columns.iter().any(|link| link.column + 1 == headers.width()) {
        grid.ensure_no_surplus()?;
    }
    let keys = naming_keys(table, &network.keys)?;
    let keys = keys.as_ref().unwrap_or(&network.keys);
    grid.ensure_headed_once(keys.column.as_slice())?;
    let outline = Outline::find(table, &network)?;
    let is_summary = |row: usize| {
        outline.as_ref().is_some_and(|outline| outline.is_summary[keys.task_of_row[row]])
    };
    let agents = Agents::read(table, |row| !is_summary(row))?;
    refuse_row_cut_short(table, &network)?;
    refuse_names_of_several_cases(table, &network, &agents)?;

    let mut account = Account::new(table);
    match keys.column {
        Some(_) => account.uses("tasks from", keys.scope.into_iter().chain(keys.column)),
        None => account.says("tasks by their row numbers"),
    }
    account.uses("agents from", [table.agent.column]);
    let by_number = if network.keys.column.is_none() { "by row number " } else { "" };
    for (role, is_turned) in [("predecessors", false), ("successors", true)] {
        let columns = network.columns.iter().filter(|link| link.holds_successors == is_turned);
        account.uses(&format!("{role} {by_number}from"), columns.map(|link| link.column));
    }
    account.uses("summaries from", outline.as_ref().map(|outline| outline.column));
    let length =
        Length::find(table, &[account.used.clone(), table.time_columns()].concat(), false)?;
    account.uses("durations from", length.columns());
    let not_labels: Vec<_> = table.taken().into_iter().chain(keys.column).collect();
    let label =
        labels::column(table, TASK_LABEL, &not_labels)?.filter(|&label| Some(label) != keys.column);
    account.uses("labels from", label);
    let data_column = table.data_column()?;
    account.uses("data from", data_column);
    refuse_unused_links(table, &network, &account.used)?;
    let chains = chains(table, &network, &agents, &mut account)?;

    let Tasks { mut instance, of_row, rows } = Tasks::read(table, keys, &agents)?;
    bridging::add_precedences(
        &mut instance,
        &[&network.links[..], &chains].concat(),
        &of_row,
        outline.as_ref(),
    )?;
    if let Some(label) = label {
        instance.labels = rows.iter().map(|rows| grid.cell(rows[0], label).into()).collect();
    }
    if let Some(column) = data_column {
        for (task, rows) in rows.iter().enumerate() {
            data::set(&mut instance, task, grid, column, &rows[..1])?;
        }
    }
    let mut lengths = Lengths::new(table, length);
    let entries: Vec<Vec<_>> =
        rows.iter().map(|rows| rows.iter().map(|&row| lengths.push(row)).collect()).collect();
    instance.durations = lengths.repeated(&entries);
    timeframes::set(&mut instance, table, &rows, &mut account)?;

    account.leaves_out(
        &grid.lines_where(is_summary),
        "of summaries; their links hold for the tasks below them",
    );
    account.leaves_out_unassigned(
        &grid.lines_where(|row| !is_summary(row) && of_row[keys.task_of_row[row]].is_none()),
    );
    account.close(&instance, None);
    network.tell_what_is_unused(table);
    Ok(instance)
}

/// Row numbers change when a row is put in, so tasks that are linked by them go by their names, if those differ.
fn naming_keys<'a>(table: &Table<'a>, keys: &Keys) -> Result<Option<Keys<'a>>> {
    let columns = key_columns(table)?.concat().into_iter().filter(|_| keys.column.is_none());
    Ok(columns.map(|column| Keys::of_column(table, column)).find(Keys::has_a_row_a_task))
}

struct Tasks {
    instance: Instance,
    /// At the first row of each task.
    of_row: Vec<Option<usize>>,
    /// By task, those with its agent.
    rows: Vec<Vec<usize>>,
}

impl Tasks {
    fn read(table: &Table, keys: &Keys, agents: &Agents) -> Result<Self> {
        let grid = table.grid;
        let instance = agents.instance_of(agents.of_row.iter().flatten().copied());
        let mut tasks = Self { instance, of_row: vec![None; grid.rows.len()], rows: Vec::new() };
        for (row, agent) in agents.of_row.iter().enumerate() {
            let Some(agent) = agent.map(|agent| tasks.instance.add_agent(agents.name(agent)))
            else {
                continue;
            };
            keys.column.map(|column| grid.required(row, column)).transpose()?;
            // A task may take several rows, one for each predecessor.
            let task = match &mut tasks.of_row[keys.task_of_row[row]] {
                Some(task) => *task,
                none => {
                    tasks.rows.push(Vec::new());
                    *none.insert(tasks.instance.add_task(keys.name(row), agent)?)
                }
            };
            tasks.rows[task].push(row);
            ensure!(
                tasks.instance.owner(task) == agent,
                "line {}: task {} is given to {} here, and to {} on line {}; give each task a name of its own",
                grid.line(row),
                quoted(&keys.name(row)),
                quoted(&tasks.instance.agents[agent]),
                quoted(tasks.instance.owner_name(task)),
                grid.line(tasks.rows[task][0]),
            );
        }
        Ok(tasks)
    }
}

/// A heading has rows below it and a milestone has links. A row with neither, and no agent, is unfinished.
/// So is one with links and neither agent nor name, whose links would be lost.
fn refuse_row_cut_short(table: &Table, network: &Network) -> Result<()> {
    let Table { grid, agent, .. } = table;
    let Some(key) = network.keys.column else { return Ok(()) };
    let linked: HashSet<_> = network.links.iter().flat_map(|&(one, other)| [one, other]).collect();
    for row in grid.all_rows().filter(|&row| linked.contains(&row)) {
        grid.required(row, key)?;
    }
    let has_name_only = |&row: &usize| {
        (0..table.headers.width()).all(|column| column == key || grid.cell(row, column).is_empty())
    };
    if let Some(last) = grid
        .all_rows()
        .last()
        .filter(has_name_only)
        .filter(|&row| !linked.contains(&network.keys.task_of_row[row]))
    {
        let column = table.headers.quoted(agent.column);
        bail!(
            "line {}: column {column} is empty, and the file ends with a bare name; complete that row, or remove it",
            grid.line(last)
        );
    }
    Ok(())
}

/// "cut" in two jobs is two tasks, or one that both jobs need. With two agents it can only be two.
fn refuse_names_of_several_cases(table: &Table, network: &Network, agents: &Agents) -> Result<()> {
    let Table { grid, headers, options, .. } = table;
    let Some((case, key)) =
        network.keys.scope.zip(network.keys.column).filter(|_| options.case_column.is_none())
    else {
        return Ok(());
    };
    let (mut first_rows, mut repeated) = (HashMap::new(), None);
    for (row, name) in grid.filled(key) {
        let first = *first_rows.entry(name).or_insert(row);
        if agents.of_row[first] != agents.of_row[row] {
            return Ok(());
        }
        if grid.cell(first, case) != grid.cell(row, case) {
            repeated.get_or_insert((first, row));
        }
    }
    let Some((first, row)) = repeated else { return Ok(()) };
    bail!(
        "line {}: {} is also on line {}, under another {}. Give {} {} if those are two tasks, or --case-column \"\" if they are one",
        grid.line(row),
        quoted(&grid.cell(row, key)),
        grid.line(first),
        headers.quoted(case),
        flag("--case-column", &headers.names[case]),
        flag("--task-column", &headers.names[key])
    )
}

fn refuse_unused_links(table: &Table, network: &Network, used: &[usize]) -> Result<()> {
    let known: HashSet<_> = network.links.iter().copied().collect();
    let task = |row: usize| network.keys.task_of_row[row];
    let is_known = |_: &Keys, links: &HashSet<(usize, usize)>| {
        links.iter().all(|&(one, other)| known.contains(&(task(one), task(other))))
    };
    let used = [used, &table.taken(), &table.time_columns()].concat();
    let Some(suspect) = unused_links::find(table, &used, is_known)? else { return Ok(()) };
    let (line, name) = (suspect.line, table.headers.quoted(suspect.column));
    if !table.options.after_column.is_empty() {
        table.remarks.warn(format!("line {line}: {name} names tasks too, and is left out"));
        return Ok(());
    }
    let [chosen, further] = [network.columns[0].column, suspect.column]
        .map(|column| flag("--after-column", &table.headers.names[column]));
    bail!(
        "line {line}: {name} names tasks too. Give {chosen} to leave it out, or {chosen} {further} if it holds \
         predecessors; head it \"successors\" if it holds those"
    )
}

/// With `--order-column`, each case is a chain too. Without, a column of steps must not be lost unasked.
fn chains(
    table: &Table,
    network: &Network,
    agents: &Agents,
    account: &mut Account,
) -> Result<Vec<(usize, usize)>> {
    let Table { grid, headers, options, .. } = table;
    let task_of_row = &network.keys.task_of_row;
    let in_cases =
        |case: usize| grid.filled(case).map(|(row, _)| row).filter(|&row| task_of_row[row] == row);
    if options.names_order() {
        let case = table.case.with_context(|| {
            format!(
                "line {}: --order-column orders cases; name their column with --case-column",
                headers.line
            )
        })?;
        let (_, routes) = routes::grouped(table, case, in_cases(case))?;
        let order = Sorter { table, routes: &routes, agent_of_row: &agents.of_row }.order()?;
        account.uses("a chain for each", [case]);
        account.uses("in the order of", order.columns);
        return Ok(order
            .routes
            .iter()
            .flat_map(|rows| rows.windows(2))
            .map(|pair| (pair[0], pair[1]))
            .collect());
    }
    let steps = headers.first(STEP, &account.used).filter(|_| !options.asks_for_tasks());
    let Some((case, step)) = table.case.zip(steps) else { return Ok(Vec::new()) };
    let is_within_case =
        |&(one, other): &(usize, usize)| grid.cell(one, case) == grid.cell(other, case);
    let mut first_steps = HashMap::new();
    let is_later_step = |&row: &usize| {
        *first_steps.entry(grid.cell(row, case)).or_insert(grid.cell(row, step))
            != grid.cell(row, step)
    };
    match in_cases(case).find(is_later_step).filter(|_| !network.links.iter().any(is_within_case)) {
        None => Ok(Vec::new()),
        Some(row) => {
            let links = flag("--after-column", &headers.names[network.columns[0].column]);
            bail!(
                "line {}: {} numbers the steps of each {}, and no link says so. Give {links} for the links alone, or {links} {} for both",
                grid.line(row),
                headers.quoted(step),
                headers.quoted(case),
                flag("--order-column", &headers.names[step])
            )
        }
    }
}
