//! `precoord merge`.

use std::path::Path;

use anyhow::Result;

use super::subject::{Stale, Subject};
use crate::args::Merge;
use crate::loaded::Loaded;
use crate::output::{deliver, tell};
use crate::report::{Merged, json, prose};
use crate::timing::Schedule;
use crate::{Exit, read, watch};

pub(super) fn run(args: &Merge) -> Result<Exit> {
    let (subject, mut memory) = (Subject::read(&args.subject, Some(&args.plans))?, Vec::new());
    let instance = &subject.instance;
    args.subject.input.heed_durations(instance, false)?;
    let merged = match subject.load(&mut memory)? {
        Ok(mut loaded) => merged(
            &mut loaded,
            &read::read(&args.plans, |source| read::plans::parse(source, instance))?,
        )?,
        Err(Stale { rule: (before, after), .. }) => Merged::MissingRule(before, after),
    };
    deliver(None, |out| match args.json {
        true => json::merge(out, instance, &merged),
        false => prose::merge(out, instance, &merged),
    })?;
    Ok(if let Merged::Joint(_) = merged { Exit::Fine } else { Exit::Unsafe })
}

pub(super) fn merged(loaded: &mut Loaded, plans: &[usize]) -> Result<Merged> {
    watch::phase("merging");
    let Loaded { coordination, ids, .. } = loaded;
    let listed: Vec<_> = plans.iter().map(|&task| ids.id(task)).collect();
    Ok(match coordination.merge(&listed)? {
        precoord::Merge::Joint(order) => {
            Merged::Joint(Schedule { order: ids.tasks(order), ..loaded.schedule_of(plans)? })
        }
        precoord::Merge::BrokenRule(rule) => {
            Merged::BrokenRule(ids.task(rule.before), ids.task(rule.after))
        }
        precoord::Merge::Deadlock(cycle) => Merged::Deadlock(ids.tasks(cycle)),
    })
}

/// The schedule of the plans in a file. `None` if they cannot be carried out, of which the user has been told.
pub(super) fn workable(path: &Path, loaded: &mut Loaded) -> Result<Option<Schedule>> {
    let plans = read::read(path, |source| read::plans::parse(source, loaded.instance))?;
    let fault = match merged(loaded, &plans)? {
        Merged::Joint(schedule) => return Ok(Some(schedule)),
        fault => fault,
    };
    let mut reason = Vec::new();
    prose::merge(&mut reason, loaded.instance, &fault)?;
    tell(&format!(
        "refused: {}: {}",
        read::file_name(path),
        String::from_utf8_lossy(&reason).trim_end()
    ));
    Ok(None)
}
