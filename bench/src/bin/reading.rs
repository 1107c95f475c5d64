//! `reading`: the time and the memory to read and check an event log of a million rows.

use std::io::{BufWriter, Write};

use anyhow::{Result, ensure};
use precoord::Budget;
use precoord_bench::table::{self, count, measure};
use precoord_bench::{generated, timed};
use precoord_host::{Finding, Rulebook};
use precoord_read::{File, Options};

const ROWS: u64 = 1_000_000;
const ACTIVITIES: [&str; 6] =
    ["Register", "Triage", "Blood test", "X-ray", "Consultation", "Discharge"];

fn main() -> Result<()> {
    let (path, mut random) = (&generated::target().join("log.csv"), fastrand::Rng::with_seed(1));
    std::fs::create_dir_all(generated::target())?;
    let mut log = BufWriter::new(std::fs::File::create(path)?);
    writeln!(log, "case,activity,resource,timestamp")?;
    for row in 0..ROWS {
        let (case, step) = (row / 6, row % 6);
        let (day, hour, minute) = (1 + case % 28, 8 + step, random.u8(..60));
        let (activity, agent) = (ACTIVITIES[step as usize], random.u32(..20_000));
        writeln!(
            log,
            "case{case},{activity},res{agent},2026-01-{day:02} {hour:02}:{minute:02}:00"
        )?;
    }
    log.flush()?;

    let (parsed, reading) = timed(|| File::open(path)?.instance(&Options::default()));
    let (finding, checking) =
        timed(|| anyhow::Ok(Rulebook::new(parsed?.value)?.check(Budget::DEFAULT, &())));
    ensure!(matches!(finding?, Finding::Deadlock { .. }), "random routes can deadlock");
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok()
    });
    table::head(&["rows", "file, MiB", "reading, s", "checking, s", "peak memory, MiB"]);
    let [reading, checking] = [reading, checking].map(|time| measure(time.as_secs_f64()));
    let mebibytes = [std::fs::metadata(path)?.len() >> 20, peak.unwrap_or(0) >> 10].map(count);
    table::row(&count(ROWS), [mebibytes[0].clone(), reading, checking, mebibytes[1].clone()]);
    Ok(())
}
