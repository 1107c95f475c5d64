//! `precoord solve`.

use std::sync::Arc;

use anyhow::{Context, Result};
use precoord_host::{Stored, Update};

use super::solving::{Table, afresh, print, revise};
use super::subject::ensure_safe_output;
use super::{one_standard_input, round};
use crate::Exit;
use crate::args::Solve;
use crate::input::read;
use crate::output::lock;

pub(super) fn run(args: &Solve) -> Result<Exit> {
    args.ensure_each_flag_counts()?;
    one_standard_input(&[
        Some(&args.input.file),
        args.input.agents.as_deref(),
        args.online.old_solution(),
        args.time.from.as_deref(),
        args.online.progress.as_deref(),
        args.online.succeed.as_deref(),
    ])?;
    ensure_safe_output(
        args.output.as_deref(),
        &[
            Some(&args.input.file),
            args.input.agents.as_deref(),
            args.time.from.as_deref(),
            args.online.progress.as_deref(),
        ],
    )?;
    let earlier = args.online.old_solution().or(args.online.succeed.as_deref());
    let _lock = earlier.and(args.output.as_deref()).map(lock).transpose()?;
    let stored = earlier.map(|path| read(path, Stored::read)).transpose()?;
    let table = Table::read(args, stored.as_ref())?;
    let (old, stored) = match (args.online.old_solution(), stored) {
        (Some(old), Some(stored)) => (old, stored),
        (_, succeeded) => return begin(args, table?, succeeded),
    };
    match &args.online.progress {
        Some(progress) => round::run(args, table, stored, old, progress),
        None => {
            let Table { instance, reading } = table?;
            let outcome = revise(args, Update::new(stored, instance), &mut Vec::new())?;
            outcome
                .map_or_else(|refusal| Ok(refusal.exit), |solution| print(args, solution, reading))
        }
    }
}

/// The first solution of a lineage.
fn begin(args: &Solve, table: Table, succeeded: Option<Stored>) -> Result<Exit> {
    match (afresh(args, &Arc::new(table.instance), None)?, succeeded) {
        (Ok(solution), Some(old)) => {
            print(args, solution.succeed(&old).context("--succeed")?, table.reading)
        }
        (Ok(solution), None) => print(args, solution, table.reading),
        (Err(refusal), _) => Ok(refusal.exit),
    }
}
