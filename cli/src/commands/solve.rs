//! `precoord solve`.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use precoord_host::{Error, Solution, SolveOptions, Stored, Update, Warning};
use precoord_read::shared::find_agent;
use precoord_read::{DateOrder, Instance};

use super::progress::listen;
use super::replacing::spare_solution;
use super::subject::{ensure_safe_output, refuse_calendar_days};
use super::{deadline, has_extension, keep, one_standard_input};
use crate::args::{Method, Solve};
use crate::input::read;
use crate::output::{cannot_write, deliver, is_replaced, is_same_file, tell};
use crate::report::prose::{self, Extent, Price};
use crate::watch::{self, Terminal};
use crate::{Exit, calendar};

pub(super) fn run(args: &Solve) -> Result<Exit> {
    one_standard_input(&[
        Some(&args.input.file),
        args.online.old_solution(),
        args.time.from.as_deref(),
        args.online.progress.as_deref(),
        args.online.succeed.as_deref(),
    ])?;
    ensure_safe_output(
        args.output.as_deref(),
        &[Some(&args.input.file), args.time.from.as_deref(), args.online.progress.as_deref()],
    )?;
    let earlier = args.online.old_solution().or(args.online.succeed.as_deref());
    let stored = earlier.map(|path| read(path, Stored::read)).transpose()?;
    let (instance, reading) = args.input.read(stored.as_ref())?;
    refuse_calendar_days(&reading, &[args.time.deadline, args.time.now])?;
    let date_order = reading.options().date_order;
    let is_remembered =
        args.output.is_some() || stored.as_ref().is_some_and(|stored| stored.reading().is_some());
    args.input.heed_durations(&instance, args.time.has_deadline() || args.time.now.is_some())?;
    // A slip in the name should not cost a search.
    extent(args, &instance)?;
    let outcome = match (args.online.old_solution(), stored) {
        (None, old) | (_, old @ None) => match (afresh(args, &Arc::new(instance), None)?, old) {
            (Ok(solution), Some(old)) => Ok(solution.succeed(&old).context("--succeed")?),
            (outcome, _) => outcome,
        },
        (Some(old), Some(stored)) => {
            let Some(update) = update(args, instance, stored, old)? else {
                return Ok(Exit::Unsafe);
            };
            let outcome = match args.online.keep {
                Some(_) => keep::run(args, &update)?,
                None => afresh(args, update.instance(), Some(&update))?,
            };
            let warnings =
                outcome.iter().flat_map(Solution::warnings).skip(update.warnings().len());
            warnings.for_each(|warning| tell(&format!("warning: {warning}")));
            outcome
        }
    };
    outcome.map_or_else(Ok, |mut solution| {
        // What is printed for an instance is the same, whichever file that came from.
        if is_remembered {
            solution.remember(reading);
        }
        print(args, &mut solution, date_order)
    })
}

/// The instance beside the old solution. If the lineage cannot go on, the user has been told why.
fn update(args: &Solve, instance: Instance, stored: Stored, old: &Path) -> Result<Option<Update>> {
    let update = match &args.online.progress {
        Some(progress) => {
            let mut coordinator = listen(stored, old, progress)?;
            for (flag, values, was_done) in
                [("--done", &args.online.done, true), ("--redo", &args.online.redo, false)]
            {
                keep::names(&instance, values)
                    .iter()
                    .try_for_each(|name| coordinator.settle(name, was_done))
                    .context(flag)?;
            }
            coordinator.update(instance)
        }
        None => Update::new(stored, instance),
    };
    if let Err(fork @ Error::Forked(_)) = &update {
        tell(&format!("refused: {fork}"));
        return Ok(None);
    }
    let mut update = update.map_err(|error| args.input.blame(error, Some(old)))?;
    if let Some(now) = args.time.now {
        update.set_now(now.moment);
    }
    for warning in update.warnings() {
        let kind = if let Warning::Withdrawn { .. } = warning { "note" } else { "warning" };
        tell(&format!("{kind}: {warning}"));
    }
    Ok(Some(update))
}

