//! Instances in JSON.

use std::io::{self, Write};

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use precoord::Traits;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::json::{self, Entries, Name, NamePair, Readable, Unused, VERSION, names, pairs};
use super::working_time_json::{self, WrittenHours, WrittenTime, amount};
use crate::input::Source;
use crate::instance::{Instance, Timeframe, WorkingTime};
use crate::text::quoted;
use crate::time::{Amount, Durations, Moment};

/// An instance as it is read, also as a part of another file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InstanceFile<'a> {
    #[serde(rename = "version")]
    _version: Unused,
    #[serde(borrow)]
    agents: Vec<Agent<'a>>,
    #[serde(borrow, default)]
    precedences: Vec<NamePair<'a>>,
    #[serde(borrow, default)]
    lags: Vec<&'a RawValue>,
    #[serde(borrow)]
    durations: Option<Entries<Name<'a>, &'a RawValue>>,
    #[serde(borrow)]
    releases: Option<Entries<Name<'a>, &'a RawValue>>,
    #[serde(borrow)]
    dues: Option<Entries<Name<'a>, &'a RawValue>>,
    #[serde(borrow)]
    labels: Option<Entries<Name<'a>, String>>,
    #[serde(borrow)]
    data: Option<Entries<Name<'a>, String>>,
    #[serde(borrow)]
    visits: Option<Entries<Name<'a>, Vec<String>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"an agent, as {"name": …, "tasks": […]}"#)]
struct Agent<'a> {
    #[serde(borrow)]
    name: Name<'a>,
    #[serde(borrow)]
    tasks: Vec<Name<'a>>,
    #[serde(borrow)]
    hours: Option<&'a RawValue>,
    #[serde(borrow, default)]
    closed: Vec<&'a RawValue>,
    #[serde(default)]
    holds: bool,
    #[serde(default)]
    takes: Takes,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Takes {
    #[default]
    Planned,
    Ready,
}

pub(crate) fn parse(source: &Source) -> Result<Instance> {
    instance_of(json::parse_versioned(source)?, source)
}

/// The instance that a part of `source` says.
pub fn instance_of(file: InstanceFile, source: &Source) -> Result<Instance> {
    let agents = file.agents.iter().map(|agent| (&agent.name, agent.tasks.as_slice()));
    let mut instance = with_agents(agents, source)?;
    for (agent, &Agent { holds, takes, .. }) in file.agents.iter().enumerate() {
        instance.set_traits(agent, Traits { holds, takes_ready: takes == Takes::Ready })?;
    }
    for pair in &file.precedences {
        let (before, after) = pair.tasks_in(&instance, source)?;
        instance.add_precedence(before, after)?;
    }
    if let Some(entries) = file.durations.filter(|entries| !entries.0.is_empty()) {
        instance.durations = durations(&entries.0, &instance, source)?;
    }
    let [releases, dues] =
        [&file.releases, &file.dues].map(|entries| times(entries.as_ref(), &instance, source));
    let timeframes =
        releases?.into_iter().zip(dues?).map(|(release, due)| Timeframe { release, due });
    instance.take_timeframes(timeframes.collect())?;
    let working_time =
        |agent: &Agent| working_time_json::working_time(agent.hours, &agent.closed, source);
    instance.take_working_times(file.agents.iter().map(working_time).collect::<Result<_>>()?)?;
    let lags = file.lags.iter().map(|lag| working_time_json::lag(lag, &instance, source));
    instance.take_lags(lags.collect::<Result<_>>()?)?;
    if let Some(labels) = &file.labels {
        instance.labels = by_task(labels, &instance, source)?.into();
    }
    for (name, data) in file.data.iter().flat_map(|data| &data.0) {
        let task = name.task_in(&instance, source)?;
        instance.set_data(task, data).with_context(|| format!("line {}", name.line(source)))?;
    }
    if let Some(visits) = &file.visits {
        let visits = by_task(visits, &instance, source)?;
        let all = instance.stamps.insert(Default::default());
        visits.iter().enumerate().for_each(|(task, stamps)| all.set_list(task, stamps));
    }
    Ok(instance)
}

/// Tasks that are not listed get an empty value.
pub fn by_task<T: Clone + Default>(
    entries: &Entries<Name, T>,
    instance: &Instance,
    source: &Source,
) -> Result<Vec<T>> {
    let mut values = vec![T::default(); instance.tasks.len()];
    for (name, value) in &entries.0 {
        values[name.task_in(instance, source)?].clone_from(value);
    }
    Ok(values)
}

fn times(
    entries: Option<&Entries<Name, &RawValue>>,
    instance: &Instance,
    source: &Source,
) -> Result<Vec<Option<Moment>>> {
    let mut times = vec![None; instance.tasks.len()];
    for (name, value) in entries.iter().flat_map(|entries| &entries.0) {
        let (task, line) =
            (name.task_in(instance, source)?, || format!("line {}", name.line(source)));
        let time = value.get().trim_matches('"').parse().with_context(line)?;
        ensure!(
            times[task].replace(time).is_none(),
            "{}: a second time for {}",
            line(),
            quoted(&name.text)
        );
    }
    Ok(times)
}

