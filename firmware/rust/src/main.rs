//! The scenario of `../c/scenario.c`, through the Rust API. Its results must be the same.

#![no_std]
#![no_main]

mod board;

// Shows that the C functions link beside a panic handler of the firmware's own.
#[cfg(feature = "precoord-ffi")]
extern crate precoord_ffi;

use core::ffi::CStr;

use board::counted;
use precoord::{
    AgentId, Budget, Capacity, Coordination, Error, Guard, Limits, Pair, Route, SearchOptions,
    TaskGraph, TaskId, Verdict,
};

const AGENTS: u32 = 16;
const TASKS: u32 = 128;
const ROUTE: u32 = 4;
const WARD: AgentId = AgentId::from_index(0);
const MOST_GUARDED: usize = 10;

static mut MEMORY: [u32; Limits::CONTROLLER.words()] = [0; Limits::CONTROLLER.words()];

extern "C" fn main() -> ! {
    let memory = &raw mut MEMORY;
    // SAFETY: `main` runs once, and nothing else names the static.
    let outcome = scenario(unsafe { &mut *memory });
    report(c"stack ", board::peak_stack());
    board::exit(outcome.is_ok())
}

fn scenario(memory: &mut [u32]) -> Result<(), Error> {
    let coordination = &mut fill(memory)?;
    check(coordination, c"instructions check-deadlock ");
    solve(coordination)?;
    report_rules(coordination)?;
    check(coordination, c"instructions check-coordinated ");
    for (label, is_urgent) in
        [(c"instructions admit ", false), (c"instructions admit-urgent ", true)]
    {
        replace_route(coordination, label, is_urgent)?;
        report_rules(coordination)?;
    }
    check(coordination, c"instructions check-again ");
    step_guard(coordination)
}

fn report(label: &CStr, mut value: u32) {
    let (mut digits, mut start) = (*b"0000000000\n\0", 10);
    while value > 0 || start == 10 {
        start -= 1;
        digits[start] += (value % 10) as u8;
        value /= 10;
    }
    board::print(label);
    board::print(CStr::from_bytes_until_nul(&digits[start..]).unwrap_or_default());
}

fn task_at(graph: &TaskGraph, index: u32) -> Result<TaskId, Error> {
    graph.task_at(index as usize).ok_or(Error::UnknownTask(TaskId::from_bits(0)))
}

#[inline(never)]
fn report_rules(coordination: &Coordination) -> Result<(), Error> {
    let mut digest = 0_u32;
    for agent in coordination.task_graph().agents() {
        for task in coordination.rules(agent)?.flat_map(|rule| [rule.before, rule.after]) {
            digest = digest.wrapping_mul(31).wrapping_add(task.index() as u32);
        }
    }
    report(c"result added ", coordination.pairs().added as u32);
    report(c"result rules ", digest);
    Ok(())
}

#[inline(never)]
fn fill(memory: &mut [u32]) -> Result<Coordination<'_>, Error> {
    let mut state = 0_u32;
    let mut below = |bound: u32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) % bound
    };
    let mut graph = TaskGraph::new(Limits::CONTROLLER, memory)?;
    (0..AGENTS).try_for_each(|_| graph.add_agent().map(drop))?;
    let (mut stride, mut offset) = (1, 0);
    for at in 0..TASKS {
        if at % AGENTS == 0 {
            (stride, offset) = (2 * below(8) + 1, below(AGENTS));
        }
        let task = graph.add_task(AgentId::from_index((at * stride + offset) % AGENTS))?;
        if at % ROUTE != 0 {
            graph.add_precedences(&[Pair::new(task_at(&graph, at - 1)?, task)])?;
        }
    }
    loop {
        let step = below(ROUTE - 1);
        let before = task_at(&graph, below(TASKS / ROUTE) * ROUTE + step)?;
        let after = task_at(&graph, below(TASKS / ROUTE) * ROUTE + step + 1)?;
        if graph.add_precedences(&[Pair::new(before, after)])
            == Err(Error::Full(Capacity::Precedences))
        {
            return Ok(Coordination::new(graph));
        }
    }
}

#[inline(never)]
fn check(coordination: &mut Coordination, label: &CStr) {
    let ((verdict, cycle), instructions) = counted(|| match coordination.check(Budget::DEFAULT) {
        Verdict::Coordinated => (1, 0),
        Verdict::Deadlock(witness) => (2, witness.cycle().len()),
        Verdict::Undecided => (3, 0),
    });
    report(label, instructions);
    report(c"result verdict ", verdict);
    report(c"result cycle ", cycle as u32);
}

#[inline(never)]
fn solve(coordination: &mut Coordination) -> Result<(), Error> {
    report(c"instructions dp-star ", counted(|| coordination.dp_star()).1);
    report_rules(coordination)?;

    let mut options = SearchOptions::default();
    (options.effort, options.improves_fvs) = (1, false);
    let mut search = coordination.search(options);
    let (mut longest, mut steps, mut thousands) = (0, 0, 0);
    while !search.progress().is_finished {
        let (_, instructions) = counted(|| search.step(Budget(1000)));
        (longest, steps, thousands) =
            (longest.max(instructions), steps + 1, thousands + instructions / 1000);
    }
    report(c"instructions longest-search-step ", longest);
    report(c"instructions whole-search-in-thousands ", thousands);
    report(c"result steps ", steps);
    report(c"result minimal ", search.progress().is_minimal.into());
    Ok(())
}

#[inline(never)]
fn replace_route(
    coordination: &mut Coordination,
    label: &CStr,
    is_urgent: bool,
) -> Result<(), Error> {
    let task = |index| task_at(coordination.task_graph(), index);
    let finished = [task(0)?, task(1)?, task(2)?, task(3)?];
    let (retired, instructions) = counted(|| coordination.retire(&finished));
    report(c"instructions retire ", instructions);

    let route = Route::<4>::through([0, 5, 9, 0].map(AgentId::from_index))?;
    let mut batch = route.batch();
    batch.is_urgent = is_urgent;
    let (admitted, instructions) = counted(|| coordination.admit(batch).map(drop));
    report(label, instructions);
    retired.and(admitted)
}

/// Copies `items` to the start of `room`.
fn listed<T>(room: &mut [T], items: impl Iterator<Item = T>) -> &[T] {
    let mut count = 0;
    for item in items {
        room[count] = item;
        count += 1;
    }
    &room[..count]
}

#[inline(never)]
fn step_guard(coordination: &Coordination) -> Result<(), Error> {
    let none = TaskId::from_bits(0);
    let (mut tasks, mut rules) = ([none; MOST_GUARDED], [Pair::new(none, none); 2 * MOST_GUARDED]);
    let mut memory = [0; Guard::words(MOST_GUARDED)];
    let tasks = listed(&mut tasks, coordination.tasks_of(WARD)?);
    let mut guard = Guard::new(tasks, listed(&mut rules, coordination.rules(WARD)?), &mut memory)?;
    while let Some(task) = guard.allowed().last() {
        guard.mark_done(task)?;
        report(c"result step ", task.index() as u32);
    }
    Ok(())
}
