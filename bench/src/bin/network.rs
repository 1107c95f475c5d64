//! The simulation of stations on a bad link: a million tasks, and then each safeguard left out.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use precoord_bench::table::{self, count};
use precoord_oracle::network::{Flaw, Tally, Turns, episode, episode_with, on_a_controller};

const TICKS: u32 = 200;
const FLAWED_EPISODES: u64 = 1_000;

fn main() -> Result<()> {
    let (mut tally, mut turns, mut episodes) = (Tally::default(), Turns::new(), 0);
    while tally.tasks_done < 1_000_000 {
        episode_with(on_a_controller, episodes, TICKS, None, &mut tally, &mut turns)
            .map_err(|failure| anyhow!("{failure:?} with seed {episodes}"))?;
        episodes += 1;
    }
    table::head(&["without a failure", "count"]);
    for (what, number) in [
        ("episodes", episodes),
        ("tasks done", tally.tasks_done),
        ("cancellations", tally.cancellations),
        ("fresh solves", tally.fresh_solves),
        ("resets", tally.resets),
        ("torn writes", tally.torn_writes),
        ("damaged messages", tally.damaged_messages),
        ("new precedences that came too late, and were reported", tally.reported_breaks),
    ]
    .into_iter()
    .chain(turns)
    {
        table::row(what, [count(number)]);
    }

    table::head(&[
        "safeguard left out",
        &format!("episodes of {} that fail", count(FLAWED_EPISODES)),
        "mostly by",
    ]);
    for (flaw, safeguard) in [
        (Flaw::NoAddedRules, "the added rules"),
        (Flaw::TakesOlderBriefs, "refusing older briefs"),
        (Flaw::DropsOrderThroughStarted, "keeping the order through a started task"),
        (Flaw::TellsOnce, "repeating a status"),
        (Flaw::StationStoresLate, "a station's storing before it acts"),
        (Flaw::CoordinatorStoresLate, "the coordinator's storing before it sends"),
        (Flaw::RetiresAtOnce, "holding finished tasks back from retiring"),
        (Flaw::CancelsAtOnce, "asking a station before its task is cancelled or moved"),
        (Flaw::TrustsBlankFlash, "doubting a blank flash"),
    ] {
        let mut failures = BTreeMap::<_, u64>::new();
        for failure in (0..FLAWED_EPISODES)
            .filter_map(|seed| episode(seed, TICKS, Some(flaw), &mut tally).err())
        {
            *failures.entry(failure).or_default() += 1;
        }
        let commonest = failures.iter().max_by_key(|(_, times)| **times);
        let commonest = commonest.map(|(failure, _)| format!("`{failure:?}`")).unwrap_or_default();
        table::row(safeguard, [count(failures.values().sum()), commonest]);
    }
    Ok(())
}
