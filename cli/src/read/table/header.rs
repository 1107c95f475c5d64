//! Finds the header, the delimiter and the meaning of the columns.

use anyhow::{Context, Result, bail, ensure};

use super::cells::{reader, tidy};
use super::columns::{Columns, Shape};
use super::length_columns::Length;
use super::options::TableOptions;
use crate::read::Source;
use crate::text::{nearest, quoted};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MOST_TITLE_LINES: usize = 100;

// Headers in lower case and without punctuation, the most telling first.
const AGENT: &str = "agent department dept orggroup machine unit ward workcenter workcentre \
    workstation station group resource orgresource owner";
const TASK: &str = "task id name activity operation";
const AFTER: &str = "after predecessors predecessor dependson dependencies waitsfor requires";
const CASE: &str = "case caseconceptname patient job order workorder trace";
const STEP: &str = "step sequence seq position";
const TIMESTAMP: &str = "timestamp timetimestamp completetimestamp datetime eventtime \
    starttimestamp endtimestamp";
const DATE: &str = "date startdate eventdate";
const TIME: &str = "time starttime start completetime endtime end";

pub(super) struct Header<'a> {
    pub(super) line: usize,
    /// The text from the header on.
    pub(super) text: &'a str,
    pub(super) delimiter: u8,
    pub(super) names: Vec<String>,
    pub(super) agent: usize,
    pub(super) shape: Shape,
    pub(super) length: Length,
}

impl Header<'_> {
    pub(super) fn describe(&self) -> String {
        let name = |column: &usize| quoted(&self.names[*column]);
        let agents = name(&self.agent);
        let lengths: Vec<_> = self.length.columns().iter().map(name).collect();
        let lengths = if lengths.is_empty() {
            String::new()
        } else {
            format!(", durations from {}", lengths.join(" to "))
        };
        let shape = match &self.shape {
            Shape::Tasks { task, after } => {
                format!(
                    "tasks from {}, agents from {agents}, predecessors from {}",
                    name(task),
                    name(after)
                )
            }
            Shape::Routes { case, order } => {
                let order: Vec<_> = order.iter().map(name).collect();
                let order = if order.is_empty() { "the rows".into() } else { order.join(" and ") };
                format!("cases from {}, agents from {agents}, in the order of {order}", name(case))
            }
        };
        shape + &lengths
    }
}

pub(super) fn find<'a>(source: &'a Source, options: &TableOptions) -> Result<Header<'a>> {
    let mut widest = (1, Vec::new());
    let mut rest = source.text();
    for (line, content) in (1..=MOST_TITLE_LINES).zip(source.text().split_inclusive('\n')) {
        for delimiter in DELIMITERS {
            let record = reader(rest, delimiter).into_records().next().and_then(Result::ok);
            let names: Vec<_> = record.iter().flatten().map(tidy).collect();
            if content.trim().is_empty() {
                break;
            }
            let columns = Columns::new(&names);
            if let Some((agent, shape)) = columns.recognise(options) {
                columns.refuse_twins(agent, &shape, line)?;
                let length = Length::find(&columns, agent, &shape, options)
                    .with_context(|| format!("line {line}"))?;
                return Ok(Header { line, text: rest, delimiter, names, agent, shape, length });
            }
            let names: Vec<_> = names.into_iter().filter(|name| !name.is_empty()).collect();
            if names.len() > widest.1.len() {
                widest = (line, names);
            }
        }
        rest = &rest[content.len()..];
    }

    let (line, names) = widest;
    let TableOptions { agent_column, task_column, after_column, case_column, order_column, .. } =
        options;
    for wanted in
        [agent_column, task_column, after_column, case_column, order_column].into_iter().flatten()
    {
        if !wanted.is_empty() && Columns::new(&names).named(wanted).is_none() {
            let hint = nearest(wanted, names.iter().map(String::as_str));
            bail!("line {line}: there is no column {}{hint}", quoted(wanted));
        }
    }
    bail!(
        "line {line}: cannot tell what the columns {} mean. A task table has task, agent and after; \
         routes have case and agent. Name yours with --agent-column and either --task-column and \
         --after-column, or --case-column",
        names.iter().take(40).map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
    )
}

impl Columns<'_> {
    fn recognise(&self, options: &TableOptions) -> Option<(usize, Shape)> {
        let agent = self.pick(&options.agent_column, AGENT, &[])?;
        let wants_tasks = options.task_column.is_some() || options.after_column.is_some();
        let wants_routes = options.case_column.is_some() || options.order_column.is_some();
        if !wants_routes {
            let after = self.pick(&options.after_column, AFTER, &[agent]);
            if after.is_some() || wants_tasks {
                let task = self.pick(&options.task_column, TASK, &[agent, after?])?;
                return Some((agent, Shape::Tasks { task, after: after? }));
            }
        }
        let case = self.pick(&options.case_column, CASE, &[agent])?;
        let duration = options.duration_column.as_ref().and_then(|wanted| self.named(wanted));
        let usual = |headers| self.pick(&None, headers, &[agent, case, duration.unwrap_or(case)]);
        let order = match options.order_column.as_deref() {
            Some("") => Vec::new(),
            Some(wanted) => vec![self.named(wanted)?],
            None => match usual(STEP).or_else(|| usual(TIMESTAMP)) {
                Some(column) => vec![column],
                // Beside a column of cases, "order" is no customer's order.
                None => match [usual(DATE), usual(TIME)] {
                    [None, None] => {
                        Vec::from_iter(self.named("order").filter(|&at| at != case && at != agent))
                    }
                    found => found.into_iter().flatten().collect(),
                },
            },
        };
        Some((agent, Shape::Routes { case, order }))
    }

    fn refuse_twins(&self, agent: usize, shape: &Shape, line: usize) -> Result<()> {
        for name in [agent].into_iter().chain(shape.columns()).map(|column| &self.names[column]) {
            let count = self.names.iter().filter(|&other| other == name).count();
            ensure!(
                count == 1,
                "line {line}: {count} columns are headed {}; rename all but one",
                quoted(name)
            );
        }
        Ok(())
    }
}
