//! `precoord merge`.

use anyhow::Result;

use super::subject::{Stale, Subject};
use crate::args::Merge;
use crate::loaded::Loaded;
use crate::output::deliver;
use crate::report::{Merged, json, prose};
use crate::{Exit, read, watch};

pub(super) fn run(args: &Merge) -> Result<Exit> {
    let (subject, mut memory) = (Subject::read(&args.subject, Some(&args.plans))?, Vec::new());
    let instance = &subject.instance;
    let merged = match subject.load(&mut memory)? {
        Ok(loaded) => merge(
            loaded,
            &read::read(&args.plans, None, |source| read::plans::parse(source, instance))?,
        )?,
        Err(Stale { rule: (before, after), .. }) => Merged::MissingRule(before, after),
    };
    deliver(None, |out| match args.json {
        true => json::merge(out, instance, &merged),
        false => prose::merge(out, instance, &merged),
    })?;
    Ok(if let Merged::Joint(_) = merged { Exit::Fine } else { Exit::Unsafe })
}

fn merge(Loaded { mut coordination, ids, .. }: Loaded, plans: &[usize]) -> Result<Merged> {
    watch::phase("merging");
    let plans: Vec<_> = plans.iter().map(|&task| ids.id(task)).collect();
    Ok(match coordination.merge(&plans)? {
        precoord::Merge::Joint(order) => Merged::Joint(ids.tasks(order)),
        precoord::Merge::BrokenRule(rule) => {
            Merged::BrokenRule(ids.task(rule.before), ids.task(rule.after))
        }
        precoord::Merge::Deadlock(cycle) => Merged::Deadlock(ids.tasks(cycle)),
    })
}
