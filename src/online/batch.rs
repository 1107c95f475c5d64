//! What is to be admitted.

use crate::check::Budget;
use crate::error::{Capacity, Error};
use crate::ids::{AgentId, Pair, TaskId};

/// New tasks and precedences, to be admitted together.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// The owner of each new task.
    pub tasks: &'a [AgentId],
    /// Precedences between any tasks, old or new. [`TaskId::in_batch`] names a new one.
    pub precedences: &'a [Pair],
    /// Agents to add first. They get the next indices; see [`AgentId::from_index`].
    pub new_agents: usize,
    /// Whether the new tasks must wait for no old task, other than through their precedences.
    pub is_urgent: bool,
    /// Old tasks that are running or urgent. No new task is put ahead of one of these, unless it
    /// has a precedence to an old task that makes this necessary.
    pub behind: &'a [TaskId],
    /// For finding out whether a batch that leads to old tasks can deadlock.
    pub budget: Budget,
}

impl<'a> Batch<'a> {
    /// A batch that is not urgent, brings no agent, stays behind no task and has the default budget.
    pub const fn new(tasks: &'a [AgentId], precedences: &'a [Pair]) -> Self {
        Self {
            tasks,
            precedences,
            new_agents: 0,
            is_urgent: false,
            behind: &[],
            budget: Budget::DEFAULT,
        }
    }

    /// Sets [`new_agents`](Self::new_agents).
    #[must_use]
    pub const fn with_new_agents(mut self, new_agents: usize) -> Self {
        self.new_agents = new_agents;
        self
    }

    /// Sets [`is_urgent`](Self::is_urgent).
    #[must_use]
    pub const fn with_urgency(mut self, is_urgent: bool) -> Self {
        self.is_urgent = is_urgent;
        self
    }

    /// Sets [`behind`](Self::behind).
    #[must_use]
    pub const fn with_behind(mut self, behind: &'a [TaskId]) -> Self {
        self.behind = behind;
        self
    }

    /// Sets [`budget`](Self::budget).
    #[must_use]
    pub const fn with_budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    pub(super) fn leads_to_old(&self) -> bool {
        self.precedences.iter().any(|pair| !pair.after.is_in_batch())
    }
}

/// Builds the commonest [`Batch`]: a patient or a job that visits up to `STEPS` agents in turn.
///
/// ```
/// use precoord::{AgentId, Route};
///
/// let [ward, lab] = [0, 1].map(AgentId::from_index);
/// let route = Route::<4>::through([ward, lab, ward])?;
/// assert_eq!(route.batch().precedences.len(), 2);
/// # Ok::<(), precoord::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Route<const STEPS: usize> {
    agents: heapless::Vec<AgentId, STEPS>,
    precedences: heapless::Vec<Pair, STEPS>,
}

impl<const STEPS: usize> Route<STEPS> {
    /// One task at each of these agents, each waiting for the one before.
    pub fn through(agents: impl IntoIterator<Item = AgentId>) -> Result<Self, Error> {
        let mut route = Self { agents: heapless::Vec::new(), precedences: heapless::Vec::new() };
        for (step, agent) in (0..).zip(agents) {
            route.agents.push(agent).map_err(|_| Error::Full(Capacity::Tasks))?;
            if step > 0 {
                let link = Pair::new(TaskId::in_batch(step - 1), TaskId::in_batch(step));
                route.precedences.push(link).map_err(|_| Error::Full(Capacity::Precedences))?;
            }
        }
        Ok(route)
    }

    /// The route as a batch.
    pub fn batch(&self) -> Batch<'_> {
        Batch::new(&self.agents, &self.precedences)
    }
}
