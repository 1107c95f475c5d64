//! How often a store erases its pages, and so how long a flash lasts.

use anyhow::{Context, Result};
use precoord::{
    AgentId, Batch, Boot, Coordination, Limits, Pair, Station, Store, TaskGraph, TaskId,
};
use precoord_bench::table::{self, count};
use precoord_oracle::nor::Nor;

const OPEN_TASKS: usize = 32;
const TASKS: usize = 20_000;
const CYCLES: usize = 10_000;
const TASKS_A_DAY: usize = 24 * 60;
const AGENT: AgentId = AgentId::from_index(0);
const PEER: AgentId = AgentId::from_index(1);
const WAITS_A_TASK: usize = 2;
const ROOM: usize = Station::bytes(OPEN_TASKS, WAITS_A_TASK * OPEN_TASKS, 0);

/// Admits so many tasks that each wait for all of the peer's, and writes the next brief.
fn next_brief(office: &mut Coordination, new_tasks: usize) -> Result<Vec<u8>> {
    let (owners, awaited) = (vec![AGENT; new_tasks], office.tasks_of(PEER)?);
    let waits = awaited.flat_map(|before| {
        (0..new_tasks as u32).map(move |after| Pair::new(before, TaskId::in_batch(after)))
    });
    let waits = Vec::from_iter(waits);
    let _ = office.admit(Batch::new(&owners, &waits))?;
    let _ = office.save(&mut [0; 2048])?;
    Ok(office.brief(AGENT, &mut [0; ROOM])?.into())
}

/// What the peer says once it has done its tasks. It never reports, so they stay in the briefs.
fn status_of_peer(office: &mut Coordination) -> Result<Vec<u8>> {
    let (memory, buffer) = (&mut [0; ROOM], &mut [0; ROOM]);
    let mut peer = Station::boot(&[], office.brief(PEER, buffer)?, memory)?;
    while let Some(task) = { peer.startable().next() } {
        peer.start(task).and(peer.end(task))?;
    }
    let _ = peer.save()?;
    Ok(peer.status(AGENT, buffer)?.into())
}

/// The erases of each page. Without briefs one task fails again and again, which stores as much as ending it.
fn erases(flash: &Nor, tasks_a_brief: Option<usize>) -> Result<Vec<usize>> {
    let memory = &mut vec![0; Limits::CONTROLLER.words()];
    let mut office = Coordination::new(TaskGraph::new(Limits::CONTROLLER, memory)?);
    let _ = office.admit(Batch::new(&[PEER; WAITS_A_TASK], &[]).with_new_agents(2))?;
    office.begin_lineage(1);
    let (first, memory) = (next_brief(&mut office, OPEN_TASKS)?, &mut [0; ROOM]);
    let status = status_of_peer(&mut office)?;
    let (mut store, mut station) =
        Store::boot(flash.clone(), Boot::new(&first, 1).with_first_start(true), memory)?;
    for done in 1..=TASKS {
        let _ = station.receive(&status);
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
