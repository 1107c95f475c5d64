//! The steps of `precoord solve`: reading its file, finding rules, and printing them.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use precoord_host::{Error, Solution, SolveOptions, Stored, Update, Warning};
use precoord_read::{DateOrder, Instance, KeptReading};

use super::merge::assigned_as_planned;
use super::replacing::spare_solution;
use super::subject::refuse_calendar_days;
use super::{Refusal, deadline, has_extension, keep};
use crate::args::{Method, Solve};
use crate::links::find_agents;
use crate::output::{cannot_write, deliver, is_replaced, is_same_file, tell};
use crate::report::prose::{self, Extent, Price};
use crate::watch::{self, Terminal};
use crate::{Exit, calendar};

/// The file that is to be solved.
pub(super) struct Table {
    pub(super) instance: Instance,
    pub(super) reading: Reading,
}

/// What a solution needs to know of how its file was read.
#[derive(Default)]
pub(super) struct Reading {
    date_order: Option<DateOrder>,
    to_remember: Option<KeptReading>,
}

impl Table {
    /// The outer error is a mistake in a flag, and the inner one a fault of the file.
    pub(super) fn read(args: &Solve, stored: Option<&Stored>) -> Result<Result<Self>> {
        let times = [args.time.deadline, args.time.now];
        let (instance, reading) = match args.input.read(stored) {
            Ok(read) => read,
            Err(fault) => {
                stored
                    .and_then(Stored::reading)
                    .map(|kept| refuse_calendar_days(kept, &times))
                    .transpose()?;
                return Ok(Err(fault));
            }
        };
        refuse_calendar_days(&reading, &times)?;
        if let Err(fault) = args
            .input
            .heed_durations(&instance, args.time.has_deadline() || args.time.now.is_some())
        {
            return Ok(Err(fault));
        }
        let instance = assigned_as_planned(instance, args.time.from.as_deref())?;
        // A slip in the name should not cost a search.
        extent(args, &instance)?;
        // What is printed for an instance is the same, whichever file that came from.
        let is_remembered = args.output.is_some()
            || args.input.agents.is_some()
            || stored.and_then(Stored::reading).is_some();
        let date_order = reading.options().date_order;
        let reading = Reading { date_order, to_remember: is_remembered.then_some(reading) };
        Ok(Ok(Self { instance, reading }))
    }
}

/// Keeps or supersedes the old solution. `told` gets the warnings that the user has had.
pub(super) fn revise(
    args: &Solve,
    update: Result<Update, Error>,
    told: &mut Vec<Warning>,
) -> Result<Result<Solution, Refusal>> {
    let mut update = update.map_err(|error| args.input.blame(error, args.online.old_solution()))?;
    if let Some(now) = args.time.now {
        update.set_now(now.moment);
    }
    warn(&update.warnings(), told);
    let outcome = match args.online.keep {
        Some(_) => keep::run(args, &update)?,
        None => afresh(args, update.instance(), Some(&update))?,
    };
    Ok(outcome.inspect(|solution| warn(solution.warnings(), told)))
}

/// Tells those that are not `told` yet.
pub(super) fn warn(warnings: &[Warning], told: &mut Vec<Warning>) {
    // Those of an update come first in its solution, and may be thousands.
    let known = warnings.iter().zip(&*told).take_while(|(one, other)| one == other).count();
    let new =
        Vec::from_iter(warnings[known..].iter().filter(|warning| !told.contains(warning)).cloned());
    for warning in &new {
        let kind = if let Warning::Withdrawn { .. } = warning { "note" } else { "warning" };
        tell(&format!("{kind}: {warning}"));
    }
    told.extend(new);
}

/// New rules, to supersede any `old` ones. If there are none, the user has been told why.
pub(super) fn afresh(
    args: &Solve,
    instance: &Arc<Instance>,
    old: Option<&Update>,
) -> Result<Result<Solution, Refusal>> {
    let mut options = SolveOptions::default();
    options.search = args.tuning.options();
    options.label = args.online.lineage.clone().unwrap_or_default();
    options.urgent = keep::names(&args.online.urgent, |name| keep::has_name(instance, name));
    options.may_be_late = args.online.allow_late;
    options.method = match args.method {
        _ if args.time.is_asked() => match deadline::method(args, instance)? {
            Some(method) => method,
            None => {
                return Ok(Err(Refusal {
                    exit: Exit::Unsafe,
                    reason: "the given plans cannot be carried out".into(),
                }));
            }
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
        Err(Error::MissedDeadline(miss)) => deadline::refuse(args, instance, &miss, None).map(Err),
        Err(error @ (Error::Unheard(_) | Error::Unproven(_) | Error::CannotJoin(_))) => {
            keep::refuse(args, error).map(Err)
        }
        Err(error) => Err(args.input.blame(error, args.online.old_solution())),
    }
}

pub(super) fn print(args: &Solve, mut solution: Solution, reading: Reading) -> Result<Exit> {
    let (solution, Reading { date_order, to_remember }) = (&mut solution, reading);
    if let Some(reading) = to_remember {
        solution.remember(reading);
    }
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

pub(super) fn is_json(args: &Solve) -> bool {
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
    find_agents(instance, name).map(Extent::Agents).context("--agent")
}

/// Whether a file begins as those that `--json` writes. Prose in its place would lose the solution.
fn holds_solution(path: &Path) -> bool {
    const BEGINNING: &[u8; 11] = br#"{"version":"#;
    let mut beginning = [0; BEGINNING.len()];
    is_replaced(path)
        && File::open(path).and_then(|mut file| file.read_exact(&mut beginning)).is_ok()
        && beginning == *BEGINNING
}
