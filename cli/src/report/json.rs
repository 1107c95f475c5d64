//! Results as JSON.

use std::io::{self, Write};

use indexmap::{IndexMap, IndexSet};
use precoord::DeadlineProgress;
use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::size::{Readable, refuse_too_many_rules};
use super::{Descent, Finding, Merged, Provenance};
use crate::durations::Clock;
use crate::instance::Instance;
use crate::lineage::Lineage;
use crate::loaded::Loaded;
use crate::timing::{Finish, Schedule};

type Pairs<'a> = Vec<[&'a str; 2]>;

#[derive(Serialize)]
struct Solution<'a> {
    version: u64,
    method: &'a str,
    minimal: bool,
    pairs: PairCounts,
    finish: Times,
    constraints: Pairs<'a>,
    agents: Vec<Agent<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plans: Option<IndexMap<&'a str, Vec<&'a str>>>,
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

/// So many ticks, written as an exact number of the clock's unit.
pub(super) struct Time(pub(super) Clock, pub(super) u64);

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.number(self.1))
            .map_err(S::Error::custom)?
            .serialize(serializer)
    }
}

#[derive(Default, Serialize)]
struct Times {
    #[serde(skip_serializing_if = "Option::is_none")]
    latest: Option<Time>,
    unit: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    best_makespan: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    makespan: Option<Time>,
}

#[derive(Serialize)]
struct Miss {
    verdict: &'static str,
    finish: Times,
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
    #[serde(flatten)]
    timetable: Option<Timetable<'a>>,
}

#[derive(Serialize)]
struct Timetable<'a> {
    starts: IndexMap<&'a str, Time>,
    makespan: Time,
    unit: &'static str,
}

pub(super) fn names<'a>(instance: &'a Instance, tasks: &[usize]) -> Vec<&'a str> {
    tasks.iter().map(|&task| instance.name(task)).collect()
}

pub(super) fn pairs<'a>(instance: &'a Instance, pairs: &[(usize, usize)]) -> Pairs<'a> {
    pairs.iter().map(|&(before, after)| [instance.name(before), instance.name(after)]).collect()
}

/// The steps or times of each task, if a log has any.
pub(super) fn visits(instance: &Instance) -> Option<IndexMap<&str, &[String]>> {
    let stamps =
        instance.stamps.as_ref().filter(|stamps| stamps.iter().any(|cells| !cells.is_empty()))?;
    Some(instance.tasks.keys().map(String::as_str).zip(stamps.iter().map(Vec::as_slice)).collect())
}

pub(super) fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

pub fn solution(
    out: &mut dyn Write,
    loaded: &Loaded,
    provenance: &Provenance,
    finish: &Finish,
) -> io::Result<()> {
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
    let (clock, bent) = (instance.durations.clock(), finish.bent.as_ref());
    let time = |ticks| Time(clock, ticks);
    let solution = Solution {
        version: crate::read::VERSION,
        method: provenance.method,
        minimal: provenance.is_minimal,
        pairs: PairCounts { total, inherited, added, free },
        finish: Times {
            latest: Some(time(finish.latest)),
            unit: clock.unit.symbol(),
            lower_bound: finish.lower_bound.map(time),
            deadline: bent.and_then(|bent| bent.deadline).map(time),
            best_makespan: bent.map(|bent| time(bent.best_makespan)),
            makespan: bent.map(|bent| time(bent.plans.makespan)),
        },
        plans: bent.map(|bent| plans(instance, &bent.plans.order)),
        constraints: constraints.collect(),
        agents: agents.collect(),
        lineage: format!("{:016x}", lineage.edition.lineage),
        revision: lineage.edition.revision,
        ids: listed.iter().map(|&task| (instance.name(task), lineage.ids[task])).collect(),
        next_id: lineage.next_id,
        roster: &lineage.roster,
        fingerprint: lineage.fingerprint.map(|fingerprint| format!("{fingerprint:016x}")),
        visits: visits(instance),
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

fn plans<'a>(instance: &'a Instance, order: &[usize]) -> IndexMap<&'a str, Vec<&'a str>> {
    let mut plans: IndexMap<_, _> =
        instance.agents.iter().map(|agent| (agent.as_str(), Vec::new())).collect();
    order.iter().for_each(|&task| plans[instance.owner(task)].push(instance.name(task)));
    plans
}

pub fn miss(out: &mut dyn Write, clock: Clock, progress: &DeadlineProgress) -> io::Result<()> {
    let time = |ticks| Some(Time(clock, ticks));
    let finish = Times {
        unit: clock.unit.symbol(),
        lower_bound: time(progress.lower_bound),
        deadline: time(progress.deadline),
        best_makespan: time(progress.makespan),
        ..Times::default()
    };
    write(
        out,
        &Miss { verdict: if progress.is_impossible() { "impossible" } else { "not-met" }, finish },
    )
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
        Merged::Joint(Schedule { order, starts, makespan }) => {
            let clock = instance.durations.clock();
            let starts = order.iter().map(|&task| (instance.name(task), Time(clock, starts[task])));
            let timetable = Timetable {
                starts: starts.collect(),
                makespan: Time(clock, *makespan),
                unit: clock.unit.symbol(),
            };
            Merge { verdict: "merged", order: names(order), timetable: Some(timetable), ..blank }
        }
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
