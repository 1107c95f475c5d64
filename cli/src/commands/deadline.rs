//! `precoord solve` with `--deadline`, `--slack` or `--from`.

use anyhow::{Context, Result};
use precoord::{Deadline, DeadlineProgress};

use super::merge::workable;
use crate::Exit;
use crate::args::Solve;
use crate::loaded::Loaded;
use crate::output::{deliver, tell};
use crate::report::json;
use crate::timing::{Bent, Goal};

/// Leaves rules that meet the goal in `loaded`, or tells why there are none.
pub(super) fn run(args: &Solve, loaded: &mut Loaded) -> Result<Result<Bent, Exit>> {
    let clock = loaded.instance.durations.clock();
    let deadline = match (args.time.deadline, args.time.slack) {
        (Some(amount), _) => Deadline::At(clock.ticks(amount).with_context(|| {
            format!("--deadline must be a bare number, since times are {clock}")
        })?),
        (_, Some(slack)) => Deadline::SlackPerMille(slack),
        _ => Deadline::Never,
    };
    let given = match args.time.from.as_deref().map(|path| workable(path, loaded)).transpose()? {
        Some(None) => return Ok(Err(Exit::Unsafe)),
        given => given.flatten(),
    };
    let search = args.tuning.options();
    let goal = Goal { deadline, plans: given.as_ref().map(|given| &given.order[..]), search };
    let progress = loaded.bend(goal)?;
    if !progress.is_met() {
        return miss(args, loaded, &progress).map(Err);
    }
    if !progress.is_finished {
        tell(
            "note: the search was stopped with the best rules so far, which are safe and meet the deadline",
        );
    }
    let are_plans_given = given.is_some();
    let plans = given.map_or_else(|| loaded.schedule(search), Ok)?;
    Ok(Ok(Bent {
        deadline: (deadline != Deadline::Never).then_some(progress.deadline),
        best_makespan: progress.makespan,
        are_plans_given,
        plans,
    }))
}

fn miss(args: &Solve, loaded: &Loaded, progress: &DeadlineProgress) -> Result<Exit> {
    let clock = loaded.instance.durations.clock();
    let [deadline, best, bound] =
        [progress.deadline, progress.makespan, progress.lower_bound].map(|time| clock.show(time));
    let reason = if args.time.from.is_some() {
        format!("the given plans end at {best}, after the deadline of {deadline}")
    } else if progress.is_impossible() {
        format!(
            "a deadline of {deadline} is impossible: no schedule ends before {bound}, and the best found ends at {best}"
        )
    } else {
        let remedy = if progress.is_finished { "a higher --effort" } else { "more time" };
        format!(
            "no schedule was found within {deadline}: the best ends at {best}, and none can end before {bound}; {remedy} may find one"
        )
    };
    tell(&format!("refused: {reason}; times are {clock}"));
    if args.json && args.output.is_none() {
        deliver(None, |out| json::miss(out, clock, progress))?;
    }
    Ok(Exit::Unsafe)
}
