//! `choices [FOLDER]`: `--slack 0%` where agents must be chosen first, in generated plants or a folder's flexible shops.

use anyhow::Result;
use fastrand::Rng;
use precoord::{Deadline, Traits};
use precoord_bench::table::{self, count, measure};
use precoord_bench::{generated, instances_in, timed};
use precoord_host::{Method, Rulebook, SolveOptions};
use precoord_read::{Amount, Instance};

/// Routes of a step at each machine, and for each step up to two more machines that could do it.
fn flexible_shop(jobs: usize, machines: usize) -> Result<Instance> {
    let mut random = Rng::with_seed(1);
    let mut owners = Vec::from_iter((0..jobs * machines).map(|task| task % machines));
    owners.chunks_mut(machines).for_each(|route| random.shuffle(route));
    let mut shop = generated::routes_through(owners, machines);
    shop.set_durations(&vec![Amount::from(1); jobs * machines])?;
    let choices = (0..shop.task_count()).map(|task| {
        let mut agents = vec![shop.owner(task), random.usize(..machines), random.usize(..machines)];
        agents.sort_unstable();
        agents.dedup();
        (task, agents.into_iter().map(|agent| (agent, Some(random.u64(1..100).into()))).collect())
    });
    shop.set_choices(choices.collect())?;
    Ok(shop)
}

/// 1,000 patients, who are admitted at one of 2 desks and then stay in one of 50 beds.
fn ward(holds: bool) -> Result<Instance> {
    let (mut random, tasks) = (Rng::with_seed(1), 0..2_000);
    let mut ward = generated::routes_through(tasks.clone().map(|task| task % 2).collect(), 2);
    let minutes = tasks.map(|task| random.u64(if task % 2 == 0 { 2..8 } else { 60..240 }).into());
    ward.set_durations(&Vec::from_iter(minutes))?;
    for (agent, places) in [(1, 50), (0, 2)] {
        ward.set_traits(agent, Traits { holds, takes_ready: holds })?;
        ward.set_places(agent, places)?;
    }
    Ok(ward)
}

fn main() -> Result<()> {
    let plants = match std::env::args().nth(1) {
        Some(folder) => instances_in(folder.as_ref())?,
        None => vec![
            ("flexible shop, 15 by 15".into(), flexible_shop(15, 15)?),
            ("flexible shop, 50 by 20".into(), flexible_shop(50, 20)?),
            ("2 desks and 50 beds".into(), ward(false)?),
            ("the same, holding".into(), ward(true)?),
        ],
    };
    table::head(&["instance", "tasks", "finish", "seconds"]);
    for (name, plant) in plants {
        let (mut options, tasks) = (SolveOptions::default(), plant.task_count());
        options.method = Method::Within(Deadline::SlackPerMille(0));
        let (solution, time) = timed(|| Rulebook::new(plant)?.solve(&options, &()));
        let finish = solution?.finish()?.latest;
        let cells = [count(tasks as u64), count(finish), measure(time.as_secs_f64())];
        table::row(&table::label(&name), cells);
    }
    Ok(())
}
