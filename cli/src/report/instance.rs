//! An instance as JSON, in the form that is read again.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::RawValue;

use super::json::{names, pairs, visits};
use super::size::Readable;
use crate::durations::Unit;
use crate::instance::Instance;

#[derive(Serialize)]
struct File<'a> {
    version: u64,
    agents: Vec<Agent<'a>>,
    precedences: Vec<[&'a str; 2]>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    durations: IndexMap<&'a str, Box<RawValue>>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    labels: IndexMap<&'a str, &'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    visits: Option<IndexMap<&'a str, &'a [String]>>,
}

#[derive(Serialize)]
struct Agent<'a> {
    name: &'a str,
    tasks: Vec<&'a str>,
}

pub fn write(out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let (tasks, clock) = (0..instance.tasks.len(), instance.durations.clock());
    let duration = |task| {
        let shown = clock.show(instance.durations.ticks(task));
        let written = if clock.unit == Unit::Unnamed { shown } else { format!("\"{shown}\"") };
        io::Result::Ok((instance.name(task), RawValue::from_string(written)?))
    };
    let agents = instance.agents.iter().zip(instance.tasks_by_agent());
    let labels = tasks.clone().map(|task| (instance.name(task), instance.label(task)));
    let file = File {
        version: crate::read::VERSION,
        agents: agents
            .map(|(name, tasks)| Agent { name, tasks: names(instance, &tasks) })
            .collect(),
        precedences: pairs(instance, &instance.distinct_precedences()),
        durations: tasks
            .filter(|_| instance.durations.are_given())
            .map(duration)
            .collect::<Result<_, _>>()?,
        labels: labels.filter(|(_, label)| !label.is_empty()).collect(),
        visits: visits(instance),
    };
    let out = &mut Readable::new(out);
    serde_json::to_writer_pretty(&mut *out, &file)?;
    writeln!(out)
}
