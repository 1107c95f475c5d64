//! Writes a solution as JSON.

use std::io::{self, Write};

use indexmap::{IndexMap, IndexSet};
use precoord_read::shared::{
    MAX_BYTES, Readable, Time, VERSION, assignment, names, pairs, too_large, visits, written,
};
use precoord_read::{Instance, KeptReading};
use serde::Serialize;

use super::stored::Stored;
use super::{Origin, Solution};
use crate::ledger::{Lineage, Progress};
use crate::messages::{Error, Warning};
use crate::rules::{Finish, Rulebook, Schedule, agent_id};

type Pairs<'a> = Vec<[&'a str; 2]>;

#[derive(Serialize)]
struct File<'a, Known> {
    version: u64,
    method: &'a str,
    minimal: bool,
    pairs: PairCounts,
    finish: Times<'a>,
    constraints: Pairs<'a>,
    agents: Vec<Agent<'a>>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    assigned: IndexMap<&'a str, &'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plans: Option<IndexMap<&'a str, Vec<&'a str>>>,
    lineage: String,
    revision: u32,
    ids: IndexMap<&'a str, u64>,
    next_id: u64,
    roster: &'a IndexSet<String>,
    fingerprint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    visits: Option<IndexMap<&'a str, Vec<&'a str>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Changes<'a>>,
    instance: Known,
    #[serde(skip_serializing_if = "Option::is_none")]
    progress: Option<Progress>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reading: Option<&'a KeptReading>,
}

#[derive(Serialize)]
struct PairCounts {
    total: u64,
    inherited: u64,
    added: u64,
    free: u64,
}

#[derive(Serialize)]
struct Times<'a> {
    latest: Time,
    unit: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    best_makespan: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    makespan: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    now: Option<Time>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    running: IndexMap<&'a str, Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tasks: Option<IndexMap<&'a str, Time>>,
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
    removed_rules: Pairs<'a>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    guessed: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    late: Vec<(Option<&'a str>, &'a str)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    withdrawn: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    stayed: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    delayed: Vec<&'a str>,
}

impl Solution {
    /// Writes what [`Stored::read`] reads. It fails where that would take more
    /// than the 512 MiB that can be read again.
    pub fn write_json(&mut self, mut out: impl Write) -> io::Result<()> {
        let finish = self.finish().map_err(io::Error::other)?;
        write(&mut Readable::new(&mut out), self, &finish)
    }

    /// Its file, and what the next round will read from that.
    pub(crate) fn stored(&mut self) -> Result<(Vec<u8>, Stored), Error> {
        let mut json = Vec::new();
        self.write_json(&mut json).map_err(Error::request)?;
        let read = Stored::read(precoord_read::File::new("the next solution", &json[..]));
        Ok((json, read.map_err(Error::solution)?.value))
    }
}

fn write(out: &mut Readable, solution: &Solution, finish: &Finish) -> io::Result<()> {
    let rulebook = &solution.rulebook;
    refuse_too_many_rules(rulebook)?;
    let instance = rulebook.instance();
    let precoord::PairCounts { total, inherited, added, free, .. } = rulebook.pairs();
    let rules: Vec<_> = (0..instance.agent_count()).map(|agent| rulebook.rules(agent)).collect();
    let (lineage, ledger) = match &solution.origin {
        Origin::First(label) => (&Lineage::first(instance, &rules.concat(), label), None),
        Origin::Next(lineage, ledger) => (lineage, Some(&**ledger)),
    };
    let listed = instance.tasks_by_agent().concat();
    let agents = instance.tasks_by_agent().into_iter().enumerate().map(|(agent, tasks)| Agent {
        name: instance.agent_name(agent),
        tasks: names(instance, &tasks),
        rules: pairs(instance, &rules[agent]),
    });
    let constraints =
        (0..instance.agent_count()).flat_map(|agent| pairs(instance, &rulebook.constraints(agent)));
    let file = File {
        version: VERSION,
        method: solution.method,
        minimal: solution.is_minimal,
        pairs: PairCounts { total, inherited, added, free },
        finish: times(solution, finish),
        plans: plans_of(solution).map(|schedule| plans(instance, &schedule.order)),
        constraints: constraints.collect(),
        agents: agents.collect(),
        assigned: assignment(instance),
        lineage: format!("{:016x}", lineage.edition.lineage),
        revision: lineage.edition.revision,
        ids: listed.iter().map(|&task| (instance.name(task), lineage.ids[task])).collect(),
        next_id: lineage.next_id,
        roster: &lineage.roster,
        fingerprint: lineage.fingerprint.map(|fingerprint| format!("{fingerprint:016x}")),
        visits: visits(instance),
        changes: changes(solution),
        instance: written(ledger.map_or(instance, |ledger| &ledger.known))?,
        progress: ledger.and_then(Progress::of),
        reading: solution.reading.as_ref(),
    };
    serde_json::to_writer(&mut *out, &file)?;
    writeln!(out)
}