fn durations(
    entries: &[(Name, &RawValue)],
    instance: &Instance,
    source: &Source,
) -> Result<Durations> {
    let mut amounts = vec![Vec::new(); instance.tasks.len()];
    for (name, value) in entries {
        let task = name.task_in(instance, source)?;
        ensure!(
            amounts[task].is_empty(),
            "line {}: a second duration for {}",
            name.line(source),
            quoted(&name.text)
        );
        amounts[task].push(amount(value).with_context(|| {
            format!(
                "line {}: expected a duration of 0 or more, found {}",
                name.line(source),
                quoted(value.get())
            )
        })?);
    }
    Ok(match amounts.iter().position(Vec::is_empty) {
        Some(task) => Durations::lacking(instance.name(task)),
        None => Durations::of(&amounts.concat()).unwrap_or_else(Durations::Unusable),
    })
}

/// An instance of these agents and their tasks, without precedences.
pub fn with_agents<'a>(
    agents: impl Iterator<Item = (&'a Name<'a>, &'a [Name<'a>])>,
    source: &Source,
) -> Result<Instance> {
    let mut instance = Instance::default();
    let (mut agent_names, mut task_names): (Vec<&Name>, Vec<&Name>) = (Vec::new(), Vec::new());
    for (name, tasks) in agents {
        let agent = instance.add_agent(&name.text);
        if let Some(first) = agent_names.get(agent) {
            let (line, first) = (name.line(source), first.line(source));
            bail!("line {line}: agent {} is listed on line {first} too", quoted(&name.text));
        }
        agent_names.push(name);
        for task in tasks {
            if let Some((known, _, &owner)) = instance.tasks.get_full(&*task.text) {
                bail!(
                    "line {}: task {} is given to {} here, and to {} on line {}",
                    task.line(source),
                    quoted(&task.text),
                    quoted(&name.text),
                    quoted(instance.agent_name(owner)),
                    task_names[known].line(source),
                );
            }
            instance.add_task(task.text.to_string(), agent)?;
            task_names.push(task);
        }
    }
    Ok(instance)
}

#[derive(Serialize)]
struct Written<'a> {
    version: u64,
    agents: Vec<WrittenAgent<'a>>,
    precedences: Vec<[&'a str; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lags: Vec<(&'a str, &'a str, WrittenTime)>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    durations: IndexMap<&'a str, WrittenTime>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    releases: IndexMap<&'a str, WrittenTime>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    dues: IndexMap<&'a str, WrittenTime>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    labels: IndexMap<&'a str, &'a str>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    data: IndexMap<&'a str, &'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    visits: Option<IndexMap<&'a str, Vec<&'a str>>>,
}

#[derive(Serialize)]
struct WrittenAgent<'a> {
    name: &'a str,
    tasks: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hours: Option<WrittenHours<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    closed: Vec<[WrittenTime; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holds: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    takes: Option<Takes>,
}

impl Instance {
    /// Writes the instance as JSON, which [`File::instance`](crate::File::instance) reads again.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let out = &mut Readable::new(&mut out);
        serde_json::to_writer_pretty(&mut *out, &written(self)?)?;
        writeln!(out)
    }
}

/// An instance as it is written, also as a part of another file.
pub fn written(instance: &Instance) -> io::Result<impl Serialize> {
    let (tasks, clock) = (0..instance.tasks.len(), instance.durations.clock());
    let by_name = |time: &dyn Fn(usize) -> Option<Moment>| {
        let entry = |task| Some((instance.name(task), WrittenTime(time(task)?)));
        tasks.clone().filter_map(entry).collect()
    };
    let agents = instance.tasks_by_agent().into_iter().enumerate();
    let agent = |(agent, tasks): (usize, Vec<usize>)| {
        let WorkingTime { hours, closed } = instance.working_time(agent);
        WrittenAgent {
            name: instance.agent_name(agent),
            tasks: names(instance, &tasks),
            holds: instance.traits(agent).holds.then_some(true),
            takes: instance.traits(agent).takes_ready.then_some(Takes::Ready),
            hours: hours.as_ref().map(WrittenHours::from),
            closed: closed.iter().map(|&(start, end)| [start, end].map(WrittenTime)).collect(),
        }
    };
    let lag = |((before, after), lag): (_, Amount)| {
        (instance.name(before), instance.name(after), WrittenTime(lag.into()))
    };
    let labels = tasks.clone().map(|task| (instance.name(task), instance.label(task)));
    let data = tasks.clone().map(|task| (instance.name(task), instance.data(task)));
    Ok(Written {
        version: VERSION,
        agents: agents.map(agent).collect(),
        lags: instance.lags().map(lag).collect(),
        precedences: pairs(instance, &instance.distinct_precedences()),
        durations: by_name(&|task| {
            instance.has_durations().then(|| clock.amount(instance.duration(task)).into())
        }),
        releases: by_name(&|task| instance.timeframe(task).release),
        dues: by_name(&|task| instance.timeframe(task).due),
        labels: labels.filter(|(_, label)| !label.is_empty()).collect(),
        data: data.filter(|(_, data)| !data.is_empty()).collect(),
        visits: visits(instance),
    })
}

/// The steps or times of each task, if a log has any.
pub fn visits(instance: &Instance) -> Option<IndexMap<&str, Vec<&str>>> {
    let visits = (0..instance.task_count())
        .map(|task| (instance.name(task), Vec::from_iter(instance.stamps(task))));
    visits.clone().any(|(_, stamps)| !stamps.is_empty()).then(|| visits.collect())
}
