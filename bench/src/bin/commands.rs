//! `commands PRECOORD`: the time of that command on large files, reading and writing included.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use precoord_bench::generated::{digraph, json, routes, routes_through, write};
use precoord_bench::table::{self, count, measure};
use precoord_bench::{milliseconds, timed};

/// A command is repeated, and its best time counts, until this many milliseconds are spent.
const PATIENCE: f64 = 1_500.0;

struct Precoord(PathBuf);

impl Precoord {
    /// Its standard output, and the milliseconds.
    fn run(&self, words: &str, files: &[&PathBuf]) -> Result<(Vec<u8>, f64)> {
        let (mut spent, mut best) = (0.0, f64::MAX);
        loop {
            let mut command = Command::new(&self.0);
            let (output, time) = timed(|| command.args(words.split(' ')).args(files).output());
            let output = output.with_context(|| self.0.display().to_string())?;
            let is_verdict =
                matches!(output.status.code(), Some(0 | 1)) && !output.stdout.is_empty();
            ensure!(is_verdict, "{words}: {}", String::from_utf8_lossy(&output.stderr));
            (spent, best) = (spent + milliseconds(time), best.min(milliseconds(time)));
            if spent > PATIENCE {
                return Ok((output.stdout, best));
            }
        }
    }

    fn growth(&self, input: &str, words: &str, [small, large]: &[PathBuf; 2]) -> Result<()> {
        let (small, large) = (self.run(words, &[small])?.1, self.run(words, &[large])?.1);
        table::row(&format!("`{words}`, {input}"), [small, large, large / small].map(measure));
        Ok(())
    }

    /// Cases of 5 steps over 20 agents.
    fn keeping(&self, old: usize, new: usize) -> Result<()> {
        let file = |cases: usize| {
            let mut random = fastrand::Rng::with_seed(1);
            let owners = (0..5 * cases).map(|_| random.u32(..20) as usize).collect();
            write(&format!("large/cases-{cases}.json"), json(&routes_through(owners, 5))?)
        };
        let solution = write("large/solution.json", self.run("solve --json", &[&file(old)?])?.0)?;
        let today = file(old + new)?;
        let runs = [
            self.run("solve --json", &[&today])?,
            self.run("solve --json --keep", &[&solution, &today])?,
        ];
        let mut cells = Vec::new();
        for (output, time) in runs {
            let solution: serde_json::Value = serde_json::from_slice(&output)?;
            cells.extend([
                measure(time),
                count(solution["pairs"]["free"].as_u64().context("no free pairs")?),
            ]);
        }
        table::row(&format!("{} kept, {} new", count(old as u64), count(new as u64)), cells);
        Ok(())
    }
}

fn both_sizes(ending: &str, content: impl Fn(usize) -> Result<Vec<u8>>) -> Result<[PathBuf; 2]> {
    let file = |size| write(&format!("large/{size}.{ending}"), content(size)?);
    Ok([file(10_000)?, file(100_000)?])
}

fn main() -> Result<()> {
    let precoord = Precoord(std::env::args_os().nth(1).context("usage: commands PRECOORD")?.into());

    table::head(&["command", "10,000, ms", "100,000, ms", "growth"]);
    let instances = both_sizes("json", |tasks| json(&routes(tasks)))?;
    for words in ["check --json", "solve --json --method dp", "solve --json --method dp-star"] {
        precoord.growth("tasks", words, &instances)?;
    }
    let graphs = both_sizes("graph", |vertices| Ok(digraph(vertices as u32).into()))?;
    for words in ["fvs --effort 0", "fvs"] {
        precoord.growth("vertices", words, &graphs)?;
    }

    table::head(&["cases", "afresh, ms", "free pairs", "`--keep`, ms", "free pairs"]);
    precoord.keeping(20, 2_000)?;
    precoord.keeping(500, 2_000)
}
