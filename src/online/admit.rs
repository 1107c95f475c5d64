//! Admission, all or nothing.
//!
//! The batch is added to the graph, and its tasks are then ordered among the old ones. Until that
//! has succeeded, no two old tasks become ordered unless that is allowed, and then it cannot fail.
//! So taking the batch out again restores exactly what was.

use super::repair::{Grounds, Misfit, Repair, Tightened};
use super::{Batch, free, place};
use crate::coordination::Coordination;
use crate::error::{Capacity, Error};
use crate::ids::{AgentId, Pair, TaskId};
use crate::order::Rules;
use crate::solve::Scope;
use crate::storage::{Flags, words};
use crate::task_graph::TaskGraph;

/// Work for freeing the pairs of new tasks, per new task and per task of the instance.
const FREEING_WORK: usize = 400;
/// The instance counts as at least and at most this large.
const FREEING_LEAST_TASKS: usize = 64;
const FREEING_MOST_TASKS: usize = 4096;
/// New tasks past this many bring no more work, as a large batch is annealed well and gains little.
const FREEING_MOST_NEW_TASKS: usize = 16;

/// What an admission brought.
#[derive(Clone, Copy)]
pub struct Admission<'a> {
    graph: &'a TaskGraph<'a>,
    grounds: Grounds,
}

impl<'a> Admission<'a> {
    fn is_new(self, task: usize) -> bool {
        words::contains(self.graph.arrivals.tasks, task)
    }

    /// The ids of the new tasks, in the order of the batch.
    pub fn tasks(self) -> impl Iterator<Item = TaskId> + Clone + use<'a> {
        let tasks = &self.graph.tasks;
        (0..tasks.capacity()).filter_map(move |slot| {
            tasks.in_slot(slot).filter(|&task| self.is_new(task)).map(|task| tasks.id(task))
        })
    }

    /// Whether old tasks became ordered as a precaution, because the batch's budget ran out before
    /// it was decided whether they had to. The rules are safe either way.
    pub fn has_tightened_undecided(self) -> bool {
        self.grounds == Grounds::Undecided
    }

    /// The rules of an agent that name a new task, for showing what has changed.
    ///
    /// They complete only the rules that held just before this call, with the tightened pairs if
    /// any. After a retirement or a freeing, an agent's own copy is no longer those. So send it all
    /// its [`rules`](Coordination::rules).
    pub fn new_rules(self, agent: AgentId) -> Result<impl Iterator<Item = Pair> + use<'a>, Error> {
        let tasks = &self.graph.tasks;
        Ok(Rules::new(self.graph.orders.local.of(tasks, tasks.agent(agent)?))
            .filter(move |&(before, after)| self.is_new(before) || self.is_new(after))
            .map(|(before, after)| tasks.pair(before, after)))
    }
}

impl core::fmt::Debug for Admission<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_list().entries(self.tasks()).finish()
    }
}

