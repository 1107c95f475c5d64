//! What `--keep` changed, agent by agent.

use std::io::{self, Write};

use indexmap::IndexMap;
use precoord_host::{Changes, Delay};
use precoord_read::Instance;
use precoord_read::shared::{abridged, counted, shown, titled};

use super::lines::{labelled, listed, rules};

#[derive(Default)]
struct Share<'a> {
    admitted: Vec<usize>,
    retired: Vec<&'a str>,
    tightened: Vec<(usize, usize)>,
    removed: Vec<(&'a str, &'a str)>,
    added: Vec<(usize, usize)>,
}

fn shares<'a>(instance: &'a Instance, changes: &'a Changes) -> IndexMap<&'a str, Share<'a>> {
    let mut shares = IndexMap::<&str, Share>::new();
    for &task in &changes.admitted {
        shares.entry(instance.owner_name(task)).or_default().admitted.push(task);
    }
    for task in &changes.retired {
        shares.entry(&task.agent).or_default().retired.push(&task.name);
    }
    for &pair in &changes.tightened {
        shares.entry(instance.owner_name(pair.0)).or_default().tightened.push(pair);
    }
    for rule in &changes.removed_rules {
        shares.entry(&rule.agent).or_default().removed.push((&rule.before, &rule.after));
    }
    for &pair in &changes.added_rules {
        shares.entry(instance.owner_name(pair.0)).or_default().added.push(pair);
    }
    shares
}

pub(super) fn summary(out: &mut dyn Write, changes: &Changes) -> io::Result<()> {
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
    )
}

/// By when the new tasks are done, and whose promises move.
pub(super) fn promises(
    out: &mut dyn Write,
    instance: &Instance,
    changes: &Changes,
    promises: &[(usize, u64)],
) -> io::Result<()> {
    let new = promises.iter().filter(|(task, _)| changes.admitted.binary_search(task).is_ok());
    let new = new.map(|&(task, time)| {
        format!("{} by {}", shown(instance.name(task)), instance.clock().show(time))
    });
    labelled(out, "promised", listed(abridged(new.collect()).into_iter()))?;
    let moved = |delay: &Delay| {
        format!("{} by {} (was {})", shown(&delay.task), delay.promise, delay.expected)
    };
    labelled(
        out,
        "promised later",
        listed(abridged(changes.delayed.iter().map(moved).collect()).into_iter()),
    )
}

/// For all agents, or only for these.
pub(super) fn write(
    out: &mut dyn Write,
    instance: &Instance,
    changes: &Changes,
    only: Option<&[usize]>,
) -> io::Result<()> {
    let (titled, plain) = (|task| titled(instance, task), |name| shown(name).into_owned());
    for (name, share) in shares(instance, changes).into_iter().filter(|(name, _)| {
        only.is_none_or(|only| only.iter().any(|&agent| instance.agent_name(agent) == *name))
    }) {
        writeln!(out, "\nChanged for {}", shown(name))?;
        labelled(out, "admitted", listed(share.admitted.into_iter().map(titled)))?;
        labelled(out, "retired", listed(share.retired.into_iter().map(plain)))?;
        let name = |task| plain(instance.name(task));
        rules(out, "old tasks now ordered", share.tightened, name)?;
        rules(out, "rules to remove", share.removed, plain)?;
        rules(out, "rules to add", share.added, name)?;
    }
    Ok(())
}
