//! How time and memory grow. Each time includes building the instance.

use anyhow::Result;
use precoord::{Budget, Coordination, SearchOptions};
use precoord_bench::generated::{instance, routes};
use precoord_bench::table::{self, measure};
use precoord_bench::{load, milliseconds, timed};

type Method = fn(&mut Coordination);

fn main() -> Result<()> {
    let cases = [
        ("routes, 10,000 tasks", routes(10_000)),
        ("routes, 100,000 tasks", routes(100_000)),
        (
            "chain of 100,000 over 5,000 agents",
            instance(
                (0..100_000).map(|task| task % 5_000),
                (1..100_000).map(|task| (task - 1, task)),
            ),
        ),
        (
            "50,000 successors over 2,500 agents",
            instance((0..=50_000).map(|task| task % 2_500), (1..=50_000).map(|task| (0, task))),
        ),
    ];
    let methods: [(usize, Method); 4] = [
        (5, |coordination| _ = coordination.check(Budget::DEFAULT)),
        (5, |coordination| coordination.depth_partition()),
        (5, |coordination| coordination.dp_star()),
        (1, |coordination| _ = coordination.search(SearchOptions::default()).finish()),
    ];
    table::head(&["instance", "check, ms", "DP, ms", "DP\\*, ms", "search, ms", "lent MiB"]);
    for (name, instance) in cases {
        let (mut memory, mut cells) = (Vec::new(), Vec::new());
        for (runs, method) in methods {
            let mut best = f64::MAX;
            for _ in 0..runs {
                let (loaded, time) = timed(|| {
                    load(&instance, &mut memory).map(|mut coordination| method(&mut coordination))
                });
                loaded?;
                best = best.min(milliseconds(time));
            }
            cells.push(measure(best));
        }
        cells.push(measure(size_of_val(&memory[..]) as f64 / f64::from(1 << 20)));
        table::row(name, cells);
    }
    Ok(())
}
