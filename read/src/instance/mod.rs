//! An instance with names.

mod candidates;
mod caveats;
mod choices;
mod draft;
mod open_time;
mod places;
mod records;
mod texts;
mod timeframes;
mod working_time;

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Result, anyhow, ensure};
pub use candidates::Candidates;
use caveats::Caveats;
pub(crate) use caveats::Days;
pub use draft::{Draft, Task};
use indexmap::IndexMap;
pub use open_time::OpenTime;
pub(crate) use places::MAX_PLACES;
use precoord::{Limits, TaskGraph, Traits};
use records::Agent;
pub use records::{Choices, Link};
pub(crate) use texts::Texts;
pub use timeframes::Timeframe;
pub use working_time::WorkingTime;

use crate::messages::Error;
use crate::text::{counted, nearest, quoted, shown};
use crate::time::columns::instants;
use crate::time::{Amount, Clock, DateOrder, Durations};

/// Agents, their tasks and the precedences between those, with names.
///
/// Agents and tasks are known by their positions, which count from 0 in the order in which they were
/// added. As with a slice, asking about a position that does not exist panics.
///
/// ```
/// let mut clinic = precoord_read::Instance::default();
/// let (ward, lab) = (clinic.add_agent("ward"), clinic.add_agent("lab"));
/// let (sample, test) = (clinic.add_task("sample", ward)?, clinic.add_task("test", lab)?);
/// clinic.add_precedence(sample, test)?;
/// clinic.set_durations(&["5 min".parse()?, "1.5h".parse()?])?;
///
/// assert_eq!(clinic.task_named("test"), Some(test));
/// assert_eq!((clinic.owner_name(test), clinic.duration(test)), ("lab", 90));
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Instance {
    /// By name.
    agents: IndexMap<String, Agent>,
    /// Each task's name and agent.
    pub(crate) tasks: IndexMap<String, usize>,
    /// By task, for those that have any.
    pub(crate) choices: BTreeMap<usize, Choices>,
    precedences: Vec<(usize, usize)>,
    /// By precedence. None is 0.
    lags: BTreeMap<(usize, usize), Amount>,
    /// In an event log, the steps or times of each task's rows. Without such a column, each is empty.
    pub(crate) stamps: Option<Texts>,
    /// By visit of a log with a lifecycle: the places of the stamps at which its activities begin.
    pub(crate) activities: Vec<Vec<usize>>,
    pub(crate) is_job_shop: bool,
    pub(crate) durations: Durations,
    /// By task, unless none has a time.
    pub(crate) timeframes: Vec<Timeframe>,
    pub(crate) labels: Texts,
    pub(crate) data: Texts,
    /// Of a task table. They are only shown, so no JSON has them.
    pub(crate) cases: Texts,
    pub(crate) caveats: Caveats,
}

/// Building.
impl Instance {
    /// The agent of this name, which is added if it is new.
    pub fn add_agent(&mut self, name: &str) -> usize {
        let known = self.agents.get_index_of(name);
        known.unwrap_or_else(|| self.agents.insert_full(name.into(), Agent::named(name)).0)
    }

    /// Says whether an agent holds, and whether it takes ready tasks.
    pub fn set_traits(&mut self, agent: usize, traits: Traits) -> Result<(), Error> {
        self.agent_mut(agent).map(|agent| agent.traits = traits)
    }

    /// Makes each added pair of an agent cost so much, from 1 to 1,000. It is 1 at first.
    pub fn set_weight(&mut self, agent: usize, weight: u32) -> Result<(), Error> {
        from_one_to(TaskGraph::MAX_WEIGHT, weight, "a weight").map_err(Error::refusal)?;
        self.agent_mut(agent).map(|agent| agent.weight = weight)
    }

    fn agent_mut(&mut self, agent: usize) -> Result<&mut Agent, Error> {
        let unknown = || Error::refusal(anyhow!("there is no agent {agent}"));
        self.agents.get_index_mut(agent).map(|(_, agent)| agent).ok_or_else(unknown)
    }

    /// Adds a task, whose name must be new. Set the durations afterwards.
    pub fn add_task(&mut self, name: impl Into<String>, agent: usize) -> Result<usize, Error> {
        let name = name.into();
        self.ensure_new(&name, agent).map_err(Error::refusal)?;
        if self.has_durations() {
            self.durations = Durations::lacking(&name);
        }
        Ok(self.tasks.insert_full(name, agent).0)
    }

