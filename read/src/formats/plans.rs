//! The agents' plans.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::json::{self, Entries, Name, Unused};
use crate::flag::{DEADLINE, SLACK};
use crate::input::Source;
use crate::instance::{Instance, find_agent};
use crate::text::quoted;

type Plans<'a> = Entries<Name<'a>, Vec<Name<'a>>>;

/// What `check --json` writes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wrapped<'a> {
    #[serde(borrow)]
    plans: Plans<'a>,
    #[serde(rename = "verdict")]
    _verdict: Unused,
    #[serde(rename = "cycle")]
    _cycle: Unused,
    #[serde(rename = "missing_rule")]
    _missing_rule: Unused,
    #[serde(rename = "assigned")]
    _assigned: Unused,
}

/// What `solve --json` writes. Its other keys are for `--with` to judge.
#[derive(Deserialize)]
struct Solution<'a> {
    #[serde(borrow)]
    plans: Option<Plans<'a>>,
}

fn written(source: &Source) -> Result<Plans<'_>> {
    // An agent may be named "plans", but its plan is a list.
    let keys: Entries<String, &RawValue> = json::parse(source)?;
    let is_wrapped = keys.0.iter().any(|(_, value)| value.get().starts_with('{'));
    Ok(match is_wrapped {
        true if keys.0.iter().any(|(key, _)| key == "constraints") => {
            json::parse_versioned::<Solution>(source)?.plans.context(format!(
                "this solution has no plans; solve with {DEADLINE} or {SLACK} to get some"
            ))?
        }
        true => json::parse::<Wrapped>(source)?.plans,
        false => json::parse(source)?,
    })
}

/// Assigns each task that is not assigned yet to the agent whose plan has it. Other faults are left to [`parse`].
pub(crate) fn assign(source: &Source, mut instance: Instance) -> Result<Instance> {
    let mut open = HashSet::<_>::from_iter(instance.unassigned());
    for (name, plan) in &written(source)?.0 {
        let Some(agent) = instance.agent_named(&name.text) else { continue };
        for step in plan {
            if let Some(task) = instance.task_named(&step.text).filter(|task| open.remove(task)) {
                instance
                    .assign(task, agent)
                    .with_context(|| format!("line {}", step.line(source)))?;
            }
        }
    }
    instance.spread()?;
    Ok(instance)
}

/// Every task once, plan after plan.
pub(crate) fn parse(source: &Source, instance: &Instance) -> Result<Vec<usize>> {
    let plans = written(source)?;
    let mut is_planned = vec![false; instance.tasks.len()];
    let mut has_plan = vec![false; instance.agent_count()];
    let mut order = Vec::new();
    for (name, plan) in &plans.0 {
        let agent = find_agent(instance, &name.text)
            .with_context(|| format!("line {}", name.line(source)))?;
        let is_second = std::mem::replace(&mut has_plan[agent], true);
        ensure!(!is_second, "line {}: a second plan for {}", name.line(source), quoted(&name.text));
        for step in plan {
            let task = step.task_in(instance, source)?;
            let place = || format!("line {}: task {}", step.line(source), quoted(&step.text));
            let owner = instance.owner(task);
            ensure!(
                owner == agent,
                "{} belongs to {}",
                place(),
                quoted(instance.agent_name(owner))
            );
            ensure!(
                !std::mem::replace(&mut is_planned[task], true),
                "{} is planned twice",
                place()
            );
            order.push(task);
        }
    }
    if let Some(task) = is_planned.iter().position(|&is_planned| !is_planned) {
        let agent = instance.agent_name(instance.owner(task));
        bail!("the plan of {} leaves out task {}", quoted(agent), quoted(instance.name(task)));
    }
    Ok(order)
}
