//! `precoord merge`.

use std::path::Path;

use anyhow::Result;
use precoord_host::{Merged, Rulebook, Schedule};
use precoord_read::Instance;

use super::subject::{Stale, Subject};
use crate::args::Merge;
use crate::input::{file_name, open, read};
use crate::output::{deliver, tell};
use crate::report::{json, prose};
use crate::{Exit, watch};

pub(super) fn run(args: &Merge) -> Result<Exit> {
    let subject = Subject::read(&args.subject, Some(&args.plans))?;
    args.subject.input.heed_durations(&subject.as_read, false)?;
    let mut rulebook = match subject.load()? {
        Ok(rulebook) => rulebook,
        Err(Stale { instance, rule, .. }) => {
            deliver(None, |out| match args.json {
                true => json::stale_merge(out, &instance, rule),
                false => prose::stale_merge(out, &instance, rule),
            })?;
            return Ok(Exit::Unsafe);
        }
    };
    let (merged, instance) = (merged(&args.plans, &mut rulebook)?, rulebook.instance());
    deliver(None, |out| match args.json {
        true => json::merge(out, instance, &merged),
        false => prose::merge(out, instance, &merged),
    })?;
    Ok(if let Merged::Joint(_) = merged { Exit::Fine } else { Exit::Unsafe })
}

/// Gives each task that has a choice to the agent that plans it, if there are plans.
pub(super) fn assigned_as_planned(instance: Instance, plans: Option<&Path>) -> Result<Instance> {
    match plans.filter(|_| instance.unassigned().next().is_some()) {
        Some(path) => Ok(open(path)?.assignment(instance)?.value),
        None => Ok(instance),
    }
}

fn merged(path: &Path, rulebook: &mut Rulebook) -> Result<Merged> {
    let plans = read(path, |file| file.plans(rulebook.instance()))?;
    watch::phase("merging");
    Ok(rulebook.merge(&plans)?)
}

/// The schedule of the plans in a file. `None` if they cannot be carried out, of which the user has been told.
pub(super) fn workable(path: &Path, rulebook: &mut Rulebook) -> Result<Option<Schedule>> {
    let fault = match merged(path, rulebook)? {
        Merged::Joint(schedule) => return Ok(Some(schedule)),
        fault => fault,
    };
    let mut reason = Vec::new();
    prose::merge(&mut reason, rulebook.instance(), &fault)?;
    tell(&format!("refused: {}: {}", file_name(path), String::from_utf8_lossy(&reason).trim_end()));
    Ok(None)
}
