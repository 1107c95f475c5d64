//! `deadlines [FOLDER]`: freedom against the guaranteed finish, on the generated instances or those
//! of a folder.

use anyhow::Result;
use precoord::{Deadline, SearchOptions};
use precoord_bench::table::{self, count, measure, percent};
use precoord_bench::{instances_in, timed};
use precoord_host::{Point, Rulebook, Tradeoff};

fn main() -> Result<()> {
    let folder = precoord_bench::folder(std::env::args().nth(1))?;
    table::head(&[
        "instance",
        "schedule found",
        "no slack",
        "25%",
        "100%",
        "DP",
        "by DP's finish",
        "no deadline",
        "seconds",
    ]);
    for (name, instance) in instances_in(&folder)? {
        if name.ends_with(".graph") {
            continue;
        }
        let rulebook = Rulebook::new(instance)?;
        let (tradeoff, time) = timed(|| rulebook.tradeoff(SearchOptions::default(), &()));
        let Tradeoff { open_pairs, best_makespan, curve, dp, default, .. } = tradeoff?;

        let share = |free: u64| percent(free as f64 / open_pairs.max(1) as f64);
        let within = |deadline: u64| {
            let points =
                curve.iter().map(|(_, point)| point).filter(|point| point.latest <= deadline);
            points.map(|point| point.free).max().map(share).unwrap_or_default()
        };
        let by = |point: &Point| format!("{} by {}", share(point.free), count(point.latest));
        let slacks =
            [0, 250, 1_000].map(|slack| within(Deadline::SlackPerMille(slack).time(best_makespan)));
        let others = [by(&dp), within(dp.latest), by(&default), measure(time.as_secs_f64())];
        table::row(&table::label(&name), [&[count(best_makespan)][..], &slacks, &others].concat());
    }
    Ok(())
}
