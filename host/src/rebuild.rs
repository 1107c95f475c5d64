//! Makes an instance out of tasks of others.

use anyhow::Result;
use precoord_read::shared::keep_clock;
use precoord_read::{Amount, Clock, Instance, Timeframe};

/// A task apart from its instance.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub(crate) name: String,
    pub(crate) agent: String,
    pub(crate) label: String,
    pub(crate) data: String,
    /// For a visit of an event log.
    pub(crate) stamps: Option<Vec<String>>,
    pub(crate) duration: Option<Amount>,
    pub(crate) timeframe: Timeframe,
}

impl Task {
    pub(crate) fn of(instance: &Instance, task: usize) -> Self {
        Self {
            name: instance.name(task).into(),
            agent: instance.owner_name(task).into(),
            label: instance.label(task).into(),
            data: instance.data(task).into(),
            stamps: instance.is_log().then(|| instance.stamps(task).map(String::from).collect()),
            duration: instance
                .has_durations()
                .then(|| instance.clock().amount(instance.duration(task))),
            timeframe: instance.timeframe(task),
        }
    }
}

/// The agents of the tasks follow `agents`. It has durations if all tasks have one, and then
/// counts them by `clock`, unless they need a finer one.
pub(crate) fn assemble<'a>(
    clock: Clock,
    agents: impl IntoIterator<Item = &'a str>,
    tasks: impl IntoIterator<Item = Task>,
    precedences: impl IntoIterator<Item = (usize, usize)>,
) -> Result<Instance> {
    let (mut instance, mut durations, mut timeframes) =
        (Instance::default(), Vec::new(), Vec::new());
    agents.into_iter().for_each(|name| _ = instance.add_agent(name));
    for Task { name, agent, label, data, stamps, duration, timeframe } in tasks {
        let agent = instance.add_agent(&agent);
        let task = instance.add_task(name, agent)?;
        if !label.is_empty() {
            instance.set_label(task, label)?;
        }
        if !data.is_empty() {
            instance.set_data(task, data)?;
        }
        stamps.map(|stamps| instance.set_stamps(task, &stamps)).transpose()?;
        durations.extend(duration);
        timeframes.push(timeframe);
    }
    if !durations.is_empty() && durations.len() == instance.task_count() {
        instance.set_durations(&durations)?;
    }
    keep_clock(&mut instance, clock);
    instance.set_timeframes(timeframes)?;
    for (before, after) in precedences {
        instance.add_precedence(before, after)?;
    }
    Ok(instance)
}
