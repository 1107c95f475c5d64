//! Results as JSON.

use std::io::{self, Write};

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::size::{Readable, refuse_too_many_rules};
use super::{Descent, Finding, Merged, Provenance};
use crate::instance::Instance;
use crate::lineage::Lineage;
use crate::loaded::Loaded;

type Pairs<'a> = Vec<[&'a str; 2]>;

#[derive(Serialize)]
struct Solution<'a> {
    version: u64,
    method: &'a str,
    minimal: bool,
    pairs: PairCounts,
    constraints: Pairs<'a>,
    agents: Vec<Agent<'a>>,
    lineage: String,
    revision: u32,
    ids: IndexMap<&'a str, u64>,
    next_id: u64,
    roster: &'a IndexSet<String>,
    fingerprint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    visits: Option<IndexMap<&'a str, &'a [String]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Changes<'a>>,
}

#[derive(Serialize)]
struct PairCounts {
    total: u64,
    inherited: u64,
    added: u64,
    free: u64,
}

#[derive(Serialize)]
struct Agent<'a> {
    name: &'a str,
    tasks: Vec<&'a str>,
    rules: Pairs<'a>,
}

#[derive(Serialize)]
struct Changes<'a> {
    admitted: Vec<&'a str>,
    retired: Vec<&'a str>,
    tightened: Pairs<'a>,
    freed: Pairs<'a>,
    added_rules: Pairs<'a>,
    removed_rules: Vec<&'a [String; 2]>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    guessed: bool,
}

#[derive(Serialize)]
struct Check<'a> {
    verdict: &'a str,
    plans: IndexMap<&'a str, Vec<&'a str>>,
    cycle: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    missing_rule: Vec<&'a str>,
}

#[derive(Default, Serialize)]
struct Merge<'a> {
    verdict: &'a str,
    order: Vec<&'a str>,
    rule: Vec<&'a str>,
    cycle: Vec<&'a str>,
}

fn names<'a>(instance: &'a Instance, tasks: &[usize]) -> Vec<&'a str> {
    tasks.iter().map(|&task| instance.name(task)).collect()
}

fn pairs<'a>(instance: &'a Instance, pairs: &[(usize, usize)]) -> Pairs<'a> {
    pairs.iter().map(|&(before, after)| [instance.name(before), instance.name(after)]).collect()
}

fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

pub fn solution(out: &mut dyn Write, loaded: &Loaded, provenance: &Provenance) -> io::Result<()> {
    refuse_too_many_rules(loaded)?;
    let instance = loaded.instance;
    let precoord::PairCounts { total, inherited, added, free, .. } = loaded.coordination.pairs();
    let rules: Vec<_> = (0..instance.agents.len()).map(|agent| loaded.rules(agent)).collect();
    let lineage = match &provenance.descent {
        Descent::First(label) => &Lineage::first(instance, &rules.concat(), label),
        Descent::Next(lineage) => lineage,
    };
    let listed = instance.tasks_by_agent().concat();
    let agents = instance.tasks_by_agent().into_iter().enumerate().map(|(agent, tasks)| Agent {
        name: &instance.agents[agent],
        tasks: names(instance, &tasks),
        rules: pairs(instance, &rules[agent]),
    });
    let constraints =
        (0..instance.agents.len()).flat_map(|agent| pairs(instance, &loaded.constraints(agent)));
    let stamps =
        instance.stamps.as_ref().filter(|stamps| stamps.iter().any(|cells| !cells.is_empty()));
    let solution = Solution {
        version: crate::read::VERSION,
        method: provenance.method,
        minimal: provenance.is_minimal,
        pairs: PairCounts { total, inherited, added, free },
        constraints: constraints.collect(),
        agents: agents.collect(),
        lineage: format!("{:016x}", lineage.edition.lineage),
        revision: lineage.edition.revision,
        ids: listed.iter().map(|&task| (instance.name(task), lineage.ids[task])).collect(),
        next_id: lineage.next_id,
        roster: &lineage.roster,
        fingerprint: lineage.fingerprint.map(|fingerprint| format!("{fingerprint:016x}")),
        visits: stamps.map(|stamps| {
            instance
                .tasks
                .keys()
                .map(String::as_str)
                .zip(stamps.iter().map(Vec::as_slice))
                .collect()
        }),
        changes: provenance.changes.as_ref().map(|changes| Changes {
            admitted: names(instance, &changes.admitted),
            retired: changes.retired.iter().map(|task| task.names.as_str()).collect(),
            tightened: pairs(instance, &changes.tightened),
            freed: pairs(instance, &changes.freed),
            added_rules: pairs(instance, &changes.added_rules),
            removed_rules: changes.removed_rules.iter().map(|rule| &rule.names).collect(),
            guessed: changes.is_guessed,
        }),
    };
    write(&mut Readable::new(out), &solution)
}

pub fn check(out: &mut dyn Write, instance: &Instance, finding: &Finding) -> io::Result<()> {
    write(out, &checked(instance, finding))
}

pub fn stale_check(
    out: &mut dyn Write,
    instance: &Instance,
    finding: &Finding,
    (before, after): (usize, usize),
) -> io::Result<()> {
    write(
        out,
        &Check { missing_rule: names(instance, &[before, after]), ..checked(instance, finding) },
    )
}

fn checked<'a>(instance: &'a Instance, finding: &Finding) -> Check<'a> {
    let (verdict, plans) = match finding {
        Finding::Coordinated => ("coordinated", &[][..]),
        Finding::Deadlock { plans, .. } => ("deadlock", &plans[..]),
        Finding::Undecided => ("undecided", &[][..]),
    };
    let plans = instance
        .agents
        .iter()
        .zip(plans)
        .map(|(agent, plan)| (agent.as_str(), names(instance, plan)));
    Check {
        verdict,
        plans: plans.collect(),
        cycle: names(instance, finding.cycle()),
        missing_rule: Vec::new(),
    }
}

pub fn merge(out: &mut dyn Write, instance: &Instance, merged: &Merged) -> io::Result<()> {
    let (names, blank) = (|tasks: &[usize]| names(instance, tasks), Merge::default());
    let merge = match merged {
        Merged::Joint(order) => Merge { verdict: "merged", order: names(order), ..blank },
        &Merged::BrokenRule(before, after) => {
            Merge { verdict: "broken-rule", rule: names(&[before, after]), ..blank }
        }
        &Merged::MissingRule(before, after) => {
            Merge { verdict: "missing-rule", rule: names(&[before, after]), ..blank }
        }
        Merged::Deadlock(cycle) => Merge { verdict: "deadlock", cycle: names(cycle), ..blank },
    };
    write(out, &merge)
}
