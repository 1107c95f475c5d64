//! The agents' plans.

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::json::{self, Entries, Name, Unused};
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
}

/// What `solve --json` writes. Its other keys are for `--with` to judge.
#[derive(Deserialize)]
struct Solution<'a> {
    #[serde(borrow)]
    plans: Option<Plans<'a>>,
}

/// Every task once, plan after plan.
pub(crate) fn parse(source: &Source, instance: &Instance) -> Result<Vec<usize>> {
    // An agent may be named "plans", but its plan is a list.
    let keys: Entries<String, &RawValue> = json::parse(source)?;
    let is_wrapped = keys.0.iter().any(|(_, value)| value.get().starts_with('{'));
    let plans: Plans = match is_wrapped {
        true if keys.0.iter().any(|(key, _)| key == "constraints") => {
            json::parse_versioned::<Solution>(source)?.plans.context(
                "this solution has no plans; solve with --deadline or --slack to get some",
            )?
        }
        true => json::parse::<Wrapped>(source)?.plans,
        false => json::parse(source)?,
    };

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
