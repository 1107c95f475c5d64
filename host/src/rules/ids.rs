//! Translates between positions in an instance and the ids of the core.

use precoord::{AgentId, Pair, TaskId};

#[derive(Default)]
pub(crate) struct Ids {
    id_of_task: Vec<TaskId>,
    task_of_slot: Vec<usize>,
}

impl Ids {
    pub(crate) fn new(id_of_task: Vec<TaskId>) -> Self {
        let slots = id_of_task.iter().map(|id| id.index() + 1).max().unwrap_or(0);
        let mut task_of_slot = vec![0; slots];
        id_of_task.iter().enumerate().for_each(|(task, id)| task_of_slot[id.index()] = task);
        Self { id_of_task, task_of_slot }
    }

    pub(crate) fn id(&self, task: usize) -> TaskId {
        self.id_of_task[task]
    }

    pub(crate) fn task(&self, id: TaskId) -> usize {
        self.task_of_slot[id.index()]
    }

    pub(crate) fn pair(&self, (before, after): (usize, usize)) -> Pair {
        Pair::new(self.id(before), self.id(after))
    }

    pub(crate) fn positions(&self, pair: Pair) -> (usize, usize) {
        (self.task(pair.before), self.task(pair.after))
    }

    /// A value for each task, at its id's index.
    pub(crate) fn by_slot<T>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        self.task_of_slot.iter().map(|&task| value(task)).collect()
    }

    pub(crate) fn list(&self, tasks: &[usize]) -> Vec<TaskId> {
        tasks.iter().map(|&task| self.id(task)).collect()
    }

    pub(crate) fn tasks(&self, ids: impl Iterator<Item = TaskId>) -> Vec<usize> {
        ids.map(|id| self.task(id)).collect()
    }
}

pub(crate) fn agent_id(agent: usize) -> AgentId {
    AgentId::from_index(agent as u32)
}
