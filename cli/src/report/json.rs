//! Results as JSON.

use std::io::{self, Write};

use indexmap::IndexMap;
use precoord_host::{Finding, Merged, Miss, Schedule};
use precoord_read::shared::{Time, assignment, names};
use precoord_read::{Clock, Instance, Moment};
use serde::Serialize;

#[derive(Serialize)]
struct Times<'a> {
    unit: &'static str,
    lower_bound: Time,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<Time>,
    best_makespan: Time,
    /// Those that could only be promised later than they are due.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    tasks: IndexMap<&'a str, Moment>,
}

#[derive(Serialize)]
struct Refusal<'a> {
    verdict: &'static str,
    finish: Times<'a>,
}

#[derive(Serialize)]
struct Check<'a> {
    verdict: &'a str,
    plans: IndexMap<&'a str, Vec<&'a str>>,
    cycle: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    missing_rule: Vec<&'a str>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    assigned: IndexMap<&'a str, &'a str>,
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
    /// Of the tasks that keep their agents past their ends.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    holds_until: IndexMap<&'a str, Time>,
    makespan: Time,
    unit: &'static str,
}

pub(super) fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

pub(crate) fn miss(
    out: &mut dyn Write,
    clock: Clock,
    Miss { progress, overdue, .. }: &Miss,
) -> io::Result<()> {
    let time = |ticks| Time(clock, ticks);
    let finish = Times {
        unit: clock.unit(),
        lower_bound: time(progress.lower_bound),
        deadline: (progress.deadline < u64::MAX || overdue.is_empty())
            .then(|| time(progress.deadline)),
        best_makespan: time(progress.makespan),
        tasks: overdue.iter().map(|delay| (delay.task.as_str(), delay.promise)).collect(),
    };
    write(
        out,
        &Refusal {
            verdict: if progress.is_impossible() { "impossible" } else { "not-met" },
            finish,
        },
    )
}

pub(crate) fn check(out: &mut dyn Write, instance: &Instance, finding: &Finding) -> io::Result<()> {
    write(out, &checked(instance, finding))
}

pub(crate) fn stale_check(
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
    let plans = instance.agents().zip(plans).map(|(agent, plan)| (agent, names(instance, plan)));
    Check {
        verdict,
        plans: plans.collect(),
        cycle: names(instance, finding.cycle()),
        missing_rule: Vec::new(),
        assigned: assignment(instance),
    }
}

pub(crate) fn merge(out: &mut dyn Write, instance: &Instance, merged: &Merged) -> io::Result<()> {
    let (names, blank) = (|tasks: &[usize]| names(instance, tasks), Merge::default());
    let merge = match merged {
        Merged::Joint(Schedule { order, starts, ends, leaves, makespan, .. }) => {
            let clock = instance.clock();
            let starts = order.iter().map(|&task| (instance.name(task), Time(clock, starts[task])));
            let held = order.iter().filter(|&&task| leaves[task] > ends[task]);
            let timetable = Timetable {
                starts: starts.collect(),
                holds_until: held
                    .map(|&task| (instance.name(task), Time(clock, leaves[task])))
                    .collect(),
                makespan: Time(clock, *makespan),
                unit: clock.unit(),
            };
            Merge { verdict: "merged", order: names(order), timetable: Some(timetable), ..blank }
        }
        &Merged::BrokenRule(before, after) => {
            Merge { verdict: "broken-rule", rule: names(&[before, after]), ..blank }
        }
        Merged::Deadlock(cycle) => Merge { verdict: "deadlock", cycle: names(cycle), ..blank },
    };
    write(out, &merge)
}

/// A merge under a solution that is out of date: an agent does not hold this rule, which it inherits.
pub(crate) fn stale_merge(
    out: &mut dyn Write,
    instance: &Instance,
    (before, after): (usize, usize),
) -> io::Result<()> {
    let rule = names(instance, &[before, after]);
    write(out, &Merge { verdict: "missing-rule", rule, ..Merge::default() })
}
