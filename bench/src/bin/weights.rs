//! `weights [FOLDER]`: what a weight does for the agent that fares worst, and what it costs the others.

use anyhow::Result;
use precoord::{Deadline, PairCounts};
use precoord_bench::instances_in;
use precoord_bench::table::{self, percent};
use precoord_host::{Method, Rulebook, SolveOptions};
use precoord_read::Instance;

const WEIGHT: u32 = 100;
/// An agent with fewer open pairs is never called the worst, since one rule could make it so.
const FEWEST_PAIRS: u64 = 10;

fn free_share(pairs: PairCounts) -> f64 {
    let open = pairs.free + pairs.added;
    if open < FEWEST_PAIRS { 1.0 } else { pairs.free as f64 / open as f64 }
}

/// The share that each agent keeps free, and that of all together.
fn shares(instance: &Instance, method: &Method) -> Result<(Vec<f64>, f64)> {
    let mut options = SolveOptions::default();
    options.method = method.clone();
    let solution = Rulebook::new(instance.clone())?.solve(&options, &())?;
    let rulebook = solution.rulebook();
    let each = (0..instance.agent_count()).map(|agent| free_share(rulebook.pairs_of(agent)));
    Ok((each.collect(), free_share(rulebook.pairs())))
}

/// The worst agent's share and that of all, each without the weight and with it.
fn cells(instance: &Instance, method: &Method) -> Result<[String; 2]> {
    let (before, all_before) = shares(instance, method)?;
    let worst = (0..before.len()).min_by(|&one, &other| before[one].total_cmp(&before[other]));
    let (worst, mut weighted) = (worst.unwrap_or(0), instance.clone());
    weighted.set_weight(worst, WEIGHT)?;
    let (after, all_after) = shares(&weighted, method)?;
    let change = |(before, after)| format!("{} → {}", percent(before), percent(after));
    Ok([(before[worst], after[worst]), (all_before, all_after)].map(change))
}

fn main() -> Result<()> {
    let folder = precoord_bench::folder(std::env::args().nth(1))?;
    table::head(&[
        "instance",
        "worst agent",
        "all agents",
        "worst at 25% slack",
        "all at 25% slack",
    ]);
    for (name, instance) in instances_in(&folder)? {
        if !name.ends_with(".graph") && !name.starts_with("workflow") {
            let timed = Method::Within(Deadline::SlackPerMille(250));
            let row = [cells(&instance, &Method::default())?, cells(&instance, &timed)?];
            table::row(&table::label(&name), row.concat());
        }
    }
    Ok(())
}