fn plans_of(solution: &Solution) -> Option<&Schedule> {
    solution.aim.as_ref()?.schedule.as_ref().map(|(_, plans)| plans)
}

fn times<'a>(solution: &'a Solution, finish: &Finish) -> Times<'a> {
    let (instance, present) = (solution.rulebook.instance(), &solution.rulebook.present);
    let time = |ticks| Time(instance.clock(), ticks);
    let by_name = |times: &[(usize, u64)]| {
        times.iter().map(|&(task, ticks)| (instance.name(task), time(ticks))).collect()
    };
    // Among dates, the beginning is the first release time, and that task will leave.
    let now = present.now.or(instance.beginning().filter(|&beginning| beginning > 0));
    Times {
        latest: time(finish.latest),
        unit: instance.clock().unit(),
        lower_bound: finish.lower_bound.map(time),
        deadline: finish.deadline.map(time),
        best_makespan: finish.best_makespan.map(time),
        makespan: plans_of(solution).map(|plans| time(plans.makespan)),
        now: now.map(time),
        running: by_name(if solution.aim.is_some() { &present.sightings } else { &[] }),
        tasks: finish.tasks.as_deref().map(by_name),
    }
}

fn changes(solution: &Solution) -> Option<Changes<'_>> {
    let (instance, changes) = (solution.rulebook.instance(), solution.changes.as_ref()?);
    let (mut late, mut withdrawn, mut stayed) = (Vec::new(), Vec::new(), Vec::new());
    for warning in &solution.warnings {
        match warning {
            Warning::Late { before, after } => late.push((before.as_deref(), after.as_str())),
            Warning::Withdrawn { task, .. } => withdrawn.push(task.as_str()),
            Warning::Stayed { task, .. } => stayed.push(task.as_str()),
            _ => {}
        }
    }
    Some(Changes {
        admitted: names(instance, &changes.admitted),
        retired: changes.retired.iter().map(|task| task.name.as_str()).collect(),
        tightened: pairs(instance, &changes.tightened),
        freed: pairs(instance, &changes.freed),
        added_rules: pairs(instance, &changes.added_rules),
        removed_rules: changes
            .removed_rules
            .iter()
            .map(|rule| [&*rule.before, &*rule.after])
            .collect(),
        guessed: changes.is_guessed,
        late,
        withdrawn,
        stayed,
        delayed: changes.delayed.iter().map(|delay| delay.task.as_str()).collect(),
    })
}

fn plans<'a>(instance: &'a Instance, order: &[usize]) -> IndexMap<&'a str, Vec<&'a str>> {
    let mut plans: IndexMap<_, _> = instance.agents().map(|agent| (agent, Vec::new())).collect();
    order.iter().for_each(|&task| plans[instance.owner(task)].push(instance.name(task)));
    plans
}

/// Counts what the rules alone take, so that a hopeless solution is refused before it is built.
fn refuse_too_many_rules(rulebook: &Rulebook) -> io::Result<()> {
    const PUNCTUATION: usize = r#"["",""],"#.len();
    let (instance, pairs) = (rulebook.instance(), rulebook.pairs());
    let longest =
        (0..instance.task_count()).map(|task| instance.name(task).len()).max().unwrap_or(0);
    if (pairs.inherited + 2 * pairs.added).saturating_mul((PUNCTUATION + 2 * longest) as u64)
        <= MAX_BYTES
    {
        return Ok(());
    }
    let mut bytes = 0;
    for agent in (0..instance.agent_count()).map(agent_id) {
        let constraints = rulebook.core().constraints(agent).into_iter().flatten();
        for rule in constraints.chain(rulebook.core().rules(agent).into_iter().flatten()) {
            let (before, after) = rulebook.ids.positions(rule);
            bytes +=
                (PUNCTUATION + instance.name(before).len() + instance.name(after).len()) as u64;
            if bytes > MAX_BYTES {
                return Err(too_large(
                    "; the text form, without --json, groups the rules and is far shorter",
                ));
            }
        }
    }
    Ok(())
}