/// # Admitting and retiring
impl Coordination<'_> {
    /// Adds a batch to a coordinated instance, all or nothing. It stays coordinated, and the order
    /// among each agent's old tasks stays exactly as it was, so every plan can be extended.
    /// A new task may be put before an old one that has begun, unless [`Batch::behind`] names that.
    ///
    /// A batch whose precedences never lead to an old task always fits, and so does one whose
    /// precedences never start at one. Any other may fail with [`Error::NeedsTightening`], or
    /// with [`Error::Contradiction`] if it goes against an old rule.
    ///
    /// Rules that no solver or check has passed are checked first. The time is that of
    /// Σ tasks² steps, and of a short search per new task.
    pub fn admit(&mut self, batch: Batch) -> Result<Admission<'_>, Error> {
        self.require_no_traits()?;
        self.admit_if(&batch, None, &mut |_| Ok(()))
    }

    /// [`admit`](Self::admit), but ordering old tasks where there is no other way. `tightened`
    /// gets each pair of old tasks that became ordered, and is called only if the batch is let in.
    /// See also [`Admission::has_tightened_undecided`].
    pub fn admit_tightening(
        &mut self,
        batch: Batch,
        mut tightened: impl FnMut(Pair),
    ) -> Result<Admission<'_>, Error> {
        self.require_no_traits()?;
        self.admit_if(&batch, Some(&mut tightened), &mut |_| Ok(()))
    }

    /// `approve` sees the coordination with the batch, and may order its tasks anew. It must not refuse
    /// where tightening is allowed, since that cannot be taken back.
    pub(crate) fn admit_if(
        &mut self,
        batch: &Batch,
        tightened: Tightened,
        approve: &mut dyn FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<Admission<'_>, Error> {
        if !self.has_traits && !self.prove() {
            return Err(Error::NotCoordinated);
        }
        let graph = &mut self.graph;
        let (old_len, old_agents) = (graph.tasks.len(), graph.tasks.agent_count);
        if let Err(error) = extend(graph, batch) {
            (old_len..graph.tasks.len()).for_each(|task| graph.tasks.take_back(task));
            (graph.tasks.graph.len, graph.tasks.agent_count) = (old_len, old_agents);
            return Err(error);
        }
        graph.carry_over();
        let fitted = fit_in(&mut Repair { graph, batch, tightened }, self.has_traits);
        let fitted = fitted.map_err(|misfit| misfit.error(&self.graph.tasks));
        let grounds =
            fitted.and_then(|grounds| approve(self).map(|()| grounds)).inspect_err(|_| {
                take_back(&mut self.graph, batch);
                self.graph.tasks.agent_count = old_agents;
            })?;
        self.graph.history.note_change();
        if batch.leads_to_old() {
            let afters = batch.precedences.iter().map(|pair| pair.after);
            self.graph.note_amended(afters.filter(|id| !id.is_in_batch()).map(TaskId::index));
        }
        Ok(Admission { graph: &self.graph, grounds })
    }

    /// Of a batch that was just admitted with a proof.
    pub(crate) fn last_admission(&self) -> Admission<'_> {
        Admission { graph: &self.graph, grounds: Grounds::Proven }
    }
}

/// Adds the batch to the task graph. On an error the precedences are as they were.
fn extend(graph: &mut TaskGraph, batch: &Batch) -> Result<(), Error> {
    let TaskGraph { tasks, arrivals, .. } = graph;
    if batch.precedences.len() > tasks.graph.successors.arc_capacity() {
        return Err(Error::Full(Capacity::Precedences));
    }
    tasks.require_known(batch.precedences, batch.tasks.len())?;
    batch.behind.iter().try_for_each(|id| tasks.find(id).map(drop))?;
    for (at, pair) in batch.precedences.iter().enumerate() {
        let is_between_old = !pair.before.is_in_batch() && !pair.after.is_in_batch();
        arrivals.is_fresh.put(at, is_between_old && !tasks.has_precedence(pair));
    }
    let old_len = tasks.len();
    tasks.add_agents(batch.new_agents)?;
    for &agent in batch.tasks {
        tasks.add(tasks.agent(agent)?).map_err(Error::Full)?;
    }
    if tasks.link_onward(batch.precedences, old_len) {
        Ok(())
    } else {
        graph.link(batch.precedences, old_len)
    }
}

fn take_back(graph: &mut TaskGraph, batch: &Batch) {
    let TaskGraph { tasks, arrivals, .. } = graph;
    for (at, pair) in batch.precedences.iter().enumerate() {
        if arrivals.is_fresh.has(at) {
            tasks.remove_precedence(pair);
        }
    }
    for task in 0..tasks.len() {
        if words::contains(arrivals.tasks, task) {
            tasks.take_back(task);
        }
    }
    graph.carry_over();
}

/// Orders the new tasks. On an error the order among the old ones is as it was.
#[cfg_attr(target_os = "none", inline(never))] // Keeps its arrays off the stack while the batch is approved.
fn fit_in(repair: &mut Repair, has_traits: bool) -> Result<Grounds, Misfit> {
    let batch = repair.batch;
    let leads_to_old = batch.leads_to_old();
    if leads_to_old {
        repair.inherit()?;
    }
    // Then the places are for the approval to find.
    if has_traits {
        return Ok(Grounds::Proven);
    }
    place::place(repair.graph, batch);
    let grounds = if leads_to_old { repair.remove_deadlocks()? } else { Grounds::Proven };
    let per_new_task =
        FREEING_WORK * repair.graph.tasks.len().clamp(FREEING_LEAST_TASKS, FREEING_MOST_TASKS);
    free(
        repair.graph,
        Scope::NewTasks,
        per_new_task as u64 * batch.tasks.len().min(FREEING_MOST_NEW_TASKS) as u64,
    );
    Ok(grounds)
}
