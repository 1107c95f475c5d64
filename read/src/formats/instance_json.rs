//! Instances in JSON.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use precoord::{TaskGraph, Traits};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::choices_json::{self, ChoicesFile, Stated};
use super::json::{self, Entries, Name, NamePair, Readable, Unused, VERSION, names, pairs};
use super::working_time_json::{self, WrittenHours, WrittenTime, amount};
use crate::input::Source;
use crate::instance::{Instance, MAX_PLACES, Timeframe, WorkingTime, from_one_to};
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
    unusable_durations: Option<String>,
    #[serde(borrow)]
    choices: Option<ChoicesFile<'a>>,
    #[serde(borrow)]
    assigned: Option<Entries<Name<'a>, Name<'a>>>,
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
    tasks: Option<Vec<Name<'a>>>,
    #[serde(borrow)]
    places: Option<&'a RawValue>,
    #[serde(borrow)]
    place_of: Option<Name<'a>>,
    #[serde(borrow)]
    weight: Option<&'a RawValue>,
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
    let agents =
        file.agents.iter().map(|agent| (&agent.name, agent.tasks.as_deref().unwrap_or(&[])));
    let (mut instance, mut places) = (with_agents(agents, source)?, HashMap::new());
    for (at, agent) in file.agents.iter().enumerate() {
        let count = agent.describe(at, &mut instance, file.choices.is_some());
        let count = count.with_context(|| format!("line {}", agent.name.line(source)))?;
        places.extend(count.map(|count| (&*agent.name.text, count)));
    }
    let stated = file.choices.as_ref().map(|own| Stated::read(own, &mut instance, source));
    let stated = stated.transpose()?.unwrap_or_default();
    for pair in &file.precedences {
        let (before, after) = pair.tasks_in(&instance, source)?;
        instance.add_precedence(before, after)?;
    }
    let entries = file.durations.map_or(Vec::new(), |entries| entries.0);
    let has_durations =
        !entries.is_empty() || stated.iter().any(|own| own.times().next().is_some());
    if let Some(reason) = file.unusable_durations {
        ensure!(!has_durations, "the file has durations; take out \"unusable_durations\"");
        instance.durations = Durations::Unusable(reason);
    } else if has_durations {
        instance.durations = durations(&entries, &stated, &instance, source)?;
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
    for Agent { name, place_of, .. } in &file.agents {
        let names = place_of.iter().flat_map(|department| [name, department]);
        if let Some(name) = names.into_iter().find(|name| places.contains_key(&*name.text)) {
            let (line, name) = (name.line(source), quoted(&name.text));
            bail!("line {line}: {name} has \"places\", so no \"place_of\" may go with it");
        }
    }
    instance.take_places(|name| places.get(name).copied())?;
    choices_json::take(stated, file.assigned.as_ref(), &mut instance, source)?;
    Ok(instance)
}

