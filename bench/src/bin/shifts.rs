//! `shifts`: what hours and lags cost in freedom and in the time to solve, on Taillard's job shops.

use anyhow::Result;
use fastrand::Rng;
use precoord::Deadline;
use precoord_bench::table::{self, count, measure, percent};
use precoord_bench::{instances_in, timed};
use precoord_host::{Method, Rulebook, SolveOptions};
use precoord_read::{Amount, Instance, WorkingTime};

const SHIFT: u64 = 200;
const PERIOD: u64 = 300;

fn with_shifts(shop: &Instance, opens: impl Fn(usize) -> u64) -> Result<Instance> {
    let working_time = |agent| {
        let mut time = WorkingTime::default();
        time.hours =
            Some(format!("{}-{} every {PERIOD}", opens(agent), opens(agent) + SHIFT).parse()?);
        Ok(time)
    };
    let mut shop = shop.clone();
    shop.set_working_times((0..shop.agent_count()).map(working_time).collect::<Result<_>>()?)?;
    Ok(shop)
}

/// The deadline, and the cells of the result.
fn solved(shop: Instance, deadline: Deadline) -> Result<(u64, [String; 3])> {
    let mut options = SolveOptions::default();
    options.method = Method::Within(deadline);
    let rulebook = Rulebook::new(shop)?;
    let (solution, time) = timed(|| rulebook.solve(&options, &()));
    let mut solution = solution?;
    let (pairs, deadline) = (solution.rulebook().pairs(), solution.finish()?.deadline.unwrap_or(0));
    let free = percent(pairs.free as f64 / (pairs.free + pairs.added) as f64);
    Ok((deadline, [count(deadline), free, measure(time.as_secs_f64())]))
}

fn main() -> Result<()> {
    let folder = precoord_bench::folder(None::<&str>)?.join("jobshop");
    table::head(&["instance", "hours", "deadline", "free", "seconds"]);
    for (name, shop) in
        instances_in(&folder)?.into_iter().filter(|(_, shop)| shop.task_count() <= 600)
    {
        let slack = Deadline::SlackPerMille(250);
        let (deadline, always) = solved(shop.clone(), slack)?;
        let after_as_much_work = Deadline::At(deadline / SHIFT * PERIOD + deadline % SHIFT);
        let (_, shared) = solved(with_shifts(&shop, |_| 0)?, after_as_much_work)?;

        let (mut staggered, mut random) =
            (with_shifts(&shop, |agent| agent as u64 % 3 * 100)?, Rng::with_seed(1));
        let lag =
            |&link| (link, Amount::from(if random.u32(..3) == 0 { random.u64(..100) } else { 0 }));
        staggered.set_lags(shop.precedences().iter().map(lag).collect())?;
        let (_, staggered) = solved(staggered, slack)?;
        for (hours, cells) in
            [("none", always), ("one shift", shared), ("three shifts, lags", staggered)]
        {
            table::row(&table::label(&name), [&[hours.into()][..], &cells].concat());
        }
    }
    Ok(())
}
