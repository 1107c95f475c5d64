//! Finds the header, the delimiter and the meaning of the columns.

use anyhow::{Context, Result, bail, ensure};

use super::cells::{reader, tidy};
use super::options::TableOptions;
use crate::durations::Unit;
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
const DURATION: &str = "duration processingtime processtime proctime servicetime runtime dur";
const START: &str = "starttimestamp starttime start started begin startdate";
const END: &str = "completetimestamp endtimestamp completetime endtime finishtime end finish \
    complete completed enddate finishdate";
/// What may follow a header: "Case ID", "job no", "task name".
const SUFFIXES: [&str; 6] = ["", "id", "name", "no", "nr", "number"];

pub(super) enum Shape {
    Tasks {
        task: usize,
        after: usize,
    },
    /// The cells of `order` together give a step or a moment.
    Routes {
        case: usize,
        order: Vec<usize>,
    },
}

/// Where a row says how long its work takes.
#[derive(Clone, Copy)]
pub(super) enum Length {
    Absent,
    /// The unit is that of bare numbers.
    Column(usize, Unit),
    Between(usize, usize),
}

impl Length {
    pub(super) fn columns(self) -> Vec<usize> {
        match self {
            Self::Absent => Vec::new(),
            Self::Column(column, _) => vec![column],
            Self::Between(start, end) => vec![start, end],
        }
    }
}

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

impl Shape {
    fn columns(&self) -> Vec<usize> {
        match self {
            Self::Tasks { task, after } => vec![*task, *after],
            Self::Routes { case, order } => [&[*case], &order[..]].concat(),
        }
    }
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
                let length = columns
                    .length(agent, &shape, options)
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

fn key(header: &str) -> String {
    header.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

struct Columns<'a> {
    names: &'a [String],
    keys: Vec<String>,
}

impl<'a> Columns<'a> {
    fn new(names: &'a [String]) -> Self {
        Self { names, keys: names.iter().map(|name| key(name)).collect() }
    }

    fn named(&self, wanted: &str) -> Option<usize> {
        let exact = self.names.iter().position(|name| name == wanted);
        let wanted = key(wanted);
        exact.or_else(|| self.keys.iter().position(|key| !key.is_empty() && *key == wanted))
    }

    /// The column that a flag names, or else the first of the usual ones that is not `taken`.
    fn pick(&self, flag: &Option<String>, usual: &str, taken: &[usize]) -> Option<usize> {
        if let Some(wanted) = flag {
            return self.named(wanted);
        }
        usual.split(' ').flat_map(|stem| SUFFIXES.map(|suffix| (stem, suffix))).find_map(
            |(stem, suffix)| {
                (0..self.keys.len()).find(|column| {
                    self.keys[*column].strip_prefix(stem) == Some(suffix) && !taken.contains(column)
                })
            },
        )
    }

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

    fn length(&self, agent: usize, shape: &Shape, options: &TableOptions) -> Result<Length> {
        let last_word = |column: usize| {
            let mut words = self.names[column].rsplit(|letter: char| !letter.is_alphabetic());
            words.find(|word| !word.is_empty()).unwrap_or("").to_lowercase()
        };
        // As in "duration", "Duration (min)" and "durationInHours".
        let unit_after_stem = |column: usize| {
            let rest = |stem| self.keys[column].strip_prefix(stem);
            let unit = |rest: &str| {
                if rest.is_empty() {
                    Some(Unit::Unnamed)
                } else {
                    Unit::named(rest.trim_start_matches("in"))
                }
            };
            DURATION.split(' ').find_map(|stem| unit(rest(stem)?))
        };
        let free = || {
            (0..self.names.len())
                .filter(|column| *column != agent && !shape.columns().contains(column))
        };
        let column = match options.duration_column.as_deref() {
            Some("") => return Ok(Length::Absent),
            Some(wanted) => Some(self.named(wanted).with_context(|| {
                format!(
                    "there is no column {}{}",
                    quoted(wanted),
                    nearest(wanted, self.names.iter().map(String::as_str))
                )
            })?),
            None => free().find(|&column| unit_after_stem(column).is_some()).or_else(|| {
                free().find(|&column| {
                    ["seconds", "minutes", "hours", "days"].contains(&self.keys[column].as_str())
                })
            }),
        };
        let [start, end] = [START, END].map(|usual| self.pick(&None, usual, &[agent]));
        Ok(match (column, start.zip(end), shape) {
            (Some(column), ..) => Length::Column(
                column,
                unit_after_stem(column)
                    .or_else(|| Unit::named(&last_word(column)))
                    .unwrap_or(Unit::Unnamed),
            ),
            (_, Some((start, end)), Shape::Routes { .. }) => Length::Between(start, end),
            _ => Length::Absent,
        })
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
