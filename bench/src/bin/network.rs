//! The simulation of stations on a bad link: a million tasks, and then each safeguard left out.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use precoord_oracle::network::{Flaw, Tally, episode};

const TICKS: u32 = 200;
const FLAWED_EPISODES: u64 = 1_000;

fn main() -> Result<()> {
    let (mut tally, mut episodes) = (Tally::default(), 0);
    while tally.tasks_done < 1_000_000 {
        episode(episodes, TICKS, None, &mut tally)
            .map_err(|failure| anyhow!("{failure:?} with seed {episodes}"))?;
        episodes += 1;
    }
    println!("No failure in {episodes} episodes: {tally:#?}\n");

    println!("| left out | failures in {FLAWED_EPISODES} episodes |\n|---|---|");
    for flaw in [
        Flaw::NoAddedRules,
        Flaw::TakesOlderBriefs,
        Flaw::DropsOrderThroughStarted,
        Flaw::TellsOnce,
        Flaw::StationStoresLate,
        Flaw::CoordinatorStoresLate,
        Flaw::RetiresAtOnce,
    ] {
        let mut failures = BTreeMap::<_, u32>::new();
        for failure in (0..FLAWED_EPISODES)
            .filter_map(|seed| episode(seed, TICKS, Some(flaw), &mut tally).err())
        {
            *failures.entry(failure).or_default() += 1;
        }
        println!("| {flaw:?} | {failures:?} |");
    }
    Ok(())
}
