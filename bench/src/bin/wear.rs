//! How often a store erases its pages, and so how long a flash lasts.

use anyhow::{Context, Result};
use precoord::{AgentId, Batch, Boot, Coordination, Limits, Station, Store, TaskGraph};
use precoord_bench::table::{self, count};
use precoord_oracle::nor::Nor;

const OPEN_TASKS: usize = 32;
const TASKS: usize = 20_000;
const CYCLES: usize = 10_000;
const TASKS_A_DAY: usize = 24 * 60;
const AGENT: AgentId = AgentId::from_index(0);

/// Admits so many tasks, and writes the next brief.
fn next_brief(office: &mut Coordination, new_tasks: usize) -> Result<Vec<u8>> {
    let owners = vec![AGENT; new_tasks];
    let _ = office.admit(Batch::new(&owners, &[]))?;
    let _ = office.save(&mut [0; 1024])?;
    Ok(office.brief(AGENT, &mut [0; 1024])?.into())
}

/// The erases of each page. Without briefs one task fails again and again, which stores as much as ending it.
fn erases(flash: &Nor, tasks_a_brief: Option<usize>) -> Result<Vec<usize>> {
    let memory = &mut vec![0; Limits::CONTROLLER.words()];
    let mut graph = TaskGraph::new(Limits::CONTROLLER, memory)?;
    let _ = graph.add_agent()?;
    let mut office = Coordination::new(graph);
    office.begin_lineage(1);
    let (first, memory) =
        (next_brief(&mut office, OPEN_TASKS)?, &mut [0; Station::bytes(OPEN_TASKS, 32, 32)]);
    let (mut store, mut station) =
        Store::boot(flash.clone(), Boot::new(&first, 1).with_first_start(true), memory)?;
    for done in 1..=TASKS {
        let task = station.startable().next().context("no task can start")?;
        station.start(task).and_then(|()| store.commit(&mut station))?;
        let Some(period) = tasks_a_brief else {
            station.fail(task).and_then(|()| store.commit(&mut station))?;
            station.retry(task)?;
            continue;
        };
        station.end(task).and_then(|()| store.commit(&mut station))?;
        if done % period == 0 {
            office.take_report(station.full_report(&mut [0; 1024])?, |_| {})?;
            let _ = station.receive(&next_brief(&mut office, period)?)?;
            store.commit(&mut station)?;
        }
    }
    Ok(flash.0.borrow().erases.iter().map(|&erases| erases as usize).collect())
}

fn main() -> Result<()> {
    table::head(&[
        "pages, and bytes a write",
        "no briefs",
        "a brief every 32 tasks",
        "every 4 tasks",
        "every task",
    ]);
    for (pages, kib, unit) in [(4, 1, 4), (2, 2, 8), (8, 2, 8), (4, 4, 16), (16, 4, 256)] {
        let cell = |period| {
            let erases = erases(&Nor::new(pages, kib * 1024, unit, 0), period)?;
            let most = erases.iter().max().context("no pages")?;
            let days = CYCLES * TASKS / most / TASKS_A_DAY;
            Ok(format!(
                "{:.1}; {} days",
                TASKS as f64 / erases.iter().sum::<usize>() as f64,
                count(days as u64)
            ))
        };
        let cells: Result<Vec<_>> =
            [None, Some(32), Some(4), Some(1)].into_iter().map(cell).collect();
        table::row(&format!("{pages} of {kib} KiB, {unit}"), cells?);
    }
    Ok(())
}
