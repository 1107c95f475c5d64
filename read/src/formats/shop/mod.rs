//! Job shops: a line with the numbers of jobs and machines, and then the jobs.

mod collection;
mod layouts;
mod lines;

use anyhow::{Context, Result};
use layouts::{Shop, Step};

use crate::input::Source;
use crate::instance::{Choices, Instance};
use crate::options::Options;
use crate::text::{counted, quoted};
use crate::time::{Amount, Durations};

pub(super) fn parse(source: &Source, options: &Options) -> Result<Instance> {
    let (name, shop) = collection::pick(&lines::of(source), options)?;
    let instance = instance_of(&shop)?;
    let of = name.map(|name| format!(" of shop {name}")).unwrap_or_default();
    let jobs = format!("{}{of} in {}", counted(shop.jobs.len(), "job"), shop.layout.described());
    source.remarks.tally(&jobs, &instance);
    shop.doubt.into_iter().for_each(|doubt| source.remarks.warn(doubt));
    Ok(instance)
}

/// Whether the text is one job shop or several. If not, the error says where it stops being one.
pub(super) fn recognise(source: &Source) -> Result<()> {
    collection::split(&lines::of(source), None).map(drop)
}

fn instance_of(shop: &Shop) -> Result<Instance> {
    let steps = || shop.jobs.iter().flatten();
    let mut machines: Vec<_> = steps().flat_map(Step::choices).map(|step| step.machine).collect();
    machines.sort_unstable();
    machines.dedup();
    let mut instance = Instance::default();
    instance.is_job_shop = true;
    machines.iter().for_each(|machine| _ = instance.add_agent(&format!("m{machine}")));
    for (job, steps) in shop.jobs.iter().enumerate() {
        for (place, step) in steps.iter().enumerate() {
            let agent = instance.add_agent(&format!("m{}", step.machine));
            let added = instance.add_task(format!("j{job}.{place}"), agent);
            let task = added.with_context(|| format!("line {}", step.line))?;
            if place > 0 {
                instance.add_precedence(task - 1, task)?;
            }
        }
    }
    let time = |step: &Step| {
        let fault = || format!("line {}: {} is no duration", step.line, quoted(step.duration));
        Amount::of_float(step.duration).ok_or_else(fault)
    };
    let all = steps().flat_map(Step::choices).try_for_each(|step| time(step).map(drop));
    let amounts = all.and_then(|()| steps().map(time).collect::<Result<Vec<_>, _>>());
    let durations = amounts.and_then(|amounts| Durations::of(&amounts));
    instance.durations = durations.unwrap_or_else(Durations::Unusable);
    let choice = |step: &Step| (format!("m{}", step.machine), time(step).ok());
    let flexible = steps().enumerate().filter(|(_, step)| step.choices().count() > 1);
    let choices =
        flexible.map(|(task, step)| (task, Choices::open(step.choices().map(choice).collect())));
    instance.take_choices(choices.collect())?;
    instance.spread()?;
    Ok(instance)
}
