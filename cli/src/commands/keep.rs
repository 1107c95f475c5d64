//! `precoord solve --keep`.

use anyhow::Result;
use precoord_host::{Error, KeepOptions, Solution, Update};
use precoord_read::Instance;

use super::{Refusal, deadline};
use crate::Exit;
use crate::args::Solve;
use crate::links::find_agents;
use crate::output::tell;
use crate::watch::Terminal;

/// The next revision. If there can be none, the user has been told why.
pub(super) fn run(args: &Solve, update: &Update) -> Result<Result<Solution, Refusal>> {
    let mut options = KeepOptions::default();
    options.urgent = names(&args.online.urgent, |name| has_name(update.instance(), name));
    options.may_tighten = args.online.allow_tightening;
    options.frees_rules = args.online.free_rules;
    options.may_be_late = args.online.allow_late;
    options.deadline = deadline::asked(args, update.instance())?;
    let solution = match update.keep(&options, &Terminal) {
        Ok(solution) => solution,
        Err(Error::MissedDeadline(miss)) => {
            // Only a trial shows whether the flag is worth giving.
            let was_allowed = std::mem::replace(&mut options.may_tighten, true);
            let tightening_would_do =
                (!was_allowed).then(|| update.keep(&options, &Terminal).is_ok());
            return deadline::refuse(args, update.instance(), &miss, tightening_would_do).map(Err);
        }
        Err(error) => return refuse(args, error).map(Err),
    };
    if solution.changes().is_some_and(|changes| changes.has_tightened_undecided) {
        tell(
            "warning: it was not decided whether the old rules were enough, so old tasks were \
             ordered as a precaution; --supersede may leave more freedom",
        );
    }
    if let Some(deadline) = update.deadline().filter(|_| options.deadline.is_none()) {
        tell(&format!(
            "note: --keep aims at the stored deadline of {deadline} with the old plans; to plan afresh, use --supersede with --deadline"
        ));
    }
    Ok(Ok(solution))
}

pub(super) fn refuse(args: &Solve, error: Error) -> Result<Refusal> {
    let reason = match error {
        Error::NeedsTightening(_) => format!("{error}; give --allow-tightening to add such rules"),
        Error::Contradiction(_) => format!(
            "{error}; to solve afresh and stay in the lineage, give --supersede in place of --keep"
        ),
        Error::Undecided => {
            "it was not decided whether the old rules are enough; give --allow-tightening".into()
        }
        Error::Unheard(_) => {
            format!("{error}; wait for its report, or give --keep in place of --supersede")
        }
        Error::Unproven(_) if args.online.progress.is_none() => format!(
            "{error}; --supersede may find a way if a file after --progress says exactly what has started"
        ),
        Error::Unproven(_) if args.online.keep.is_some() && !args.online.allow_tightening => {
            format!("{error}; --allow-tightening or --supersede may find a way")
        }
        Error::Unproven(_) | Error::CannotJoin(_) => error.to_string(),
        _ => return Err(args.input.blame(error, args.online.old_solution())),
    };
    tell(&format!("refused: {reason}"));
    Ok(Refusal {
        exit: if error == Error::Undecided { Exit::Undecided } else { Exit::Unsafe },
        reason,
    })
}

/// A value is a name, or else several with commas between.
pub(super) fn names(values: &[String], is_name: impl Fn(&str) -> bool) -> Vec<String> {
    let names = values.iter().flat_map(|value| match is_name(value) {
        true => vec![value.as_str()],
        false => value.split(',').map(str::trim).collect(),
    });
    names.map(String::from).collect()
}

pub(super) fn has_name(instance: &Instance, name: &str) -> bool {
    instance.task_named(name).is_some() || find_agents(instance, name).is_ok()
}
