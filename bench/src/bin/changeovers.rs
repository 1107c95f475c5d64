//! `changeovers [FOLDER]`: what freedom buys. Each task of a job shop is of one of four kinds, and each
//! machine plans for its own fewest changes of kind.

use std::collections::HashSet;

use anyhow::Result;
use precoord::{Deadline, Limits, SearchOptions, Timing};
use precoord_bench::table::{self, measure, percent};
use precoord_bench::{instances_in, load};
use precoord_host::{Method, Rulebook, SolveOptions};
use precoord_read::Instance;

const KINDS: u8 = 4;
const DRAWS: u64 = 20;
const MOST_TASKS: usize = 600;

/// Pairs of tasks, as before and after.
type Rules = Vec<(usize, usize)>;

fn main() -> Result<()> {
    let folder = precoord_bench::folder(std::env::args().nth(1))?;
    table::head(&[
        "shop",
        "changeovers on the rigid schedule",
        "saved at no slack",
        "10%",
        "25%",
        "50%",
        "100%",
        "under DP",
        "DP's slack",
    ]);
    for (name, instance) in instances_in(&folder)? {
        if !instance.is_job_shop() || instance.task_count() > MOST_TASKS {
            continue;
        }
        let (chains, makespan) = rigid_schedule(&instance)?;
        let rigid = changeovers(&instance, &chains);
        let (mut cells, mut latest) = (vec![measure(rigid)], 0);
        let methods =
            [0, 100, 250, 500, 1_000].map(|slack| Method::Within(Deadline::SlackPerMille(slack)));
        for method in methods.into_iter().chain([Method::Dp]) {
            let mut options = SolveOptions::default();
            options.method = method;
            let mut solution = Rulebook::new(instance.clone())?.solve(&options, &())?;
            cells.push(percent(
                1.0 - changeovers(&instance, &solution.rulebook().all_rules()) / rigid,
            ));
            latest = solution.finish()?.latest;
        }
        cells.push(percent(latest as f64 / makespan as f64 - 1.0));
        table::row(&table::label(&name), cells);
    }
    Ok(())
}

/// The best schedule found, as rules that leave no choice, and its end.
fn rigid_schedule(instance: &Instance) -> Result<(Rules, u64)> {
    let mut memory = Vec::new();
    let mut core = load(instance, &mut memory)?;
    let durations = Vec::from_iter((0..instance.task_count()).map(|task| instance.duration(task)));
    let mut room =
        vec![0; Timing::words(Limits::new(instance.agent_count(), instance.task_count(), 0))];
    let mut timing = core.timing(&durations, &mut room)?;
    let timetable = timing.schedule(SearchOptions::default())?;
    let mut starts = vec![0; instance.task_count()];
    timetable.starts().for_each(|(task, start)| starts[task.index()] = start);
    let mut plans = instance.tasks_by_agent();
    plans.iter_mut().for_each(|plan| plan.sort_by_key(|&task| starts[task]));
    let rules = plans.iter().flat_map(|plan| plan.windows(2)).map(|pair| (pair[0], pair[1]));
    Ok((rules.collect(), timetable.makespan()))
}

/// Of all machines together, as the mean over seeded draws of the kinds.
fn changeovers(instance: &Instance, rules: &Rules) -> f64 {
    let of_draw = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let kinds = Vec::from_iter((0..instance.task_count()).map(|_| random.u8(..KINDS)));
        let of_machine = |own: &Vec<usize>| {
            let bit = |task| own.iter().position(|&other| other == task).map_or(0, |at| 1 << at);
            let ahead = |task| {
                rules.iter().filter(|rule| rule.1 == task).fold(0, |set, rule| set | bit(rule.0))
            };
            fewest_changes(&Vec::from_iter(own.iter().map(|&task| (kinds[task], ahead(task)))))
        };
        instance.tasks_by_agent().iter().map(of_machine).sum::<usize>()
    };
    (0..DRAWS).map(of_draw).sum::<usize>() as f64 / DRAWS as f64
}

/// Each task has its kind, and the set of those that must come before it. It never hurts to do all that can be
/// done of one kind, so a search by breadth over such runs is exact.
fn fewest_changes(tasks: &[(u8, u128)]) -> usize {
    let run = |mut done: u128, kind| loop {
        let is_next =
            |&at: &usize| done >> at & 1 == 0 && tasks[at].0 == kind && tasks[at].1 & !done == 0;
        let Some(at) = (0..tasks.len()).find(is_next) else { break done };
        done |= 1 << at;
    };
    let (mut states, mut runs) = (HashSet::from([0_u128]), 0_usize);
    while !states.iter().any(|done| done.count_ones() as usize == tasks.len()) {
        states =
            states.iter().flat_map(|&done| (0..KINDS).map(move |kind| run(done, kind))).collect();
        runs += 1;
    }
    runs.saturating_sub(1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_free_pair_can_save_a_change() {
        let chain = [(0, 0b000), (1, 0b001), (0, 0b010)];
        let fork = [(0, 0b000), (1, 0b001), (0, 0b001)];
        assert_eq!([chain, fork].map(|tasks| super::fewest_changes(&tasks)), [2, 1]);
    }
}
