//! `holding`: job shops whose machines have no buffers, and how time and memory grow with them.

use anyhow::Result;
use precoord::{Deadline, Holding, Limits, Traits};
use precoord_bench::table::{self, count, measure, percent};
use precoord_bench::{instances_in, timed};
use precoord_host::{Method, Rulebook, SolveOptions};

const TASKS: [usize; 3] = [225, 600, 2_000];

fn main() -> Result<()> {
    let mut shops = instances_in(&precoord_bench::folder(None::<&str>)?.join("jobshop"))?;
    shops.retain(|(_, shop)| TASKS.contains(&shop.task_count()));
    table::head(&["instance", "tasks", "memory, KiB", "asked for", "finish", "free", "seconds"]);
    for (name, mut shop) in shops {
        for agent in 0..shop.agent_count() {
            shop.set_traits(agent, Traits { holds: true, takes_ready: true })?;
        }
        let sizes = Vec::from_iter(shop.tasks_by_agent().iter().map(Vec::len));
        let limits = Limits::for_agents(&sizes, shop.precedences().len());
        let kibibytes = (limits.words() + Holding::words(limits)) as u64 / 256;
        let at_once = Method::Within(Deadline::SlackPerMille(0));
        for (wish, method) in [("freedom", Method::default()), ("`--slack 0%`", at_once)] {
            let (mut options, rulebook) = (SolveOptions::default(), Rulebook::new(shop.clone())?);
            options.method = method;
            let (solution, time) = timed(|| rulebook.solve(&options, &()));
            let mut solution = solution?;
            let pairs = solution.rulebook().pairs();
            let cells = [
                count(shop.task_count() as u64),
                count(kibibytes),
                wish.into(),
                count(solution.finish()?.latest),
                percent(pairs.free as f64 / (pairs.free + pairs.added) as f64),
                measure(time.as_secs_f64()),
            ];
            table::row(&table::label(&name), cells);
        }
    }
    Ok(())
}
