//! Cycle detection, depth and DP* beside the same on petgraph. Both sides start from a graph that is
//! built. `PRECOORD_INSTANCES` names a folder of instances to use instead of the generated ones.

mod baseline;

use std::path::{Path, PathBuf};
use std::time::Duration;

use baseline::{Inherited, Kahn, Tasks};
use criterion::Criterion;
use petgraph::algo::is_cyclic_directed;
use precoord::{Coordination, Digraph};
use precoord_bench::load;
use precoord_bench::table::{self, measure};
use precoord_read::Instance;

/// A job, our benchmark of it, and its baselines. On each instance the fastest baseline counts.
const JOBS: [(&str, &str, &[&str]); 4] = [
    ("cycle detection", "cycle", &["cycle-petgraph", "cycle-kahn"]),
    ("depth", "depth", &["depth-kahn"]),
    ("DP\\* and the inherited orders", "dp-star", &["dp-star-closure", "dp-star-walks"]),
    ("the same, the baseline spared the orders", "dp-star", &["dp-star-alone"]),
];

fn compare(criterion: &mut Criterion, name: &str, instance: &Instance) {
    let (mut tasks, agents) = (Tasks::new(), instance.agent_count());
    (0..instance.task_count()).for_each(|task| _ = tasks.add_node(instance.owner(task)));
    let arcs: Vec<_> = instance
        .precedences()
        .iter()
        .map(|&(before, after)| [before as u32, after as u32])
        .collect();
    tasks.extend_with_edges(arcs.iter().map(|&[before, after]| (before, after)));
    let (mut memory, mut more_memory) =
        (vec![0; Digraph::words(tasks.node_count(), arcs.len())], Vec::new());
    let mut graph = Digraph::new(tasks.node_count(), &arcs, &mut memory).unwrap();
    let coordination = load(instance, &mut more_memory).unwrap();

    let (mut kahn, mut inherited) = (Kahn::default(), Inherited::new(&tasks, agents));
    assert!(kahn.measure_depths(&tasks));
    assert_eq!(graph.depths().ok(), Some(&kahn.depth[..]));
    assert_eq!(inherited.by_closure(&tasks, &kahn.order), coordination.pairs().inherited);
    assert_eq!(inherited.by_walks(&tasks), coordination.pairs().inherited);

    let mut group = criterion.benchmark_group(name);
    group.bench_function("cycle", |timer| timer.iter(|| graph.find_cycle().is_some()));
    group.bench_function("cycle-petgraph", |timer| timer.iter(|| is_cyclic_directed(&tasks)));
    group.bench_function("cycle-kahn", |timer| timer.iter(|| kahn.is_acyclic(&tasks)));
    group.bench_function("depth", |timer| timer.iter(|| graph.depths().is_ok()));
    group.bench_function("depth-kahn", |timer| timer.iter(|| kahn.measure_depths(&tasks)));
    let mut slot = Some(coordination);
    group.bench_function("dp-star", |timer| {
        timer.iter(|| {
            slot = slot.take().map(|old| Coordination::new(old.into_task_graph()));
            slot.as_mut().map(Coordination::dp_star)
        });
    });
    let dp_star = |kahn: &mut Kahn| {
        kahn.measure_depths(&tasks);
        baseline::dp_star(&tasks, &kahn.depth, agents)
    };
    group.bench_function("dp-star-alone", |timer| timer.iter(|| dp_star(&mut kahn)));
    group.bench_function("dp-star-closure", |timer| {
        timer.iter(|| (dp_star(&mut kahn), inherited.by_closure(&tasks, &kahn.order)));
    });
    group.bench_function("dp-star-walks", |timer| {
        timer.iter(|| (dp_star(&mut kahn), inherited.by_walks(&tasks)));
    });
}

fn median(results: &Path, group: &str, function: &str) -> Option<f64> {
    let estimates =
        std::fs::read(results.join(group).join(function).join("new/estimates.json")).ok()?;
    serde_json::from_slice::<serde_json::Value>(&estimates).ok()?["median"]["point_estimate"]
        .as_f64()
}

fn main() {
    let folder = precoord_bench::folder(std::env::var_os("PRECOORD_INSTANCES")).unwrap();
    let results = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).with_file_name("criterion");
    let mut criterion = Criterion::default()
        .output_directory(&results)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(200))
        .sample_size(10)
        .nresamples(2_000)
        .configure_from_args();
    let mut groups = Vec::new();
    for (name, instance) in precoord_bench::instances_in(&folder).unwrap() {
        groups.push(name.replace('/', "-"));
        compare(&mut criterion, &groups[groups.len() - 1], &instance);
    }

    table::head(&["job", "times as fast, geometric mean", "least", "most"]);
    for (job, ours, baselines) in JOBS {
        let ratio = |group: &String| {
            let times = baselines.iter().filter_map(|baseline| median(&results, group, baseline));
            Some(times.reduce(f64::min)? / median(&results, group, ours)?)
        };
        let mut ratios: Vec<_> = groups.iter().filter_map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        if let [least, .., most] = ratios[..] {
            let mean =
                (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
            table::row(job, [mean, least, most].map(measure));
        }
    }
}
