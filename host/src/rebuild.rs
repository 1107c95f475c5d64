//! Makes an instance out of tasks of others.

use anyhow::Result;
use precoord_read::{Amount, Instance};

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
}

impl Task {
    pub(crate) fn of(instance: &Instance, task: usize) -> Self {
        Self {
            name: instance.name(task).into(),
            agent: instance.owner_name(task).into(),
            label: instance.label(task).into(),
            data: instance.data(task).into(),
            stamps: instance.is_log().then(|| instance.stamps(task).into()),
            duration: instance
                .has_durations()
                .then(|| instance.clock().amount(instance.duration(task))),
        }
    }
}

/// The agents of the tasks follow `agents`. It has durations if all tasks have one.
pub(crate) fn assemble<'a>(
    agents: impl IntoIterator<Item = &'a str>,
    tasks: impl IntoIterator<Item = Task>,
    precedences: impl IntoIterator<Item = (usize, usize)>,
) -> Result<Instance> {
    let (mut instance, mut durations) = (Instance::default(), Vec::new());
    agents.into_iter().for_each(|name| _ = instance.add_agent(name));
    for Task { name, agent, label, data, stamps, duration } in tasks {
        let agent = instance.add_agent(&agent);
        let task = instance.add_task(name, agent)?;
        if !label.is_empty() {
            instance.set_label(task, label)?;
        }
        if !data.is_empty() {
            instance.set_data(task, data)?;
        }
        stamps.map(|stamps| instance.set_stamps(task, stamps)).transpose()?;
        durations.extend(duration);
    }
    if !durations.is_empty() && durations.len() == instance.task_count() {
        instance.set_durations(&durations)?;
    }
    for (before, after) in precedences {
        instance.add_precedence(before, after)?;
    }
    Ok(instance)
}
