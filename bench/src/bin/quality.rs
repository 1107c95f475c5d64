//! `quality [FOLDER [EFFORT]]`: what each method adds, on the generated instances or those of a folder.
//!
//! A `reference.json` in the folder may give each instance's `best` known result.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use precoord::{Budget, Coordination, Digraph, FvsOptions, Route, SearchOptions, Verdict};
use precoord_bench::table::{self, count, measure, percent};
use precoord_bench::{agents_of, instances_in, load, milliseconds, owner, timed};
use precoord_read::{File, Instance};

const METHODS: [&str; 5] = ["DP", "DP\\*", "search", "online", "best known"];

struct Measured {
    open: u64,
    /// By each of the `METHODS` that has a result.
    added: [Option<u64>; 5],
    search_ms: f64,
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let folder = precoord_bench::folder(arguments.next())?;
    let mut options = SearchOptions::default();
    options.effort = arguments.next().map_or(Ok(options.effort), |effort| effort.parse())?;
    let reference = std::fs::read(folder.join("reference.json")).unwrap_or("{}".into());
    let reference: serde_json::Value = serde_json::from_slice(&reference)?;
    let best_of = |name: &str| reference[name]["best"].as_u64();
    let methods = &METHODS[..if reference == serde_json::json!({}) { 4 } else { 5 }];
    let (graphs, instances): (Vec<_>, Vec<_>) =
        instances_in(&folder)?.into_iter().partition(|(name, _)| name.ends_with(".graph"));

    table::head(&[&["instance", "tasks", "open pairs"], methods, &["search, ms"]].concat());
    let mut families = BTreeMap::<_, Vec<_>>::new();
    for (name, instance) in &instances {
        let measured = solve(instance, options, best_of(name))?;
        let sizes = [instance.task_count() as u64, measured.open].map(count);
        let added = measured.added.map(|added| added.map(count).unwrap_or_default());
        let cells = [&sizes, &added[..methods.len()], &[measure(measured.search_ms)]].concat();
        table::row(&table::label(name), cells);
        families
            .entry(name.rsplit_once('/').map_or("all", |path| path.0))
            .or_default()
            .push(measured);
    }

    table::head(
        &[&["open pairs left free, mean", "instances"], methods, &["search, ms in all"]].concat(),
    );
    for (family, members) in families {
        let shares = (0..methods.len())
            .map(|method| mean_free(&members, method).map(percent).unwrap_or_default());
        let time = measure(members.iter().map(|member| member.search_ms).sum());
        table::row(family, [count(members.len() as u64)].into_iter().chain(shares).chain([time]));
    }

    let columns = ["digraph", "vertices", "greedy", "`fvs`", "`fvs`, ms", "best known"];
    table::head(&columns[..methods.len() + 1]);
    for (name, _) in graphs {
        let mut cells = feedback_sets(&folder.join(&name), options.effort)?;
        cells.extend(best_of(&name).map(count));
        table::row(&table::label(&name), cells);
    }
    Ok(())
}

fn solve(instance: &Instance, options: SearchOptions, best: Option<u64>) -> Result<Measured> {
    let mut memory = Vec::new();
    let mut coordination = load(instance, &mut memory)?;
    let open = coordination.pairs().free;
    coordination.depth_partition();
    let dp = coordination.pairs().added;
    coordination.dp_star();
    let dp_star = coordination.pairs().added;
    let (found, time) = timed(|| coordination.search(options).finish());
    ensure!(
        matches!(coordination.check(Budget::DEFAULT), Verdict::Coordinated),
        "the check does not confirm the rules"
    );
    if !found.is_minimal {
        eprintln!("note: in the next row, a rule might still be freed");
    }
    let added = [Some(dp), Some(dp_star), Some(found.added), admit_one_by_one(instance)?, best];
    Ok(Measured { open, added, search_ms: milliseconds(time) })
}

/// There is none unless the method has a result for every member.
fn mean_free(members: &[Measured], method: usize) -> Option<f64> {
    let shares = members
        .iter()
        .map(|member| Some(1.0 - member.added[method]? as f64 / member.open.max(1) as f64));
    Some(shares.sum::<Option<f64>>()? / members.len() as f64)
}

fn feedback_sets(file: &Path, effort: u32) -> Result<Vec<String>> {
    let parsed = File::open(file)?.graph()?.value;
    let mut memory = vec![0; Digraph::words(parsed.vertices, parsed.arcs.len())];
    let mut graph = Digraph::new(parsed.vertices, &parsed.arcs, &mut memory)?;
    let [(greedy, _), (searched, time)] = [0, effort].map(|effort| {
        let options = FvsOptions::default().with_effort(effort);
        timed(|| graph.blackout_fvs(options).map(|set| set.len() as u64).ok())
    });
    let sizes = [Some(parsed.vertices as u64), greedy, searched]
        .map(|size| size.map(count).unwrap_or_default());
    Ok([&sizes[..], &[measure(milliseconds(time))]].concat())
}

/// If the instance is made of routes, admits them one at a time, in the order of their names.
fn admit_one_by_one(instance: &Instance) -> Result<Option<u64>> {
    let (mut next, mut is_first) =
        (vec![None; instance.task_count()], vec![true; instance.task_count()]);
    for &(before, after) in instance.precedences() {
        if next[before].replace(after).is_some() || !std::mem::take(&mut is_first[after]) {
            return Ok(None);
        }
    }
    let mut firsts: Vec<_> = (0..next.len()).filter(|&task| is_first[task]).collect();
    firsts.sort_by_key(|&task| (instance.name(task).len(), instance.name(task)));

    let mut memory = Vec::new();
    let mut coordination = Coordination::new(agents_of(instance, &mut memory)?);
    for first in firsts {
        let tasks = std::iter::successors(Some(first), |&task| next[task]);
        let route = Route::<1024>::through(tasks.map(|task| owner(instance, task)))?;
        coordination.admit(route.batch())?;
    }
    Ok(Some(coordination.pairs().added))
}
