//! `precoord solve` with `--deadline`, `--slack` or `--from`.

use std::sync::Arc;

use anyhow::{Context, Result};
use precoord::{Deadline, DeadlineProgress};
use precoord_host::Method;
use precoord_read::{Clock, Instance};

use super::merge::workable;
use crate::Exit;
use crate::args::Solve;
use crate::output::{deliver, tell};
use crate::report::json;

/// `None` if the given plans cannot be carried out, of which the user has been told.
pub(super) fn method(args: &Solve, instance: &Arc<Instance>) -> Result<Option<Method>> {
    let clock = instance.clock();
    let deadline = match (args.time.deadline, args.time.slack) {
        (Some(amount), _) => Deadline::At(clock.ticks(amount).with_context(|| {
            format!("--deadline must be a bare number, since times are {clock}")
        })?),
        (_, Some(slack)) => Deadline::SlackPerMille(slack),
        _ => Deadline::Never,
    };
    let Some(path) = &args.time.from else { return Ok(Some(Method::Within(deadline))) };
    let schedule = workable(path, &mut args.input.load(Arc::clone(instance))?)?;
    Ok(schedule.map(|schedule| Method::FromPlans(deadline, schedule.order)))
}

pub(super) fn miss(args: &Solve, clock: Clock, progress: &DeadlineProgress) -> Result<Exit> {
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
