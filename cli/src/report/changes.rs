//! What `--keep` changed, agent by agent.

use std::io::{self, Write};

use indexmap::IndexMap;

use super::lines::{labelled, listed, named, names, rules};
use crate::instance::Instance;
use crate::keep::Changes;
use crate::text::{counted, shown};

#[derive(Default)]
struct Share<'a> {
    admitted: Vec<usize>,
    retired: Vec<&'a str>,
    tightened: Vec<(usize, usize)>,
    removed: Vec<[&'a str; 2]>,
    added: Vec<(usize, usize)>,
}

fn shares<'a>(instance: &'a Instance, changes: &'a Changes) -> IndexMap<&'a str, Share<'a>> {
    let mut shares = IndexMap::<&str, Share>::new();
    for &task in &changes.admitted {
        shares.entry(instance.agent_name(task)).or_default().admitted.push(task);
    }
    for task in &changes.retired {
        shares.entry(&task.agent).or_default().retired.push(&task.names);
    }
    for &pair in &changes.tightened {
        shares.entry(instance.agent_name(pair.0)).or_default().tightened.push(pair);
    }
    for rule in &changes.removed_rules {
        shares
            .entry(&rule.agent)
            .or_default()
            .removed
            .push(rule.names.each_ref().map(String::as_str));
    }
    for &pair in &changes.added_rules {
        shares.entry(instance.agent_name(pair.0)).or_default().added.push(pair);
    }
    shares
}

pub(super) fn write(out: &mut dyn Write, instance: &Instance, changes: &Changes) -> io::Result<()> {
    let plans = match changes.tightened.len() {
        _ if changes.is_guessed => {
            "visits may have been mixed up, so all agents must check their plans".into()
        }
        0 => "every old plan stays valid".into(),
        count => format!(
            "{} of old tasks became ordered, so those agents must check their plans",
            counted(count, "pair")
        ),
    };
    writeln!(
        out,
        "Admitted {} and retired {}; {plans}.",
        counted(changes.admitted.len(), "task"),
        changes.retired.len()
    )?;
    for (name, share) in shares(instance, changes) {
        writeln!(out, "\nChanged for {}", shown(name))?;
        labelled(out, "admitted", names(instance, &share.admitted))?;
        labelled(out, "retired", listed(share.retired.into_iter()))?;
        rules(out, "old tasks now ordered", named(instance, &share.tightened))?;
        rules(out, "rules to remove", share.removed)?;
        rules(out, "rules to add", named(instance, &share.added))?;
    }
    writeln!(out, "\nAll rules:")
}
