//! An instance with names, as read from a file.

use anyhow::{Result, anyhow, ensure};
use indexmap::{IndexMap, IndexSet};
use precoord::Limits;

use crate::durations::Durations;
use crate::text::{counted, nearest, quoted, shown};

/// Agents and tasks are known by their positions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Instance {
    pub agents: IndexSet<String>,
    /// Each task's name and agent.
    pub tasks: IndexMap<String, usize>,
    pub precedences: Vec<(usize, usize)>,
    /// In an event log, the steps or times of each task's rows. Without such a column, each is empty.
    pub stamps: Option<Vec<Vec<String>>>,
    pub durations: Durations,
    /// By task, what a person calls it. Empty if the file has none.
    pub labels: Vec<String>,
}

impl Instance {
    pub fn name(&self, task: usize) -> &str {
        self.tasks.get_index(task).map_or("", |(name, _)| name)
    }

    /// Empty if the task has none.
    pub fn label(&self, task: usize) -> &str {
        self.labels.get(task).map_or("", String::as_str)
    }

    /// The name and any label, printable, as in: p7.2 (X-ray, 9:30).
    pub(crate) fn titled(&self, task: usize) -> String {
        match self.label(task) {
            "" => shown(self.name(task)).into(),
            label => format!("{} ({})", shown(self.name(task)), shown(label)),
        }
    }

    /// For a visit of an event log: "p7" and 2 for "p7.2".
    pub(crate) fn case_and_step(&self, visit: usize) -> (&str, u64) {
        let name = self.name(visit);
        let parts = name
            .rsplit_once('.')
            .and_then(|(case, step)| Some((case, step.parse::<u32>().ok()?.into())));
        parts.unwrap_or((name, 0))
    }

    /// For each task, the tasks of other agents that it waits for directly, and that wait for it.
    pub(crate) fn crossings(&self) -> [Vec<Vec<usize>>; 2] {
        let [mut earlier, mut later] = [(); 2].map(|()| vec![Vec::new(); self.tasks.len()]);
        for (before, after) in self.distinct_precedences() {
            if self.owner(before) != self.owner(after) {
                earlier[after].push(before);
                later[before].push(after);
            }
        }
        [earlier, later]
    }

    /// Each precedence once, sorted.
    pub(crate) fn distinct_precedences(&self) -> Vec<(usize, usize)> {
        let mut precedences = self.precedences.clone();
        precedences.sort_unstable();
        precedences.dedup();
        precedences
    }

    /// As in: 7 tasks, 3 agents, 3 precedences.
    pub(crate) fn tally(&self) -> String {
        let precedences = counted(self.distinct_precedences().len(), "precedence");
        let [tasks, agents] =
            [counted(self.tasks.len(), "task"), counted(self.agents.len(), "agent")];
        format!("{tasks}, {agents}, {precedences}")
    }

    pub fn owner(&self, task: usize) -> usize {
        self.tasks[task]
    }

    pub(crate) fn agent_name(&self, task: usize) -> &str {
        &self.agents[self.owner(task)]
    }

    /// As in: "ward" doing "admit" before "treat".
    pub(crate) fn describe_rule(&self, (before, after): (usize, usize)) -> String {
        let [agent, before, after] =
            [self.agent_name(before), self.name(before), self.name(after)].map(quoted);
        format!("{agent} doing {before} before {after}")
    }

    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        self.tasks.get_index_of(name).ok_or_else(|| {
            anyhow!(
                "unknown task {}{}",
                quoted(name),
                nearest(name, self.tasks.keys().map(String::as_str))
            )
        })
    }

    pub(crate) fn find_agent(&self, name: &str) -> Result<usize> {
        self.agents.get_index_of(name).ok_or_else(|| {
            anyhow!(
                "unknown agent {}{}",
                quoted(name),
                nearest(name, self.agents.iter().map(String::as_str))
            )
        })
    }

    /// The agent of this name, added if it is new.
    pub fn agent(&mut self, name: &str) -> usize {
        self.agents.get_index_of(name).unwrap_or_else(|| self.agents.insert_full(name.into()).0)
    }

    /// The name must be new.
    pub fn add_task(&mut self, name: String, agent: usize) -> Result<usize> {
        within_limit(self.tasks.len() + 1, Limits::MAX_TASKS, "tasks")?;
        let (task, previous) = self.tasks.insert_full(name, agent);
        ensure!(previous.is_none(), "two tasks are named {}", quoted(self.name(task)));
        Ok(task)
    }

    pub fn add_precedence(&mut self, before: usize, after: usize) -> Result<()> {
        within_limit(self.precedences.len() + 1, Limits::MAX_PRECEDENCES, "precedences")?;
        self.precedences.push((before, after));
        Ok(())
    }

    /// The tasks of each agent, in the order of the file.
    pub fn tasks_by_agent(&self) -> Vec<Vec<usize>> {
        let mut tasks = vec![Vec::new(); self.agents.len()];
        self.tasks.values().enumerate().for_each(|(task, &agent)| tasks[agent].push(task));
        tasks
    }
}

pub(crate) fn within_limit(count: usize, limit: usize, things: &str) -> Result<()> {
    ensure!(count <= limit, "{count} {things} are more than the limit of {limit}");
    Ok(())
}