    fn ensure_new(&self, name: &str, agent: usize) -> Result<()> {
        within_limit(self.tasks.len() + 1, Limits::MAX_TASKS, "tasks")?;
        ensure!(agent < self.agents.len(), "there is no agent {agent}");
        ensure!(!self.tasks.contains_key(name), "two tasks are named {}", quoted(name));
        Ok(())
    }

    /// Makes `after` wait until `before` is finished.
    pub fn add_precedence(&mut self, before: usize, after: usize) -> Result<(), Error> {
        within_limit(self.precedences.len() + 1, Limits::MAX_PRECEDENCES, "precedences")
            .map_err(Error::refusal)?;
        self.ensure_task(before.max(after))?;
        self.precedences.push((before, after));
        Ok(())
    }

    fn ensure_task(&self, task: usize) -> Result<(), Error> {
        let unknown = || Error::refusal(anyhow!("there is no task {task}"));
        self.tasks.get_index(task).map(drop).ok_or_else(unknown)
    }

    /// Says what a person calls a task.
    pub fn set_label(&mut self, task: usize, label: impl Into<String>) -> Result<(), Error> {
        self.ensure_task(task).map(|()| self.labels.set(task, &label.into()))
    }

    /// Gives a task at most 255 bytes that its brief carries to the controller.
    pub fn set_data(&mut self, task: usize, data: impl Into<String>) -> Result<(), Error> {
        let data = data.into();
        self.ensure_task(task)?;
        let bytes = format!("bytes of data for task {}", quoted(self.name(task)));
        within_limit(data.len(), u8::MAX.into(), &bytes).map_err(Error::refusal)?;
        self.data.set(task, &data);
        Ok(())
    }

    /// Makes this an event log, in which a task is the rows with these steps or times.
    pub fn set_stamps(&mut self, task: usize, stamps: &[impl AsRef<str>]) -> Result<(), Error> {
        self.ensure_task(task).map(|()| {
            self.activities.clear();
            self.stamps.get_or_insert_default().set_list(task, stamps);
        })
    }

    /// Takes one duration for each task. All of them have a unit, or none has. Set the timeframes afterwards.
    pub fn set_durations(&mut self, durations: &[Amount]) -> Result<(), Error> {
        let (given, tasks) = (counted(durations.len(), "duration"), self.tasks.len());
        let durations = match durations.len() == tasks {
            true => Durations::of(durations),
            false => Err(format!("{given} for {}", counted(tasks, "task"))),
        };
        let has_others = self.has_working_times() || !self.lags.is_empty();
        let mut choices = self.choices.values().flat_map(|choices| &choices.any_of);
        let has_times = choices.any(|choice| choice.1.is_some());
        let durations = durations.and_then(|durations| match self.has_timeframes() {
            true => Err("the durations must be set before the timeframes".into()),
            false if has_others => Err("the durations must be set before hours and lags".into()),
            false if has_times => Err("the durations must be set before the choices".into()),
            false => Ok(durations),
        });
        self.durations = durations.map_err(|reason| Error::refusal(anyhow!(reason)))?;
        self.caveats = Caveats::default();
        Ok(())
    }

    /// Takes the same durations on a finer clock.
    fn take_finer(&mut self, durations: Durations) {
        let unit = self.clock().amount(0).unit;
        self.caveats.unit_as_written.get_or_insert(unit);
        self.durations = durations;
    }

    /// Makes the clock fine enough for these amounts.
    fn refine(&mut self, amounts: &[Amount]) -> Result<()> {
        let finer = self.durations.refined(amounts, self.clock().dial);
        finer.map(|finer| self.take_finer(finer)).map_err(|reason| anyhow!(reason))
    }
}

/// Agents, tasks and precedences.
impl Instance {
    /// Whether this was read from a job shop, whose task `j2.0` is the first step of the third line.
    pub fn is_job_shop(&self) -> bool {
        self.is_job_shop
    }

    /// The number of agents.
    pub fn agent_count(&self) -> usize {
        self.agents.len()
    }

    /// The number of tasks.
    pub fn task_count(&self) -> usize {
        self.tasks.len()
    }

    /// The names of the agents, by position.
    pub fn agents(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.agents.keys().map(String::as_str)
    }

    /// The name of an agent.
    pub fn agent_name(&self, agent: usize) -> &str {
        &self.agents[agent].name
    }