/// New rules, to supersede any `old` ones. If there are none, the user has been told why.
fn afresh(
    args: &Solve,
    instance: &Arc<Instance>,
    old: Option<&Update>,
) -> Result<Result<Solution, Exit>> {
    let mut options = SolveOptions::default();
    options.search = args.tuning.options();
    options.label = args.online.lineage.clone().unwrap_or_default();
    options.method = match args.method {
        _ if args.time.is_asked() => match deadline::method(args, instance)? {
            Some(method) => method,
            None => return Ok(Err(Exit::Unsafe)),
        },
        Method::Search => precoord_host::Method::Search,
        Method::DpStar => precoord_host::Method::DpStar,
        Method::Dp => precoord_host::Method::Dp,
    };
    let solved = match old {
        Some(update) => update.supersede(&options, &Terminal),
        None => args.input.load_at(Arc::clone(instance), args.time.now)?.solve(&options, &Terminal),
    };
    match solved {
        Ok(solution) => Ok(Ok(solution)),
        Err(Error::MissedDeadline(miss)) => {
            deadline::refuse(args, instance.clock(), &miss).map(Err)
        }
        Err(error) => Err(args.input.blame(error, args.online.old_solution())),
    }
}

fn print(args: &Solve, solution: &mut Solution, date_order: Option<DateOrder>) -> Result<Exit> {
    if solution.is_stopped() {
        let more = if args.time.is_asked() { " and meet the deadline" } else { "" };
        tell(&format!(
            "note: the search was stopped with the best rules so far, which are safe{more}"
        ));
    }
    // --keep puts new cases behind those that are there, and due times limit each wait.
    if args.online.keep.is_none()
        && !solution.rulebook().instance().has_dues()
        && let Some(warning) = calendar::warning(solution.rulebook(), date_order)
    {
        tell(&format!("warning: {warning}"));
    }
    watch::phase("bounding the finish");
    let (path, instance) = (args.output.as_deref(), solution.rulebook().instance());
    if is_json(args) {
        let mut json = Vec::new();
        solution.write_json(&mut json).with_context(|| cannot_write(path))?;
        if let Some(path) = path.filter(|&path| !is_old_solution(args, path)) {
            spare_solution(
                path,
                solution,
                &json,
                args.online.succeed.as_deref().is_some_and(|old| is_same_file(old, path)),
            )?;
        }
        deliver(path, |out| out.write_all(&json))?;
    } else {
        let extent = extent(args, instance)?;
        let is_about_time = args.time.is_asked()
            || args.time.now.is_some()
            || instance.has_durations()
            || instance.has_timeframes();
        let finish = is_about_time.then(|| solution.finish()).transpose()?;
        let price =
            finish.map(|finish| Price { finish, are_plans_given: args.time.from.is_some() });
        deliver(path, |out| prose::solution(out, solution, price.as_ref(), extent))?;
    }
    Ok(Exit::Fine)
}

fn is_old_solution(args: &Solve, path: &Path) -> bool {
    args.online.old_solution().is_some_and(|old| is_same_file(old, path))
}

fn is_json(args: &Solve) -> bool {
    let path = args.output.as_deref();
    args.json
        || has_extension(path, "json")
        || path.is_some_and(|path| holds_solution(path) || is_old_solution(args, path))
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
    find_agent(instance, name).map(Extent::Agent).context("--agent")
}

/// Whether a file begins as those that `--json` writes. Prose in its place would lose the solution.
fn holds_solution(path: &Path) -> bool {
    const BEGINNING: &[u8; 11] = br#"{"version":"#;
    let mut beginning = [0; BEGINNING.len()];
    is_replaced(path)
        && File::open(path).and_then(|mut file| file.read_exact(&mut beginning)).is_ok()
        && beginning == *BEGINNING
}
