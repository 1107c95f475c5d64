//! The time from a station's report to the next brief, through a mosquitto on loopback.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/mqtt/plant.rs"]
mod plant;

use std::time::{Duration, Instant};

use plant::{PATIENCE, Plant};
use precoord_read::Options;

const STATIONS: usize = 50;
const SILENT: usize = 8;
const TASKS: usize = 500;
const STEPS: usize = 5;
const REPORTS: usize = 60;

/// With `is_timed`, each route is due within a day.
fn plant(is_timed: bool) -> Plant {
    let (mut random, mut table, mut options) = (
        fastrand::Rng::with_seed(1),
        "task,agent,after,minutes,due\n".to_owned(),
        Options::default(),
    );
    for task in 0..TASKS {
        let after = if task % STEPS == 0 { String::new() } else { format!("t{}", task - 1) };
        let due = if task % STEPS == STEPS - 1 { "24h" } else { "" };
        let agent = if task < STATIONS { task } else { random.usize(..STATIONS) };
        table += &format!("t{task},s{agent},{after},{},{due}\n", random.u32(5..30));
    }
    options.due_column = is_timed.then(|| "due".into());
    Plant::new(&table, &options)
}

fn main() {
    println!("| plant | median, ms | slowest, ms |\n|---|--:|--:|");
    for (name, minutes_behind) in [
        ("without promises", None),
        ("with due times", Some(0)),
        ("two hours behind its due times", Some(120)),
    ] {
        let (mut plant, mut times) = (plant(minutes_behind.is_some()), Vec::new());
        plant.report_all();
        let began = minutes_behind.map(|minutes| {
            let began = jiff::ZonedDateTime::now() - Duration::from_secs(60 * minutes);
            began.strftime("--began %Y-%m-%dT%H:%M:%S").to_string()
        });
        plant.start_gateway(&began.unwrap_or_default());
        plant.until("the first round is over", |plant| plant.path("briefs/s49.brief").exists());
        for silent in 0..SILENT {
            plant.stations.remove(&format!("s{silent}"));
            plant.publish(&format!("presence/s{silent}"), b"offline");
        }
        for name in
            (SILENT..STATIONS).cycle().take(100 * STATIONS).map(|station| format!("s{station}"))
        {
            if times.len() == REPORTS || plant.work(&name).is_none() {
                continue;
            }
            // The answers to the last briefs are still on their way, as in a busy plant.
            while plant.deliver(Duration::from_millis(20)).is_some() {}
            let (revision, sent) = (plant.stored().edition().unwrap().revision, Instant::now());
            plant.report(&name);
            while plant.deliver(PATIENCE).expect("a brief") <= revision {}
            times.push(sent.elapsed().as_millis());
            while plant.deliver(Duration::from_millis(20)).is_some() {}
        }
        let is_refused = plant.log().contains("refused");
        assert!(
            times.len() == REPORTS && is_refused == (minutes_behind > Some(0)),
            "{}",
            plant.log()
        );
        times.sort_unstable();
        println!("| {name} | {} | {} |", times[REPORTS / 2], times[REPORTS - 1]);
    }
}