    /// Whether an agent holds, and whether it takes ready tasks.
    pub fn traits(&self, agent: usize) -> Traits {
        self.agents[agent].traits
    }

    /// What each added pair of an agent costs.
    pub fn weight(&self, agent: usize) -> u32 {
        self.agents[agent].weight
    }

    /// Whether any agent holds or takes ready tasks.
    pub fn has_traits(&self) -> bool {
        self.agents.values().any(|agent| agent.traits != Traits::default())
    }

    /// Whether a task's agent holds.
    pub fn holds(&self, task: usize) -> bool {
        self.traits(self.owner(task)).holds
    }

    /// Whether that is so of any task.
    pub fn has_holders(&self) -> bool {
        (0..self.task_count()).any(|task| self.holds(task))
    }

    /// The agent of this name.
    pub fn agent_named(&self, name: &str) -> Option<usize> {
        self.agents.get_index_of(name)
    }

    /// The name of a task.
    pub fn name(&self, task: usize) -> &str {
        self.tasks.get_index(task).expect("a task of the instance").0
    }

    /// For the lists that end early where no task has an entry.
    #[track_caller]
    fn known(&self, task: usize) -> usize {
        assert!(task < self.tasks.len(), "there is no task {task}");
        task
    }

    /// The task of this name.
    pub fn task_named(&self, name: &str) -> Option<usize> {
        self.tasks.get_index_of(name)
    }

    /// What a person calls a task. It is empty if the file does not say.
    pub fn label(&self, task: usize) -> &str {
        self.labels.get(self.known(task))
    }

    /// The patient, job or order that a task belongs to. It is empty if a table does not say.
    pub fn case(&self, task: usize) -> &str {
        if self.is_log() { self.case_and_step(task).0 } else { self.cases.get(self.known(task)) }
    }

    /// What a task's brief tells the controller about it. It is empty if the file does not say.
    pub fn data(&self, task: usize) -> &str {
        self.data.get(self.known(task))
    }

    /// The agent of a task. Until a task with a [choice](Self::set_choices) is assigned, this one only stands in.
    pub fn owner(&self, task: usize) -> usize {
        self.tasks[task]
    }

    /// The name of a task's agent.
    pub fn owner_name(&self, task: usize) -> &str {
        self.agent_name(self.owner(task))
    }

    /// The tasks of each agent.
    pub fn tasks_by_agent(&self) -> Vec<Vec<usize>> {
        let mut tasks = vec![Vec::new(); self.agents.len()];
        self.tasks.values().enumerate().for_each(|(task, &agent)| tasks[agent].push(task));
        tasks
    }

    /// Each precedence as `(before, after)`, in the order and as often as it was added.
    pub fn precedences(&self) -> &[(usize, usize)] {
        &self.precedences
    }

    /// The record of each of the [`precedences`](Self::precedences).
    #[doc(hidden)]
    pub fn links(&self) -> impl Iterator<Item = Link> + Clone {
        let link = |&ends| Link { lag: self.lags.get(&ends).copied(), ..Link::plain(ends) };
        self.precedences.iter().map(link)
    }

    /// Each precedence once, sorted.
    pub fn distinct_precedences(&self) -> Vec<(usize, usize)> {
        let mut precedences = self.precedences.clone();
        precedences.sort_unstable();
        precedences.dedup();
        precedences
    }
}

/// Durations.
impl Instance {
    /// Whether every task has a duration. If not, each counts as 1.
    pub fn has_durations(&self) -> bool {
        matches!(self.durations, Durations::Given(..))
    }

    /// If the file has durations that cannot be used, why not.
    pub fn unusable_durations(&self) -> Option<&str> {
        if let Durations::Unusable(reason) = &self.durations { Some(reason) } else { None }
    }

    /// A task's duration, in ticks of the [`clock`](Self::clock).
    pub fn duration(&self, task: usize) -> u64 {
        self.durations.ticks(self.known(task))
    }

    /// What a tick is.
    pub fn clock(&self) -> Clock {
        self.durations.clock()
    }
}

/// Event logs, in which a task is a *visit*: the consecutive rows of a case at one agent.
impl Instance {
    /// Whether the tasks are the visits of an event log.
    pub fn is_log(&self) -> bool {
        self.stamps.is_some()
    }