impl Agent<'_> {
    /// Gives the agent at this position its traits, and returns its number of places.
    fn describe(
        &self,
        at: usize,
        instance: &mut Instance,
        has_choices: bool,
    ) -> Result<Option<u32>> {
        ensure!(self.tasks.is_some() || has_choices, "missing field `tasks`");
        let takes_ready = self.takes == Takes::Ready;
        instance.set_traits(at, Traits { holds: self.holds, takes_ready })?;
        if let Some(weight) = self.weight {
            instance.set_weight(at, from_one_to(TaskGraph::MAX_WEIGHT, weight, "a weight")?)?;
        }
        if let Some(department) = &self.place_of {
            instance.set_department(at, &department.text);
        }
        self.places.map(|places| from_one_to(MAX_PLACES, places, "a number of places")).transpose()
    }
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
    choices: &[Stated],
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
    for own in choices.iter().filter(|own| !own.lacks_a_time()) {
        let first = own.times().next().filter(|_| amounts[own.task].is_empty());
        amounts[own.task].extend(first);
    }
    let others = Vec::from_iter(choices.iter().flat_map(Stated::times));
    Ok(match amounts.iter().position(Vec::is_empty) {
        Some(task) => Durations::lacking(instance.name(task)),
        None => Durations::of(&amounts.concat())
            .and_then(|durations| durations.refined(&others, durations.clock().dial))
            .unwrap_or_else(Durations::Unusable),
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
    #[serde(skip_serializing_if = "Option::is_none")]
    unusable_durations: Option<&'a str>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    choices: IndexMap<&'a str, IndexMap<&'a str, Option<WrittenTime>>>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    assigned: IndexMap<&'a str, &'a str>,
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
    places: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    place_of: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<u32>,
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
    let mut assigned = choices_json::assignment(instance);
    assigned.retain(|name, _| {
        instance.task_named(name).is_some_and(|task| !instance.is_unassigned(task))
    });
    let agents = written_agents(instance);
    let undivided = agents.iter().filter(|agent| agent.places.is_some());
    let undivided = HashSet::<_>::from_iter(undivided.map(|agent| agent.name));
    let lag = |((before, after), lag): (_, Amount)| {
        (instance.name(before), instance.name(after), WrittenTime(lag.into()))
    };
    let labels = tasks.clone().map(|task| (instance.name(task), instance.label(task)));
    let data = tasks.clone().map(|task| (instance.name(task), instance.data(task)));
    Ok(Written {
        version: VERSION,
        choices: choices_json::written(instance, |name| undivided.contains(name)),
        assigned,
        agents,
        lags: instance.lags().map(lag).collect(),
        precedences: pairs(instance, &instance.distinct_precedences()),
        durations: by_name(&|task| {
            instance.has_durations().then(|| clock.amount(instance.duration(task)).into())
        }),
        unusable_durations: instance.lacks_durations_for_times(),
        releases: by_name(&|task| instance.timeframe(task).release),
        dues: by_name(&|task| instance.timeframe(task).due),
        labels: labels.filter(|(_, label)| !label.is_empty()).collect(),
        data: data.filter(|(_, data)| !data.is_empty()).collect(),
        visits: visits(instance),
    })
}

/// A department is written as one agent while its places are alike, and none has a task for good.
fn written_agents(instance: &Instance) -> Vec<WrittenAgent<'_>> {
    let (tasks, departments) = (instance.tasks_by_agent(), instance.departments());
    let is_undivided = |own: &&Vec<usize>| {
        own.iter().flat_map(|&place| &tasks[place]).all(|&task| instance.is_unassigned(task))
    };
    let undivided = departments.values().filter(is_undivided);
    let undivided = undivided.filter_map(|own| Some((own[0], instance.places_alike(own)?)));
    let (undivided, mut agents, mut agent) = (HashMap::<_, _>::from_iter(undivided), Vec::new(), 0);
    while agent < instance.agent_count() {
        let (places, department) = (undivided.get(&agent).copied(), instance.department(agent));
        let name = if places.is_some() { department } else { instance.agent_name(agent) };
        let next = agent + places.unwrap_or(1) as usize;
        let mut own = tasks[agent..next].concat();
        own.sort_unstable();
        let WorkingTime { hours, closed } = instance.working_time(agent);
        agents.push(WrittenAgent {
            name,
            tasks: names(instance, &own),
            places,
            place_of: (name != department).then_some(department),
            weight: Some(instance.weight(agent)).filter(|&weight| weight > 1),
            holds: instance.traits(agent).holds.then_some(true),
            takes: instance.traits(agent).takes_ready.then_some(Takes::Ready),
            hours: hours.as_ref().map(WrittenHours::from),
            closed: closed.iter().map(|&(start, end)| [start, end].map(WrittenTime)).collect(),
        });
        agent = next;
    }
    agents
}

/// The steps or times of each task, if a log has any.
pub fn visits(instance: &Instance) -> Option<IndexMap<&str, Vec<&str>>> {
    let visits = (0..instance.task_count())
        .map(|task| (instance.name(task), Vec::from_iter(instance.stamps(task))));
    visits.clone().any(|(_, stamps)| !stamps.is_empty()).then(|| visits.collect())
}
