//! `precoord solve`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::Result;
use precoord::{Budget, Coordination, SearchOptions};

use super::subject::ensure_safe_output;
use super::{has_extension, keep, one_standard_input};
use crate::args::{Method, Solve};
use crate::held::{GUESS_WARNING, Held};
use crate::instance::Instance;
use crate::lineage::Lineage;
use crate::loaded::Loaded;
use crate::output::{deliver, is_replaced, is_same_file, tell};
use crate::read::solution::Solution;
use crate::report::{Descent, Provenance, json, prose};
use crate::{Exit, read, watch};

/// A few milliseconds.
const STEP: Budget = Budget(1_000_000);

pub(super) fn run(args: &Solve) -> Result<Exit> {
    one_standard_input(&[Some(&args.input.file), args.online.old_solution()])?;
    ensure_safe_output(args.output.as_deref(), &[Some(&args.input.file)])?;
    let (mut instance, mut memory) = (args.input.read()?, Vec::new());
    if let Some(old) = &args.online.keep {
        return keep::run(args, instance, old, |loaded, provenance| {
            print(args, loaded, provenance)
        });
    }
    let descent = match &args.online.supersede {
        Some(old) => Descent::Next(lineage_after(old, &mut instance)?),
        None => Descent::First(args.online.lineage.clone().unwrap_or_default()),
    };
    let mut loaded = args.input.load(&instance, &mut memory)?;
    watch::phase("partitioning by depth");
    let coordination = &mut loaded.coordination;
    let (method, is_minimal) = match args.method {
        Method::Search => ("search", search(coordination, args)),
        Method::DpStar => {
            coordination.dp_star();
            ("dp-star", false)
        }
        Method::Dp => {
            coordination.depth_partition();
            ("dp", false)
        }
    };
    let is_minimal = is_minimal || coordination.pairs().added == 0;
    print(args, &loaded, &Provenance { method, is_minimal, changes: None, descent })
}

fn lineage_after(old: &Path, instance: &mut Instance) -> Result<Lineage> {
    let held = Held::new(
        read::read(old, None, |source| Solution::parse(source)?.with_agents())?,
        instance,
    );
    if held.is_guessed {
        tell(&format!("warning: {GUESS_WARNING}"));
    }
    held.next_lineage(instance)
}

fn print(args: &Solve, loaded: &Loaded, provenance: &Provenance) -> Result<Exit> {
    let path = args.output.as_deref();
    let replaces_solution = path.is_some_and(|path| {
        holds_solution(path)
            || args.online.old_solution().is_some_and(|old| is_same_file(old, path))
    });
    deliver(path, |out| match args.json || has_extension(path, "json") || replaces_solution {
        true => json::solution(out, loaded, provenance),
        false => prose::solution(out, loaded, provenance),
    })?;
    Ok(Exit::Fine)
}

/// Whether a file begins as those that `--json` writes. Prose in its place would lose the solution.
fn holds_solution(path: &Path) -> bool {
    const BEGINNING: &[u8; 11] = br#"{"version":"#;
    let mut beginning = [0; BEGINNING.len()];
    is_replaced(path)
        && File::open(path).and_then(|mut file| file.read_exact(&mut beginning)).is_ok()
        && beginning == *BEGINNING
}

/// Says whether the result is proven minimal.
fn search(coordination: &mut Coordination, args: &Solve) -> bool {
    let mut options = SearchOptions::default();
    (options.effort, options.seed) = (args.effort, args.seed);
    let mut search = coordination.search(options);
    let mut progress = search.progress();
    while !progress.is_finished && !watch::is_stopping() {
        watch::phase(&format!(
            "searching, {}%: {} added pairs so far; Ctrl-C stops here",
            progress.percent, progress.added
        ));
        progress = search.step(STEP);
    }
    if !progress.is_finished {
        tell("note: the search was stopped with the best rules so far, which are safe");
    }
    progress.is_minimal
}