    /// `("p7", 2)` for the visit `p7.2`. A name of another form comes back whole, with step 0.
    pub fn case_and_step(&self, visit: usize) -> (&str, u64) {
        let name = self.name(visit);
        let parts = name
            .rsplit_once('.')
            .and_then(|(case, step)| Some((case, step.parse::<u32>().ok()?.into())));
        parts.unwrap_or((name, 0))
    }

    /// The steps or times of a visit's rows, as the file spells them.
    pub fn stamps(&self, visit: usize) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.stamps.as_ref().unwrap_or(Texts::NONE).list(self.known(visit))
    }

    /// Where each activity of a visit begins among its [`stamps`](Self::stamps). Only an activity with rows
    /// for its start and its end has more than one.
    pub fn activities(&self, visit: usize) -> Vec<usize> {
        self.activities
            .get(visit)
            .cloned()
            .unwrap_or_else(|| (0..self.stamps(visit).len()).collect())
    }

    /// When each visit began, in seconds. `None` unless this is a log with dates.
    pub fn times(&self, date_order: Option<DateOrder>) -> Option<Vec<i64>> {
        let stamps = self.is_log().then(|| (0..self.tasks.len()).map(|task| self.stamps(task)))?;
        // All cells, since any of them may show whether the day is first.
        let cells = Vec::from_iter(stamps.clone().flatten());
        let mut values = instants(&cells, date_order)?.into_iter();
        stamps.map(|cells| values.by_ref().take(cells.len()).min()).collect()
    }
}

/// As in: 7 tasks, 3 agents, 3 precedences.
impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let precedences = counted(self.distinct_precedences().len(), "precedence");
        let [tasks, agents] =
            [counted(self.tasks.len(), "task"), counted(self.agents.len(), "agent")];
        write!(f, "{tasks}, {agents}, {precedences}")
    }
}

/// A task's name and any label, printable, as in: p7.2 (X-ray, 9:30).
pub fn titled(instance: &Instance, task: usize) -> String {
    match instance.label(task) {
        "" => shown(instance.name(task)).into(),
        label => format!("{} ({})", shown(instance.name(task)), shown(label)),
    }
}

/// The task of this name, or an error with the nearest name.
pub fn find_task(instance: &Instance, name: &str) -> Result<usize> {
    let known = instance.tasks.keys().map(String::as_str);
    instance
        .task_named(name)
        .ok_or_else(|| anyhow!("unknown task {}{}", quoted(name), nearest(name, known)))
}

/// The agent of this name, or an error with the nearest name.
pub fn find_agent(instance: &Instance, name: &str) -> Result<usize> {
    instance.agent_named(name).ok_or_else(|| {
        anyhow!("unknown agent {}{}", quoted(name), nearest(name, instance.agents()))
    })
}

/// The number, if it is from 1 to `most`.
pub(crate) fn from_one_to(most: u32, number: impl fmt::Display, what: &str) -> Result<u32> {
    let text = number.to_string();
    let whole = text.strip_suffix(".0").unwrap_or(&text).parse().ok();
    whole
        .filter(|whole| (1..=most).contains(whole))
        .ok_or_else(|| anyhow!("expected {what} from 1 to {most}, found {}", quoted(&text)))
}

/// Refuses a count that is past its limit.
pub fn within_limit(count: usize, limit: usize, things: &str) -> Result<()> {
    ensure!(count <= limit, "{count} {things} are more than the limit of {limit}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refused_change_leaves_the_instance_as_it_was() {
        let mut instance = Instance::default();
        let (ward, lab) = (instance.add_agent("ward"), instance.add_agent("lab"));
        let task = instance.add_task("sample", ward).unwrap();
        let before = instance.clone();
        assert!(instance.add_task("sample", lab).is_err() && instance.add_task("x", 2).is_err());
        assert!(instance.add_precedence(task, 1).is_err() && instance.set_label(1, "x").is_err());
        assert!(instance.set_durations(&[]).is_err());
        assert_eq!(instance, before);
    }

    #[test]
    fn a_task_that_is_added_later_has_no_duration() {
        let mut instance = Instance::default();
        let ward = instance.add_agent("ward");
        instance.add_task("sample", ward).unwrap();
        instance.set_durations(&[Amount::from(5)]).unwrap();
        let late = instance.add_task("treat", ward).unwrap();
        assert_eq!(instance.unusable_durations(), Some("task \"treat\" has no duration"));
        assert_eq!(instance.duration(late), 1);
    }
}
