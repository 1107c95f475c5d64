//! `soak [ADMISSIONS]`: the tests' simulation for a million admissions, a quarter of them a row.

use std::time::Duration;

use anyhow::{Result, anyhow};
use precoord::Limits;
use precoord_bench::table::{self, count, measure};
use precoord_bench::{milliseconds, timed};
use precoord_oracle::simulation::{Rules, Simulation};

fn main() -> Result<()> {
    let admissions: u32 = std::env::args().nth(1).map_or(Ok(1_000_000), |given| given.parse())?;
    let per_row = (admissions / 4).max(1);
    let mut memory = [0; Limits::CONTROLLER.words()];
    let mut simulation = Simulation::new(Rules::All, 1, &mut memory);
    table::head(&["admissions", "µs each", "open pairs left free", "resident memory"]);
    for row in 1..=4 {
        let (mut time, mut free, mut open) = (Duration::ZERO, 0, 0);
        for _ in 0..per_row {
            let route = simulation.next_route().map_err(|_| anyhow!("deadlock"))?;
            time += timed(|| simulation.admit(&route)).1;
            let pairs = simulation.coordination.pairs();
            (free, open) = (free + pairs.free, open + pairs.free + pairs.added);
        }
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let resident =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or("?").trim();
        let (each, share) =
            (milliseconds(time) * 1e3 / f64::from(per_row), 100.0 * free as f64 / open as f64);
        let cells = [measure(each), format!("{share:.1}%"), resident.into()];
        table::row(&count((row * per_row).into()), cells);
    }
    Ok(())
}
