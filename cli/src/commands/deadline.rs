//! `precoord solve` with `--deadline`, `--slack`, `--from` or due times.

use std::sync::Arc;

use anyhow::{Context, Result};
use precoord::{Deadline, DeadlineProgress};
use precoord_host::{Error, Method, Miss};
use precoord_read::shared::shown;
use precoord_read::{Clock, Instance};

use super::Refusal;
use super::merge::workable;
use crate::Exit;
use crate::args::Solve;
use crate::output::{deliver, tell};
use crate::report::json;

pub(super) fn asked(args: &Solve, instance: &Instance) -> Result<Option<Deadline>> {
    let time = args
        .time
        .deadline
        .map(|time| instance.time_by(time.moment).context("--deadline"))
        .transpose()?;
    Ok(time.map(Deadline::At).or(args.time.slack.map(Deadline::SlackPerMille)))
}

/// `None` if the given plans cannot be carried out, of which the user has been told.
pub(super) fn method(args: &Solve, instance: &Arc<Instance>) -> Result<Option<Method>> {
    let deadline = asked(args, instance)?.unwrap_or(Deadline::Never);
    let Some(path) = &args.time.from else { return Ok(Some(Method::Within(deadline))) };
    let schedule = workable(path, &mut args.input.load_at(Arc::clone(instance), args.time.now)?)?;
    Ok(schedule.map(|schedule| Method::FromPlans(deadline, schedule.order)))
}

/// A task that is due before its agent can begin it, if there is one.
fn due_while_closed(instance: &Instance, miss: &Miss) -> Option<String> {
    let (clock, beginning) = (instance.clock(), instance.beginning().unwrap_or(0));
    miss.overdue.iter().filter_map(|delay| instance.task_named(&delay.task)).find_map(|task| {
        let (due, release) = (instance.due(task)?, instance.release(task).unwrap_or(beginning));
        let opens = instance.open_time(instance.working_time(instance.owner(task))).opens(release);
        let [name, agent] = [instance.name(task), instance.owner_name(task)].map(shown);
        (release < opens && due <= opens).then(|| {
            format!(
                "{name} is due at {}, and {agent} is closed until {}",
                clock.show(due),
                clock.show(opens)
            )
        })
    })
}

pub(super) fn refuse(
    args: &Solve,
    instance: &Instance,
    miss: &Miss,
    tightening_would_do: Option<bool>,
) -> Result<Refusal> {
    let clock = instance.clock();
    let reason = match miss.overdue.is_empty() {
        true => missed_deadline(args, clock, &miss.progress),
        false => Error::MissedDeadline(Box::new(miss.clone())).to_string(),
    };
    tell(&format!("refused: {reason}; times are {clock}"));
    due_while_closed(instance, miss).inspect(|cause| tell(&format!("note: {cause}")));
    if args.online.old_solution().is_some() {
        let ways_out = [
            (
                tightening_would_do == Some(true),
                "--allow-tightening would do, by ordering old tasks anew",
            ),
            (tightening_would_do == Some(false), "--allow-tightening alone would not do"),
            (
                !miss.overdue.is_empty() && !args.online.allow_late,
                "--allow-late accepts those times",
            ),
            (!args.online.urgent.is_empty(), "without --urgent those tasks need not go first"),
            (args.online.keep.is_some(), "--supersede plans afresh"),
        ];
        let ways_out =
            Vec::from_iter(ways_out.iter().filter(|(applies, _)| *applies).map(|&(_, way)| way));
        let outcome = if args.online.progress.is_some() {
            "the rules stay as they were"
        } else {
            "nothing has changed"
        };
        tell(&format!("note: {}", [&[outcome], &ways_out[..]].concat().join("; ")));
    }
    if args.json && args.output.is_none() {
        deliver(None, |out| json::miss(out, clock, miss))?;
    }
    Ok(Refusal { exit: Exit::Unsafe, reason })
}

fn missed_deadline(args: &Solve, clock: Clock, progress: &DeadlineProgress) -> String {
    let [deadline, best, bound] =
        [progress.deadline, progress.makespan, progress.lower_bound].map(|time| clock.show(time));
    if args.online.keep.is_some() {
        format!(
            "the old order and the new tasks were not fitted within {deadline}: the earliest promise found is {best}"
        )
    } else if args.time.from.is_some() {
        format!("the given plans end at {best}, after the deadline of {deadline}")
    } else if progress.lower_bound > progress.deadline {
        format!(
            "a deadline of {deadline} is impossible: no schedule ends before {bound}, and the best found ends at {best}"
        )
    } else {
        let remedy = if progress.is_finished { "a higher --effort" } else { "more time" };
        format!(
            "no schedule was found within {deadline}: the best ends at {best}, and none can end before {bound}; {remedy} may find one"
        )
    }
}
