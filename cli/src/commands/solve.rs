//! `precoord solve`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::subject::ensure_safe_output;
use super::{deadline, has_extension, keep, one_standard_input};
use crate::args::{Method, Solve};
use crate::held::{GUESS_WARNING, Held};
use crate::instance::Instance;
use crate::lineage::Lineage;
use crate::loaded::Loaded;
use crate::output::{deliver, is_replaced, is_same_file, tell};
use crate::read::solution::Solution;
use crate::report::prose::Extent;
use crate::report::{Descent, Provenance, json, prose};
use crate::timing::Bent;
use crate::{Exit, calendar, read, watch};

pub(super) fn run(args: &Solve) -> Result<Exit> {
    one_standard_input(&[
        Some(&args.input.file),
        args.online.old_solution(),
        args.time.from.as_deref(),
    ])?;
    ensure_safe_output(
        args.output.as_deref(),
        &[Some(&args.input.file), args.time.from.as_deref()],
    )?;
    let (mut instance, mut memory) = (args.input.read()?, Vec::new());
    args.input.heed_durations(&instance, args.time.has_deadline())?;
    // A slip in the name should not cost a search.
    extent(args, &instance)?;
    if let Some(old) = &args.online.keep {
        return keep::run(args, instance, old, |loaded, provenance| {
            print(args, loaded, provenance, None)
        });
    }
    let descent = match &args.online.supersede {
        Some(old) => Descent::Next(lineage_after(old, &mut instance)?),
        None => Descent::First(args.online.lineage.clone().unwrap_or_default()),
    };
    let mut loaded = args.input.load(&instance, &mut memory)?;
    watch::phase("partitioning by depth");
    let mut bent = None;
    let (method, is_minimal) = match args.method {
        _ if args.time.has_deadline() || args.time.from.is_some() => {
            match deadline::run(args, &mut loaded)? {
                Ok(met) => bent = Some(met),
                Err(exit) => return Ok(exit),
            }
            ("deadline", false)
        }
        Method::Search => ("search", search(&mut loaded, args)?),
        Method::DpStar => {
            loaded.coordination.dp_star();
            ("dp-star", false)
        }
        Method::Dp => {
            loaded.coordination.depth_partition();
            ("dp", false)
        }
    };
    let is_minimal = is_minimal || loaded.coordination.pairs().added == 0;
    print(args, &mut loaded, &Provenance { method, is_minimal, changes: None, descent }, bent)
}

fn lineage_after(old: &Path, instance: &mut Instance) -> Result<Lineage> {
    let held =
        Held::new(read::read(old, |source| Solution::parse(source)?.with_agents())?, instance);
    if held.is_guessed {
        tell(&format!("warning: {GUESS_WARNING}"));
    }
    held.next_lineage(instance)
}

fn print(
    args: &Solve,
    loaded: &mut Loaded,
    provenance: &Provenance,
    bent: Option<Bent>,
) -> Result<Exit> {
    let path = args.output.as_deref();
    // --keep puts new cases behind those that are there.
    if let Some(warning) = args
        .online
        .keep
        .is_none()
        .then(|| calendar::warning(loaded, args.input.options.table.date_order))
        .flatten()
    {
        tell(&format!("warning: {warning}"));
    }
    if is_json(args) {
        let finish = loaded.finish(bent)?;
        deliver(path, |out| json::solution(out, loaded, provenance, &finish))?;
    } else {
        let extent = extent(args, loaded.instance)?;
        let is_about_time = bent.is_some() || loaded.instance.durations.are_given();
        let finish = is_about_time.then(|| loaded.finish(bent)).transpose()?;
        deliver(path, |out| prose::solution(out, loaded, provenance, finish.as_ref(), extent))?;
    }
    Ok(Exit::Fine)
}

fn is_json(args: &Solve) -> bool {
    let path = args.output.as_deref();
    let is_old_solution =
        |path| args.online.old_solution().is_some_and(|old| is_same_file(old, path));
    args.json
        || has_extension(path, "json")
        || path.is_some_and(|path| holds_solution(path) || is_old_solution(path))
}

fn extent(args: &Solve, instance: &Instance) -> Result<Extent> {
    let Some(name) = &args.agent else {
        return Ok(if args.all || args.output.as_deref().is_some_and(is_replaced) {
            Extent::All
        } else {
            Extent::Short
        });
    };
    ensure!(!is_json(args), "a solution in JSON has all agents; leave out --agent, or write text");
    instance.find_agent(name).map(Extent::Agent).context("--agent")
}

/// Whether a file begins as those that `--json` writes. Prose in its place would lose the solution.
fn holds_solution(path: &Path) -> bool {
    const BEGINNING: &[u8; 11] = br#"{"version":"#;
    let mut beginning = [0; BEGINNING.len()];
    is_replaced(path)
        && File::open(path).and_then(|mut file| file.read_exact(&mut beginning)).is_ok()
        && beginning == *BEGINNING
}

/// Says whether it is proven that no rule can be freed.
fn search(loaded: &mut Loaded, args: &Solve) -> Result<bool> {
    let progress = loaded.search(args.tuning.options())?;
    if !progress.is_finished {
        tell("note: the search was stopped with the best rules so far, which are safe");
    }
    Ok(progress.is_minimal)
}
