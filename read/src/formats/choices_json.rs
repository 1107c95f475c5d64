//! The keys `choices` and `assigned` of an instance in JSON.

use anyhow::{Context, Result, ensure};
use indexmap::IndexMap;
use serde_json::value::RawValue;

use super::json::{Entries, Name};
use super::working_time_json::{WrittenTime, amount};
use crate::input::Source;
use crate::instance::{Choices, Instance, find_agent};
use crate::text::quoted;
use crate::time::Amount;

/// By task and agent, a duration or `null`.
pub(super) type ChoicesFile<'a> = Entries<Name<'a>, Entries<Name<'a>, Option<&'a RawValue>>>;

/// The choices of one task, as a file has them.
pub(super) struct Stated {
    pub(super) task: usize,
    line: usize,
    /// The agent that has it among its tasks.
    listed_at: Option<String>,
    any_of: Vec<(String, Option<Amount>)>,
}

impl Stated {
    /// Also adds the tasks that no agent lists.
    pub(super) fn read(
        file: &ChoicesFile,
        instance: &mut Instance,
        source: &Source,
    ) -> Result<Vec<Self>> {
        let (listed, mut all) = (instance.task_count(), IndexMap::new());
        for (name, agents) in &file.0 {
            let line = name.line(source);
            let choice = |(agent, time): &(Name, Option<&RawValue>)| {
                let fault = |time: &RawValue| {
                    format!(
                        "line {line}: expected a duration of 0 or more, found {}",
                        quoted(time.get())
                    )
                };
                let time = time.map(|time| amount(time).with_context(|| fault(time)));
                anyhow::Ok((agent.text.to_string(), time.transpose()?))
            };
            let any_of = agents.0.iter().map(choice).collect::<Result<_>>()?;
            ensure!(instance.agent_count() > 0, "line {line}: there are choices, and no agents");
            let task = match instance.task_named(&name.text) {
                Some(task) => task,
                None => instance.add_task(name.text.to_string(), 0)?,
            };
            let listed_at = (task < listed).then(|| instance.owner_name(task).into());
            let is_new = all.insert(task, Self { task, line, listed_at, any_of }).is_none();
            ensure!(is_new, "line {line}: a second list of choices for {}", quoted(&name.text));
        }
        Ok(all.into_values().collect())
    }

    pub(super) fn times(&self) -> impl Iterator<Item = Amount> {
        self.any_of.iter().filter_map(|choice| choice.1)
    }

    /// Whether its task needs an entry under `durations`.
    pub(super) fn lacks_a_time(&self) -> bool {
        self.any_of.iter().any(|choice| choice.1.is_none())
    }

    /// Refuses what the other keys say against it.
    fn ensure_agrees(&self, instance: &Instance) -> Result<()> {
        let (Self { task, line, listed_at, any_of }, name) =
            (self, quoted(instance.name(self.task)));
        let department =
            |name| instance.agent_named(name).map_or(name, |agent| instance.department(agent));
        if let Some(agent) = listed_at {
            ensure!(
                any_of.iter().any(|choice| department(&choice.0) == department(agent)),
                "line {line}: the choices of {name} lack {}, which lists that task",
                quoted(agent)
            );
        }
        let is_duration = |time| instance.clock().ticks(time) == Some(instance.duration(*task));
        ensure!(
            !instance.has_durations() || self.lacks_a_time() || self.times().any(is_duration),
            "line {line}: the duration of {name} is that of none of its choices; leave it out"
        );
        Ok(())
    }
}

/// The instance must have its places.
pub(super) fn take(
    stated: Vec<Stated>,
    assigned: Option<&Entries<Name, Name>>,
    instance: &mut Instance,
    source: &Source,
) -> Result<()> {
    stated.iter().try_for_each(|own| own.ensure_agrees(instance))?;
    let choices = stated.into_iter().map(|own| (own.task, Choices::open(own.any_of)));
    instance.take_choices(choices.collect())?;
    let mut seen = vec![false; instance.task_count()];
    for (name, agent) in assigned.iter().flat_map(|assigned| &assigned.0) {
        let (task, line) =
            (name.task_in(instance, source)?, || format!("line {}", name.line(source)));
        let is_new = !std::mem::replace(&mut seen[task], true);
        ensure!(is_new, "{}: {} is assigned twice", line(), quoted(&name.text));
        instance
            .assign(task, find_agent(instance, &agent.text).with_context(line)?)
            .with_context(line)?;
    }
    instance.spread()
}

/// The key `choices`. `is_implied` says which departments stand for their places when they list a task.
pub(super) fn written(
    instance: &Instance,
    is_implied: impl Fn(&str) -> bool,
) -> IndexMap<&str, IndexMap<&str, Option<WrittenTime>>> {
    let is_needed = |own: &Choices| !matches!(&own.any_of[..], [(only, None)] if is_implied(only));
    let choices = instance.choices.iter().filter(|(_, own)| is_needed(own));
    choices
        .map(|(&task, own)| {
            let usual =
                instance.has_durations().then(|| instance.clock().amount(instance.duration(task)));
            let time = |time: &Option<Amount>| time.or(usual).map(|time| WrittenTime(time.into()));
            let any_of = own.any_of.iter().map(|(agent, own)| (agent.as_str(), time(own)));
            (instance.name(task), any_of.collect())
        })
        .collect()
}

/// Each task that has a choice, with the agent that has it or stands in.
pub fn assignment(instance: &Instance) -> IndexMap<&str, &str> {
    instance.choices.keys().map(|&task| (instance.name(task), instance.owner_name(task))).collect()
}
