//! `precoord solve --progress`. What the agents report is recorded even if the changes in the file are refused.

use std::path::Path;

use anyhow::{Context, Result};
use precoord_host::{Coordinator, Error, Stored, Warning};

use super::keep::{has_name, names};
use super::progress::listen;
use super::solving::{Reading, Table, is_json, print, revise, warn};
use crate::Exit;
use crate::args::Solve;
use crate::output::{is_replaced, tell};
use crate::watch::Terminal;

pub(super) fn run(
    args: &Solve,
    table: Result<Table>,
    stored: Stored,
    old: &Path,
    progress: &Path,
) -> Result<Exit> {
    let coordinator = match hear(args, table.as_ref().ok(), stored, old, progress) {
        Ok(coordinator) => coordinator,
        Err(error) => return table.and(Err(error)),
    };
    let mut told = Vec::new();
    let (reason, outcome) = match table {
        Err(fault) => (format!("{fault:#}"), Err(fault)),
        Ok(Table { instance, reading }) => match coordinator.update(instance) {
            Err(fork @ Error::Forked(_)) => {
                tell(&format!("refused: {fork}"));
                return Ok(Exit::Unsafe);
            }
            update => match revise(args, update, &mut told) {
                Ok(Ok(solution)) => return print(args, solution, reading),
                Ok(Err(refusal)) => (refusal.reason, Ok(refusal.exit)),
                Err(fault) if fault.downcast_ref().is_some_and(Error::refuses_changes) => {
                    (format!("{fault:#}"), Err(fault))
                }
                Err(fault) => return Err(fault),
            },
        },
    };
    record(args, &coordinator, &reason, &mut told);
    outcome
}

/// Writes the solution without the changes of the file, if there is a file to keep it in.
fn record(args: &Solve, coordinator: &Coordinator, reason: &str, told: &mut Vec<Warning>) {
    let Some(path) = args.output.as_deref().filter(|&path| is_json(args) && is_replaced(path))
    else {
        return;
    };
    let mut write = || {
        let solution = coordinator
            .without_changes(&Vec::from_iter(reason.lines().map(str::trim)).join(" "), &Terminal)?;
        warn(solution.warnings(), told);
        print(args, solution, Reading::default())
    };
    tell(&match write() {
        Ok(_) => format!(
            "note: {} has the progress, and none of the changes in the file",
            path.display()
        ),
        Err(fault) => format!("warning: the progress is not recorded either: {fault:#}"),
    });
}

/// The coordinator, when it has all facts: the progress, the time, and a person's word.
fn hear(
    args: &Solve,
    table: Option<&Table>,
    stored: Stored,
    old: &Path,
    progress: &Path,
) -> Result<Coordinator> {
    let is_name = |name: &str| {
        table.is_some_and(|table| has_name(&table.instance, name))
            || stored.tasks().any(|(_, task)| task == name)
    };
    let [done, redo] = [&args.online.done, &args.online.redo].map(|values| names(values, is_name));
    let mut coordinator = listen(stored, old, progress)?;
    if let Some(now) = args.time.now {
        coordinator.set_now(now.moment);
    }
    for (flag, names, was_done) in [("--done", done, true), ("--redo", redo, false)] {
        names.iter().try_for_each(|name| coordinator.settle(name, was_done)).context(flag)?;
    }
    Ok(coordinator)
}
